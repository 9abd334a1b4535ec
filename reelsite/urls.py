from django.contrib import admin
from django.urls import include, path

from reelsite.health import health

handler400 = "reelsite.operations.middleware.bad_request"
handler500 = "reelsite.operations.middleware.server_error"

urlpatterns = [
    path("health", health, name="health"),
    path("", include("reelsite.desk.urls")),
    path("", include("reelsite.sign_on.views")),
    path("api/", include("reelsite.api.urls")),
    path("admin/", admin.site.urls),
]
