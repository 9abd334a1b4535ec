from django.urls import path

from reelsite.desk.station import views

urlpatterns = [
    path("", views.plants, name="station"),
    path("commands/", views.commands, name="station-commands"),
    path("<int:pk>/", views.at_plant, name="station-plant"),
]
