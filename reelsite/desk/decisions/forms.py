"""The what-if form, and the filter of the trends page."""

from __future__ import annotations

from typing import Any

from django import forms
from django.http import QueryDict

from inventory.models import CableType, Method, Plant
from solver.engine.goal_wording import MEANINGS
from solver.engine.goals import GOALS, POLICIES
from solver.engine.problem import MAX_LENGTH
from solver.models import Plan
from solver.models.runs import MAX_SECONDS
from solver.services.common.money import goals_on_offer, orders_on_offer
from solver.services.running.what_if import Changes

# Goals are numbered in tens, so that one can be put between two others without renumbering the rest.
_GAP = 10


class WhatIfForm(forms.Form):
    """It opens with the plan's own settings, so whatever is altered is the question."""

    policy = forms.ChoiceField(
        label="Goal order",
        required=False,
        help_text="The optimiser follows it; the constructive method has an order of its own.",
    )
    method = forms.ChoiceField(choices=Method.choices, required=False)
    seconds = forms.FloatField(label="Budget (seconds)", min_value=0, max_value=MAX_SECONDS, required=False)
    scrap_limit = forms.IntegerField(min_value=0, max_value=MAX_LENGTH, required=False)
    closed_plants = forms.MultipleChoiceField(
        label="Close a plant",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="None of its reels can be used.",
    )
    reel_length = forms.IntegerField(min_value=1, max_value=MAX_LENGTH, required=False)
    reel_plant = forms.ChoiceField(label="At plant", required=False)

    def __init__(self, plan: Plan, data: QueryDict | None = None) -> None:
        problem = plan.pinned_problem()
        self._own_order = problem.policy
        numbers = {f"goal_{goal}": _GAP * place for place, goal in enumerate(problem.policy, start=1)}
        own = {"method": plan.method, "seconds": plan.job.seconds, "scrap_limit": problem.rules.scrap_limit}
        super().__init__(data, initial=own | numbers)
        self.fields["scrap_limit"].label = f"Scrap limit ({problem.unit})"
        self.fields["reel_length"].label = f"Add a reel of ({problem.unit})"
        for name in ("closed_plants", "reel_plant"):
            self.fields[name].choices = [(plant, plant) for plant in sorted(problem.plant_by_id)]  # type: ignore[attr-defined]
        orders = {"": "As numbered below", **orders_on_offer(problem.priced)}
        self.fields["policy"].choices = list(orders.items())  # type: ignore[attr-defined]
        for goal in dict.fromkeys([*problem.policy, *goals_on_offer(problem.priced)]):
            self.fields[f"goal_{goal}"] = forms.IntegerField(
                label=GOALS[goal].label, help_text=MEANINGS[goal], required=False
            )

    def goal_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("goal_")]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("reel_length") and not data.get("reel_plant") and "reel_plant" not in self.errors:
            self.add_error("reel_plant", "Choose the new reel's plant.")
        numbers = {goal: number for goal in GOALS if (number := data.get(f"goal_{goal}")) is not None}
        order = tuple(sorted(numbers, key=numbers.__getitem__))
        if len(set(numbers.values())) < len(numbers):
            self.add_error("policy", "Two goals have the same number. Give each its own.")
        elif data.get("policy") and order not in ((), self._own_order):
            self.add_error("policy", "Choose a ready-made order or number the goals, not both.")
        elif not data.get("policy") and not order:
            self.add_error("policy", "Number at least one goal.")
        return {**data, "order": POLICIES.get(data.get("policy", ""), order)}

    def changes(self) -> Changes:
        data = self.cleaned_data
        return Changes(
            policy=data["order"],
            scrap_limit=data["scrap_limit"],
            method=data["method"] or None,
            seconds=data["seconds"],
            closed_plants=data["closed_plants"],
            added_reels=[(data["reel_plant"], data["reel_length"])] if data["reel_length"] else [],
        )


class TrendsForm(forms.Form):
    weeks = forms.TypedChoiceField(
        label="Period",
        coerce=int,
        required=False,
        choices=[(26, "Half a year"), (52, "A year"), (104, "Two years"), (260, "Five years")],
    )
    cable_type = forms.ModelChoiceField(CableType.objects.all(), required=False, empty_label="All")
    plant = forms.ModelChoiceField(Plant.objects.all(), required=False, empty_label="All")
