from django.urls import path

from orders.models import Order
from reelsite.desk.actions import action_view
from reelsite.desk.packing import forms, views
from solver.models import Shipment

urlpatterns = [
    path("", views.overview, name="packing"),
    path("orders/<int:pk>/", action_view(forms.PackForm, Order), name="order-pack"),
    path("shipments/<int:pk>/", views.shipment, name="shipment"),
    path("shipments/<int:pk>/unpack/", action_view(forms.UnpackForm, Shipment), name="shipment-unpack"),
]
