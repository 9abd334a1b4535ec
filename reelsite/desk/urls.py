from django.urls import include, path

urlpatterns = [
    path("", include("reelsite.desk.accounts")),
    path("", include("reelsite.desk.week.urls")),
    path("", include("reelsite.desk.plans.urls")),
    path("", include("reelsite.desk.decisions.urls")),
    path("promise/", include("reelsite.desk.promises.urls")),
    path("set-up/", include("reelsite.desk.set_up.urls")),
    path("cutting/", include("reelsite.desk.cutting.urls")),
    path("cutting/", include("reelsite.desk.incidents.urls")),
    path("cutting/packing/", include("reelsite.desk.packing.urls")),
    path("stock/lots/", include("reelsite.desk.tracing.urls")),
    path("station/", include("reelsite.desk.station.urls")),
    path("labels/", include("reelsite.desk.labels.urls")),
    path("stock/", include("reelsite.desk.stock.urls")),
    path("orders/", include("reelsite.desk.orders.urls")),
    path("reconciliation/", include("reelsite.desk.books.urls")),
    path("history/", include("reelsite.desk.history.urls")),
    path("sheets/", include("reelsite.desk.imports.urls")),
]
