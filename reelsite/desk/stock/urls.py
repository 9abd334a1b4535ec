from django.urls import path

from inventory.models import ExpectedReel, LedgerEntry, Reel
from reelsite.desk.actions import action_view
from reelsite.desk.stock import expected, forms, views

urlpatterns = [
    path("", views.reels, name="reels"),
    path("receive/", action_view(forms.ReceiveForm), name="reel-receive"),
    path("expected/", expected.expected_reels, name="expected-reels"),
    path("expected/add/", action_view(expected.ExpectForm), name="expected-add"),
    path(
        "expected/<int:pk>/change/",
        action_view(expected.ChangeExpectedForm, ExpectedReel),
        name="expected-change",
    ),
    path(
        "expected/<int:pk>/cancel/",
        action_view(expected.CancelExpectedForm, ExpectedReel),
        name="expected-cancel",
    ),
    path(
        "expected/<int:pk>/receive/",
        action_view(expected.ReceiveExpectedForm, ExpectedReel),
        name="expected-receive",
    ),
    path("<int:pk>/", views.reel, name="reel"),
    path("<int:pk>/adjust/", action_view(forms.AdjustForm, Reel), name="reel-adjust"),
    path("<int:pk>/transfer/", action_view(forms.TransferForm, Reel), name="reel-transfer"),
    path("<int:pk>/hold/", action_view(forms.HoldReelForm, Reel), name="reel-hold"),
    path("<int:pk>/free/", action_view(forms.FreeForm, Reel), name="reel-free"),
    path("<int:pk>/change/", action_view(forms.ChangeForm, Reel), name="reel-change"),
    path("ledger/<int:pk>/reverse/", action_view(forms.ReverseForm, LedgerEntry), name="ledger-reverse"),
]
