from django.urls import path

from reelsite.desk.labels import views

urlpatterns = [
    path("", views.labels, name="labels"),
    path("zpl/", views.zpl, name="labels-zpl"),
]
