"""What a planner can do to a subitem, or to all of an order's at once."""

from __future__ import annotations

from functools import cached_property
from typing import Any, ClassVar

from django import forms
from django.contrib.auth.models import User
from django.db.models import QuerySet

from inventory.models import CableType, Plant
from orders.models import Destination, Order, Subitem, SubitemClass
from reelsite.desk.actions import ActionForm, ActionResult, LengthField, reason_field, with_model_fields
from solver.engine.problem import listed
from solver.filters import OUTSTANDING_STATUSES, DayField
from solver.services.common.errors import Conflict
from solver.services.common.reservations import Released
from solver.services.records import orders, subitems

Status = Subitem.Status
LINKUP_HELP = "Subitems of one cable type with the same label ship together, whatever their order."


class _SubitemsForm(ActionForm[Order | Subitem]):
    """The subject is one subitem or a whole order; the route says which."""

    statuses: ClassVar[tuple[str, ...]] = OUTSTANDING_STATUSES
    done: str

    @property
    def title(self) -> str:
        return self.heading.format(f"{self.subject._meta.verbose_name} {self.subject}")

    @cached_property
    def affected(self) -> list[Subitem]:
        whole = isinstance(self.subject, Order)
        rows = Subitem.objects.filter(**{"order" if whole else "pk": self.subject.pk})
        return list(self.eligible(rows).select_related("cable_type").order_by("pk"))

    def eligible(self, rows: QuerySet[Subitem]) -> QuerySet[Subitem]:
        return rows.filter(status__in=self.statuses)

    def basis(self) -> object:
        return [subitem.pk for subitem in self.affected]

    def perform(self, actor: User) -> ActionResult:
        if not self.affected:
            raise Conflict(f"Nothing of {self.subject} can be {self.done} now.")
        self.require_unchanged()
        released = self.apply(self.affected, actor, self.cleaned_data["reason"])
        return ActionResult(f"{listed([item.label for item in self.affected])} {self.done}.", released)

    def apply(self, rows: list[Subitem], actor: User, reason: str) -> Released:
        raise NotImplementedError


class HoldSubitemsForm(_SubitemsForm):
    heading, button, done = "Put {} on hold", "Put on hold", "put on hold"
    explanation = "No run plans a held subitem, or any other member of its linkup."
    statuses = (Status.OPEN, Status.RESERVED)

    reason = reason_field()

    def apply(self, rows: list[Subitem], actor: User, reason: str) -> Released:
        return subitems.hold_subitems(rows, actor=actor, reason=reason)


class CancelForm(_SubitemsForm):
    heading, button, done = "Cancel {}", "Confirm the cancellation", "cancelled"
    explanation = "A cancelled subitem gives up its reel and leaves its linkup. It can be reopened."

    reason = reason_field()

    def apply(self, rows: list[Subitem], actor: User, reason: str) -> Released:
        return subitems.cancel_subitems(rows, actor=actor, reason=reason)


class ReopenForm(_SubitemsForm):
    heading, button, done = "Reopen {}", "Reopen", "reopened"
    explanation = "The next run plans what is open."

    reason = reason_field()

    def eligible(self, rows: QuerySet[Subitem]) -> QuerySet[Subitem]:
        """Taking an order off hold must not bring back a line that was cancelled."""
        held = rows.filter(status=Status.ON_HOLD)
        return held if held.exists() else rows.filter(status=Status.CANCELLED)

    def apply(self, rows: list[Subitem], actor: User, reason: str) -> Released:
        subitems.reopen_subitems(rows, actor=actor, reason=reason)
        return Released()


class ForceForm(_SubitemsForm):
    heading, button, done = "Force {}", "Force", "forced"
    explanation = "From the next run, a forced subitem is due and comes ahead of all that are not forced."
    forced = True

    reason = reason_field()

    def eligible(self, rows: QuerySet[Subitem]) -> QuerySet[Subitem]:
        return super().eligible(rows).exclude(forced=self.forced)

    def apply(self, rows: list[Subitem], actor: User, reason: str) -> Released:
        return subitems.change_subitems(
            {row: {"forced": self.forced} for row in rows}, actor=actor, reason=reason
        )


class UnforceForm(ForceForm):
    heading, button, done = "Stop forcing {}", "Stop forcing", "no longer forced"
    explanation = "From the next run, the want date decides again."
    forced = False


# Forcing has a button of its own.
@with_model_fields(Subitem, [name for name in Subitem.DETAILS if name != "forced"], show_hidden_initial=True)
class ChangeSubitemForm(ActionForm[Subitem]):
    heading, button = "Change subitem {}", "Save"
    explanation = "If a change would cost a reserved subitem its reel, you are asked first."
    folded = ["needs"]

    length = LengthField(show_hidden_initial=True)
    want_date = DayField(show_hidden_initial=True)
    cable_type = forms.ModelChoiceField(CableType.objects.all(), empty_label=None, show_hidden_initial=True)
    destination = forms.ModelChoiceField(
        Destination.objects.all(), required=False, empty_label="None", show_hidden_initial=True
    )
    subitem_class = forms.ModelChoiceField(
        SubitemClass.objects.all(),
        label="Class",
        required=False,
        empty_label="standard",
        show_hidden_initial=True,
    )
    plant = forms.ModelChoiceField(
        Plant.objects.all(), label="From plant", required=False, empty_label="Any", show_hidden_initial=True
    )
    linkup = forms.CharField(max_length=100, required=False, help_text=LINKUP_HELP, show_hidden_initial=True)
    reason = reason_field(required=False)

    def starting_values(self) -> dict[str, Any]:
        return forms.model_to_dict(self.subject) | {"linkup": str(self.subject.linkup or "")}

    def perform(self, actor: User) -> ActionResult:
        if not (changes := self.changes()):
            return ActionResult("Nothing was changed.")
        reason = self.cleaned_data["reason"]
        released = subitems.change_subitem(self.subject, actor=actor, reason=reason, **changes)
        return ActionResult(f"{self.subject} changed.", released)


@with_model_fields(Order, Order.DETAILS, show_hidden_initial=True)
class ChangeOrderForm(ActionForm[Order]):
    heading, button = "Change order {}", "Save"
    explanation = "A new date or destination goes to each subitem that is neither shipped nor cancelled."
    field_order = Order.DETAILS
    folded = ["plant", "ship_together"]

    want_date = DayField(label="New want date", required=False, help_text="Empty: each keeps its own.")
    destination = forms.ModelChoiceField(
        Destination.objects.all(), label="New destination", required=False, empty_label="Each keeps its own"
    )
    reason = reason_field(required=False)

    def starting_values(self) -> dict[str, Any]:
        return forms.model_to_dict(self.subject, Order.DETAILS)

    def perform(self, actor: User) -> ActionResult:
        if not (changes := self.changes()):
            return ActionResult("Nothing was changed.")
        reason = self.cleaned_data["reason"]
        own = {name: changes.pop(name) for name in Order.DETAILS if name in changes}
        rows = list(self.subject.subitems.filter(status__in=OUTSTANDING_STATUSES)) if changes else []
        if changes and not rows:
            raise Conflict(f"Each subitem of {self.subject} is shipped or cancelled.")
        released = orders.change_order(self.subject, actor=actor, reason=reason, **own)
        released += subitems.change_subitems(dict.fromkeys(rows, changes), actor=actor, reason=reason)
        return ActionResult(f"Order {self.subject} changed.", released)
