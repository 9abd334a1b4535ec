from typing import Any

from django.urls import path

from orders.models import Order, Subitem
from reelsite.desk.actions import ActionForm, action_view
from reelsite.desk.cutting.forms import ReturnForm
from reelsite.desk.orders import entry, forms, views

_Actions = dict[str, type[ActionForm[Any]]]

_SHARED_ACTIONS: _Actions = {
    "force": forms.ForceForm,
    "unforce": forms.UnforceForm,
    "hold": forms.HoldSubitemsForm,
    "reopen": forms.ReopenForm,
    "cancel": forms.CancelForm,
}
_ORDER_ACTIONS: _Actions = {**_SHARED_ACTIONS, "change": forms.ChangeOrderForm, "add": entry.AddLinesForm}
_SUBITEM_ACTIONS: _Actions = {**_SHARED_ACTIONS, "change": forms.ChangeSubitemForm, "return": ReturnForm}

urlpatterns = [
    path("", views.orders, name="orders"),
    path("enter/", action_view(entry.EnterOrderForm), name="order-enter"),
    path("<int:pk>/", views.order, name="order"),
    *(
        path(f"<int:pk>/{verb}/", action_view(form, Order), name=f"order-{verb}")
        for verb, form in _ORDER_ACTIONS.items()
    ),
    path("subitems/<int:pk>/", views.subitem, name="subitem"),
    *(
        path(f"subitems/<int:pk>/{verb}/", action_view(form, Subitem), name=f"subitem-{verb}")
        for verb, form in _SUBITEM_ACTIONS.items()
    ),
    path("linkups/<int:pk>/", views.linkup, name="linkup"),
    path("linkups/<int:pk>/clear/", views.clear_flag, name="linkup-clear"),
]
