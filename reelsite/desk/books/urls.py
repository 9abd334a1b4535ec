from django.urls import path

from reelsite.desk.books import batches, views

urlpatterns = [
    path("", views.reconciliation, name="reconciliation"),
    path("differences/<int:pk>/", views.answer, name="difference-answer"),
    path("reels/<int:pk>/booked/", views.booked, name="reel-booked"),
    path("habits/", views.habits, name="erp-habits"),
    path("movements/", batches.movements, name="movements"),
    path("movements/new-batch/", batches.make_batch, name="movement-batch-make"),
    path("movements/<int:number>/", batches.batch_file, name="movement-batch"),
]
