"""Entering an order by hand, or adding lines to one."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db.models import Model
from django.urls import reverse

from inventory.models import CableType, Plant
from orders.labels import MAX_PIECES
from orders.models import Destination, Order, Subitem, SubitemClass
from reelsite.desk.actions import ActionForm, ActionResult, LengthField, address_of
from reelsite.desk.orders.forms import LINKUP_HELP
from solver.engine.problem import listed
from solver.filters import DayField
from solver.services.common.errors import Conflict
from solver.services.common.lookup import by_name
from solver.services.records.ordering import NewSubitem, add_subitems

LINES_AT_A_TIME = 5
# Django takes 1,000 fields a request, and a line has nine.
MAX_LINES = 100


class LineForm(forms.Form):
    line = forms.CharField(max_length=150, widget=forms.TextInput(attrs={"size": 3}))
    cable_type = forms.TypedChoiceField()
    length = LengthField()
    pieces = forms.IntegerField(min_value=1, max_value=MAX_PIECES, initial=1)
    want_date = DayField(label="Own want date", required=False)
    linkup = forms.CharField(max_length=100, required=False, widget=forms.TextInput(attrs={"size": 8}))
    subitem_class = forms.TypedChoiceField(label="Class", required=False, empty_value=None)
    plant = forms.TypedChoiceField(label="From plant", required=False, empty_value=None)
    forced = forms.BooleanField(required=False)

    def __init__(self, row: int, options: dict[str, tuple[str, dict[str, Model]]], **kwargs: Any) -> None:
        super().__init__(prefix=f"line{row}", empty_permitted=True, use_required_attribute=False, **kwargs)
        for name, (none, rows) in options.items():
            field: Any = self.fields[name]
            field.choices, field.coerce = [("", none), *rows.items()], rows.get
        for bound in self:
            bound.field.widget.attrs["aria-label"] = f"{bound.label}, row {row + 1}"

    def has_changed(self) -> bool:
        """A row with nothing but its ready-made number and count is unused."""
        return bool(set(self.changed_data) - {"line", "pieces"})


class AddLinesForm(ActionForm[Order | None]):
    template = "orders/order_entry.html"
    heading, button = "Add lines to order {}", "Add the lines"
    explanation = f"Empty rows are left out. {LINKUP_HELP}"
    folded = ["needs"]

    want_date = DayField(help_text="For each line without its own.")
    destination = forms.ModelChoiceField(Destination.objects.all(), required=False, empty_label="None")
    needs = forms.CharField(
        max_length=300, required=False, help_text="Tags that each line's reel must have, with commas between."
    )

    def __init__(self, subject: Order | None, data: Any = None) -> None:
        # "More rows" shows the form again with what was typed, and judges none of it.
        self.typed = data
        self.wants_more = bool(data and "more" in data)
        super().__init__(subject, None if self.wants_more else data)

    def starting_values(self) -> dict[str, Any]:
        if self.wants_more:
            return dict(self.typed.items())
        last = self.subject.subitems.order_by("pk").last() if self.subject else None
        return {"want_date": last.want_date, "destination": last.destination_id} if last else {}

    @cached_property
    def lines(self) -> list[LineForm]:
        options = {
            "cable_type": ("", _by_id(CableType)),
            "subitem_class": ("standard", _by_id(SubitemClass)),
            "plant": ("Any", _by_id(Plant)),
        }
        sent = sum(f"line{row}-line" in (self.typed or ()) for row in range(MAX_LINES))
        count = sent if sent and not self.wants_more else min(sent + LINES_AT_A_TIME, MAX_LINES)
        data, first = self.data if self.is_bound else None, self._next_line()
        return [
            LineForm(row, options, data=data, initial={"line": first + row} | self._typed_in(row))
            for row in range(count)
        ]

    @property
    def has_room(self) -> bool:
        return len(self.lines) < MAX_LINES

    def _typed_in(self, row: int) -> dict[str, Any]:
        prefix, typed = f"line{row}-", self.typed.items() if self.wants_more else ()
        return {name.removeprefix(prefix): value for name, value in typed if name.startswith(prefix)}

    def _next_line(self) -> int:
        taken = self.subject.subitems.values_list("line", flat=True) if self.subject else ()
        return max((int(line) for line in taken if line.isdecimal()), default=0) + 1

    def clean(self) -> None:
        if not all(line.is_valid() for line in self.lines):
            raise forms.ValidationError("Correct the lines that are marked.")
        if not (used := [line for line in self.lines if line.has_changed()]):
            raise forms.ValidationError("Fill in at least one line.")
        if sum(line.cleaned_data["pieces"] for line in used) > MAX_PIECES:
            raise forms.ValidationError(f"Enter at most {MAX_PIECES:,} pieces at a time, or import a file.")

    def perform(self, actor: User) -> ActionResult:
        return self._add(str(self.subject), actor)

    def _add(self, number: str, actor: User) -> ActionResult:
        added = add_subitems(list(self._subitems(number)), actor=actor)
        message = f"Ordered: {listed([subitem.label for subitem in added])}."
        return ActionResult(message, warnings=_joined_linkups(added), page=address_of(added[0].order))

    def _subitems(self, number: str) -> Iterator[NewSubitem]:
        shared = {
            name: value for name, value in self.cleaned_data.items() if name not in ("number", "want_date")
        }
        for line in filter(LineForm.has_changed, self.lines):
            values = dict(line.cleaned_data)
            values["want_date"] = values["want_date"] or self.cleaned_data["want_date"]
            for piece in range(1, values.pop("pieces") + 1):
                yield NewSubitem(order=number, piece=piece, **shared, **values)


class EnterOrderForm(AddLinesForm):
    heading, button = "Enter an order", "Enter the order"
    field_order = ["number", "customer", "purchase_order"]
    folded = ["needs", "order_plant", "ship_together"]

    number = forms.CharField(label="Order number", max_length=100)
    customer = forms.CharField(max_length=200, required=False)
    purchase_order = forms.CharField(max_length=100, required=False)
    order_plant = forms.ModelChoiceField(
        Plant.objects.all(),
        label="Plant",
        required=False,
        empty_label="Any",
        help_text=Order.plant.field.help_text,
    )
    ship_together = forms.BooleanField(
        required=False, help_text=Order._meta.get_field("ship_together").help_text
    )

    @property
    def back(self) -> str:
        return reverse("orders")

    def perform(self, actor: User) -> ActionResult:
        number = self.cleaned_data["number"]
        if by_name(Order.objects.all(), "number", [number]):
            raise Conflict(f"There is already an order {number}. Add lines to it on its own page.")
        return self._add(number, actor)


def _by_id(model: type[CableType | Plant | SubitemClass]) -> dict[str, Model]:
    return {str(row.pk): row for row in model.objects.all()}


def _joined_linkups(added: list[Subitem]) -> tuple[str, ...]:
    """A label as plain as "A" may be in use on another order by chance."""
    others = Subitem.objects.filter(linkup__in={item.linkup_id for item in added if item.linkup_id})
    joined = others.exclude(order=added[0].order).values_list("linkup__label", "order__number").distinct()
    return tuple(f"Linkup {label} will be shared with order {order}." for label, order in sorted(joined))
