from django.urls import path

from reelsite.desk.week import runs, this_week

urlpatterns = [
    path("", this_week.this_week, name="week"),
    path("runs/", runs.run_list, name="runs"),
    path("runs/start/", runs.run_now, name="run-now"),
    path("runs/<int:pk>/", runs.run_page, name="run"),
    path("runs/<int:pk>/cancel/", runs.cancel, name="run-cancel"),
    path("plans/<int:pk>/solve-again/", runs.solve_again, name="plan-solve-again"),
    path("plans/<int:pk>/search-longer/", runs.search_longer, name="plan-search-longer"),
]
