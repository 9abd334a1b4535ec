"""The enquiry, and the order that reserves its answer."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from django import forms

from inventory.models import CableType, Plant, one_line
from orders.models import Destination, SubitemClass
from reelsite.desk.actions import LengthField
from solver.filters import DayField
from solver.services.planning.promises import MAX_LENGTHS, Enquiry

_TIMES = re.compile(r"\s*[x×*]\s*", re.IGNORECASE)
_BETWEEN = re.compile(r"\s*[;+]\s*|,\s+|\s+")


class LengthsField(forms.CharField):
    """Takes "3 x 850, 1200". What reads two ways, such as 850,900 or 1 200, is refused."""

    def clean(self, value: Any) -> list[int]:
        lengths: list[int] = []
        text = _TIMES.sub("x", super().clean(value)).strip(",;")
        if spaced := re.search(r"(?<![0-9,])[0-9]{1,2} [0-9]{3}(?![0-9x])", text):
            raise forms.ValidationError(f"“{spaced[0]}” reads two ways. Leave out the space, or add a comma.")
        for part in _BETWEEN.split(text):
            if re.search(r"[0-9]{3},[0-9]{3}", part):
                raise forms.ValidationError(
                    f"“{part}” reads two ways. Put a space after the comma, or drop it."
                )
            if not (found := re.fullmatch(r"(?:([1-9][0-9]{0,5})x)?([0-9,]+)", part)):
                raise forms.ValidationError(f"“{part}” is not a length. Write them as 3 x 850, 1200.")
            pieces = int(found[1] or 1)
            if len(lengths) + pieces > MAX_LENGTHS:
                raise forms.ValidationError(
                    f"Ask for at most {MAX_LENGTHS} pieces at a time. The count comes first: 3 x 850."
                )
            lengths += [LengthField().clean(found[2])] * pieces
        return lengths


def as_typed(lengths: Sequence[int]) -> str:
    runs = ((len(list(same)), length) for length, same in groupby(lengths))
    return ", ".join(f"{pieces} × {length}" if pieces > 1 else str(length) for pieces, length in runs)


class CableTypeField(forms.ModelChoiceField):
    def label_from_instance(self, obj: CableType) -> str:
        return f"{obj} – {obj.description}" if obj.description else obj.name


class EnquiryForm(forms.Form):
    folded = ["needs"]

    cable_type = CableTypeField(CableType.objects.all(), empty_label="Choose…")
    lengths = LengthsField(max_length=1_000, help_text="Such as 3 x 850, 1200.")
    by = DayField(label="Wanted by (optional)", required=False)
    customer = forms.CharField(
        label="Customer (optional)", max_length=200, required=False, validators=[one_line]
    )
    destination = forms.ModelChoiceField(Destination.objects.all(), required=False, empty_label="Not known")
    plant = forms.ModelChoiceField(Plant.objects.all(), label="From plant", required=False, empty_label="Any")
    subitem_class = forms.ModelChoiceField(
        SubitemClass.objects.all(), label="Class", required=False, empty_label="The usual"
    )
    together = forms.BooleanField(label="All from one plant", required=False)
    needs = forms.CharField(
        max_length=300, required=False, help_text="Tags that its reels must have, with commas between."
    )

    def __init__(self, data: Any, **options: Any) -> None:
        super().__init__(data, **options)
        several_plants = Plant.objects.count() > 1
        in_use = {
            "destination": Destination.objects.exists(),
            "subitem_class": SubitemClass.objects.exists(),
            "plant": several_plants,
            "together": several_plants,
        }
        self.fields = {name: field for name, field in self.fields.items() if in_use.get(name, True)}

    def enquiry(self, forced: bool = False) -> Enquiry:
        asked = {name: it for name, it in self.cleaned_data.items() if name != "by"}
        return Enquiry(**asked, forced=forced, search_longer="longer" in self.data)


class ReserveForm(forms.Form):
    order = forms.CharField(
        label="Order number",
        max_length=100,
        help_text="As your ERP will have it, so that it is not cut twice.",
    )
    want_date = DayField()
    terms = forms.CharField(widget=forms.HiddenInput)
    forced = forms.BooleanField(required=False, widget=forms.HiddenInput)
