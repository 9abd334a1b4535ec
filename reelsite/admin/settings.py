"""The site's settings, and the weekly run's with its goal order."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import SafeString

from inventory.models import CUTTING_SETTINGS, Site
from reelsite.admin.base import SingleRowAdmin
from solver.engine.goals import GOALS, MORE, POLICIES
from solver.models import RunSettings
from solver.services.common.money import goals_on_offer, orders_on_offer, prices_are_known
from solver.services.running.schedule import next_slot
from solver.services.setup.site import unit_is_fixed


@admin.register(Site)
class SiteAdmin(SingleRowAdmin):
    fieldsets = [
        (None, {"fields": ["unit", "date_order"]}),
        ("Defaults for every cable type", {"fields": CUTTING_SETTINGS}),
        (
            "Money",
            {
                "fields": ["currency", "handling_cost", "cut_cost", "over_shipment_invoiced"],
                "description": "These count for each cable type that has a price. "
                "Once one has, the run settings offer the goal order Least cost.",
            },
        ),
        ("Allowances, for experts", {"fields": ["keeping_cost", "short_reel_cost"], "classes": ["collapse"]}),
    ]

    def get_readonly_fields(self, request: HttpRequest, obj: Site | None = None) -> list[str]:
        return ["unit"] if unit_is_fixed() else []


class GoalOrder(forms.CheckboxSelectMultiple):
    """A browser sends ticked boxes in the order in which they stand, and that is the goal order."""

    class Media:
        js = ["reelsite/goal_order.js"]

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chosen = [goal for goal in value or [] if goal in GOALS]
        priced = prices_are_known()
        goals = [GOALS[goal] for goal in dict.fromkeys([*chosen, *goals_on_offer(priced)])]
        presets = {label: " ".join(POLICIES[key]) for key, label in orders_on_offer(priced).items()}
        context = {"name": name, "goals": goals, "chosen": chosen, "presets": presets, "more": MORE}
        return render_to_string("admin/goal_order.html", context)


class GoalOrderField(forms.MultipleChoiceField):
    def has_changed(self, initial: Any, data: Any) -> bool:
        return list(initial or []) != list(data or [])


class RunSettingsForm(forms.ModelForm):
    policy = GoalOrderField(
        label="Goal order",
        choices=[(name, goal.label) for name, goal in GOALS.items()],
        widget=GoalOrder,
        error_messages={"required": "Tick at least one goal."},
        help_text="No gain on a lower goal pays for any loss on a higher one. Untick a goal to drop it.",
    )


@admin.register(RunSettings)
class RunSettingsAdmin(SingleRowAdmin):
    form = RunSettingsForm
    readonly_fields = ["next_run"]
    fieldsets = [
        ("Schedule", {"fields": ["weekly", "weekday", "time_of_day", "next_run"]}),
        ("Solving", {"fields": ["method", "seconds", "weekly_minutes", "policy"]}),
    ]

    @admin.display(description="Next run")
    def next_run(self, _: RunSettings) -> str:
        slot = next_slot(RunSettings.load())
        zone = timezone.get_default_timezone_name()
        return f"{timezone.localtime(slot):%A %Y-%m-%d at %H:%M} ({zone})" if slot else "None is scheduled."
