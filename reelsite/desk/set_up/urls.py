from django.urls import path

from reelsite.desk.set_up import views

urlpatterns = [path("", views.set_up, name="set-up")]
