from django.urls import path

from reelsite.desk.books import views

urlpatterns = [
    path("", views.reconciliation, name="reconciliation"),
    path("differences/<int:pk>/", views.answer, name="difference-answer"),
    path("reels/<int:pk>/booked/", views.booked, name="reel-booked"),
    path("habits/", views.habits, name="erp-habits"),
]
