from django.contrib import admin
from django.urls import include, path

urlpatterns = [
    path("", include("solver.views.urls")),
    path("", include("reelsite.account_urls")),
    path("sheets/", include("reelsite.sheets.urls")),
    path("api/v1/", include("reelsite.api.urls")),
    path("admin/", admin.site.urls),
]
