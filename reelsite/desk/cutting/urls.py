from django.urls import path

from inventory.models import Reel
from reelsite.desk.actions import action_view
from reelsite.desk.cutting import forms, views
from solver.models import Cutting

urlpatterns = [
    path("", views.cutting, name="cutting"),
    path("plants/<int:pk>/", views.cut_sheet, name="cut-sheet"),
    path("plants/<int:pk>/record/", views.record_as_planned, name="cut-sheet-record"),
    path("reels/<int:pk>/", action_view(forms.RealLengthsForm, Reel), name="reel-cut"),
    path("cuts/", views.cuts, name="cuts"),
    path("cuts/<int:pk>/undo/", action_view(forms.UndoCutForm, Cutting), name="cut-undo"),
]
