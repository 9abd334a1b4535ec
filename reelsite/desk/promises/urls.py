from django.urls import path

from reelsite.desk.promises import views

urlpatterns = [path("", views.promise, name="promise")]
