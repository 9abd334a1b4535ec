from django.urls import path

from reelsite.sheets.views import downloads, imports

app_name = "sheets"
urlpatterns = [
    path("import/", imports.start, name="import"),
    path("import/<int:pk>/", imports.review, name="upload"),
    path("template/", downloads.template, name="template"),
    path("reels/", downloads.reels, name="export-reels"),
    path("orders/", downloads.orders, name="export-orders"),
    path("history/", downloads.history, name="export-history"),
    path("make-list/", downloads.make_list, name="export-make-list"),
    path("plans/<int:pk>/", downloads.plan, name="export-plan"),
    path("plans/<int:pk>/problem/", downloads.problem_file, name="problem-file"),
]
