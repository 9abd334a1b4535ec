from django.urls import include, path

urlpatterns = [
    path("", include("solver.views.plans.urls")),
    path("", include("solver.views.records.urls")),
    path("", include("solver.views.decisions.urls")),
]
