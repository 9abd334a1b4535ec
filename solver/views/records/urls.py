from typing import Any

from django.urls import path

from inventory.models import LedgerEntry, Reel
from orders.models import Order, Subitem
from solver.models import Cutting
from solver.views.records import (
    cut_forms,
    cutting,
    history,
    order_entry,
    order_forms,
    orders,
    stock,
    stock_forms,
)
from solver.views.records.actions import ActionForm, action_view

_Actions = dict[str, type[ActionForm[Any]]]

_REEL_ACTIONS: _Actions = {
    "adjust": stock_forms.AdjustForm,
    "transfer": stock_forms.TransferForm,
    "hold": stock_forms.HoldForm,
    "free": stock_forms.FreeForm,
    "change": stock_forms.ChangeForm,
}
_ORDER_OR_SUBITEM_ACTIONS: _Actions = {
    "force": order_forms.ForceForm,
    "unforce": order_forms.UnforceForm,
    "hold": order_forms.HoldForm,
    "reopen": order_forms.ReopenForm,
    "cancel": order_forms.CancelForm,
}
_ORDER_ACTIONS: _Actions = {
    **_ORDER_OR_SUBITEM_ACTIONS,
    "change": order_forms.ChangeOrderForm,
    "add": order_entry.AddLinesForm,
}
_SUBITEM_ACTIONS: _Actions = {
    **_ORDER_OR_SUBITEM_ACTIONS,
    "change": order_forms.ChangeSubitemForm,
    "return": cut_forms.ReturnForm,
}

urlpatterns = [
    path("cutting/", cutting.cutting, name="cutting"),
    path("cutting/plants/<int:pk>/", cutting.cut_sheet, name="cut-sheet"),
    path("cutting/plants/<int:pk>/record/", cutting.record_as_planned, name="cut-sheet-record"),
    path("cutting/reels/<int:pk>/", action_view(cut_forms.RealLengthsForm, Reel), name="reel-cut"),
    path("cutting/cuts/", cutting.cuts, name="cuts"),
    path("cutting/cuts/<int:pk>/undo/", action_view(cut_forms.UndoCutForm, Cutting), name="cut-undo"),
    path("stock/", stock.reels, name="reels"),
    path("stock/receive/", action_view(stock_forms.ReceiveForm), name="reel-receive"),
    path("stock/<int:pk>/", stock.reel, name="reel"),
    *(
        path(f"stock/<int:pk>/{verb}/", action_view(form, Reel), name=f"reel-{verb}")
        for verb, form in _REEL_ACTIONS.items()
    ),
    path(
        "stock/ledger/<int:pk>/reverse/",
        action_view(stock_forms.ReverseForm, LedgerEntry),
        name="ledger-reverse",
    ),
    path("orders/", orders.orders, name="orders"),
    path("orders/enter/", action_view(order_entry.EnterOrderForm), name="order-enter"),
    path("orders/<int:pk>/", orders.order, name="order"),
    *(
        path(f"orders/<int:pk>/{verb}/", action_view(form, Order), name=f"order-{verb}")
        for verb, form in _ORDER_ACTIONS.items()
    ),
    path("orders/subitems/<int:pk>/", orders.subitem, name="subitem"),
    *(
        path(f"orders/subitems/<int:pk>/{verb}/", action_view(form, Subitem), name=f"subitem-{verb}")
        for verb, form in _SUBITEM_ACTIONS.items()
    ),
    path("orders/linkups/<int:pk>/", orders.linkup, name="linkup"),
    path("orders/linkups/<int:pk>/clear/", orders.clear_flag, name="linkup-clear"),
    path("history/", history.history, name="history"),
]
