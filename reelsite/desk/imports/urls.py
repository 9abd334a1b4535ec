from django.urls import path

from reelsite.desk.imports import downloads, views

app_name = "sheets"
urlpatterns = [
    path("import/", views.start, name="import"),
    path("import/<int:pk>/", views.review, name="upload"),
    path("template/", downloads.template, name="template"),
    path("reels/", downloads.reels, name="export-reels"),
    path("orders/", downloads.orders, name="export-orders"),
    path("history/", downloads.history, name="export-history"),
    path("make-list/", downloads.make_list, name="export-make-list"),
    path("drums/", downloads.drums, name="export-drums"),
    path("prices/", downloads.prices, name="export-prices"),
    path("customers/", downloads.customers, name="export-customers"),
    path("expected/", downloads.expected, name="export-expected"),
    path("shipped/", downloads.shipped, name="export-shipped"),
    path("plans/<int:pk>/", downloads.plan, name="export-plan"),
    path("plans/<int:pk>/problem/", downloads.problem_file, name="problem-file"),
]
