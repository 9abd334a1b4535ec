from django.urls import path

from inventory.models import Reel
from orders.models import Subitem
from reelsite.desk.actions import action_view
from reelsite.desk.incidents import forms
from solver.roles import Role

urlpatterns = [
    path("reels/<int:pk>/damage/", action_view(forms.DamageForm, Reel), name="reel-damage"),
    path("subitems/<int:pk>/miscut/", action_view(forms.MiscutForm, Subitem), name="subitem-miscut"),
    path(
        "subitems/<int:pk>/other-reel/", action_view(forms.OtherReelForm, Subitem), name="subitem-other-reel"
    ),
    path(
        "subitems/<int:pk>/consent/",
        action_view(forms.ConsentForm, Subitem, Role.APPROVER),
        name="subitem-consent",
    ),
]
