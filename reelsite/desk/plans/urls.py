from django.urls import path

from reelsite.desk.plans import approval, editing, review

urlpatterns = [
    path("plans/approve/", approval.approve_ticked, name="plans-approve"),
    path("plans/<int:pk>/", review.plan_page, name="plan"),
    path("plans/<int:pk>/approve/", approval.approve, name="plan-approve"),
    path("plans/<int:pk>/reject/", approval.reject, name="plan-reject"),
    path("plans/<int:pk>/withdraw/", approval.withdraw, name="plan-withdraw"),
    path("plans/<int:pk>/subitems/<int:subitem_pk>/", editing.subitem_page, name="plan-subitem"),
    path("plans/<int:pk>/subitems/<int:subitem_pk>/edit/", editing.edit, name="plan-edit"),
]
