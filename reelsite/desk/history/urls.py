from django.urls import path

from reelsite.desk.history import views

urlpatterns = [path("", views.history, name="history")]
