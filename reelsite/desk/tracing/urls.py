from django.urls import path

from reelsite.desk.tracing import views

urlpatterns = [
    path("", views.lot, name="lot"),
    path("hold/", views.hold, name="lot-hold"),
]
