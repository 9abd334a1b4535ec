from django.urls import path

from solver.views.plans import approval, editing, review, runs, week

urlpatterns = [
    path("", week.this_week, name="week"),
    path("runs/", runs.run_list, name="runs"),
    path("runs/start/", runs.run_now, name="run-now"),
    path("runs/<int:pk>/", runs.run_page, name="run"),
    path("runs/<int:pk>/cancel/", runs.cancel, name="run-cancel"),
    path("plans/approve/", approval.approve_ticked, name="plans-approve"),
    path("plans/<int:pk>/", review.plan_page, name="plan"),
    path("plans/<int:pk>/approve/", approval.approve, name="plan-approve"),
    path("plans/<int:pk>/reject/", approval.reject, name="plan-reject"),
    path("plans/<int:pk>/withdraw/", approval.withdraw, name="plan-withdraw"),
    path("plans/<int:pk>/solve-again/", runs.solve_again, name="plan-solve-again"),
    path("plans/<int:pk>/subitems/<int:subitem_pk>/", editing.subitem_page, name="plan-subitem"),
    path("plans/<int:pk>/subitems/<int:subitem_pk>/edit/", editing.edit, name="plan-edit"),
]
