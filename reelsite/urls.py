from django.contrib import admin
from django.urls import include, path

from reelsite.health import health

urlpatterns = [
    path("health", health, name="health"),
    path("", include("reelsite.desk.urls")),
    path("api/", include("reelsite.api.urls")),
    path("admin/", admin.site.urls),
]
