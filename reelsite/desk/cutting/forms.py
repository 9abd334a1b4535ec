"""Recording real lengths, undoing a cut, and taking a piece back."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db.models import QuerySet, Sum

from inventory.models import LedgerEntry, Plant, Reel, Site
from orders.models import Subitem
from reelsite.desk.actions import ActionForm, ActionResult, LengthField, MarkField, address_of, reason_field
from solver.engine.problem import show_length
from solver.models import Assignment, Cutting
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.locks import locked
from solver.services.common.reservations import live
from solver.services.records import cutting
from solver.services.records.cut_codes import code_of, locked_sheet
from solver.services.records.cut_sheets import PlannedPiece, cut_sheet
from solver.services.records.marks import Marks, Span


class RealLengthsForm(ActionForm[Reel]):
    template = "cutting/real_lengths.html"
    heading, button = "Record the cut of reel {}", "Record the cut"
    explanation = "A piece that you untick stays reserved, if it still fits on what is left."

    left = LengthField(
        label="Left on the reel",
        min_value=0,
        required=False,
        help_text="If you measured it; 0 if the reel is empty. Otherwise it is worked out.",
    )
    reason = reason_field(required=False)

    def __init__(self, subject: Reel, data: Any = None) -> None:
        super().__init__(subject, data)
        self.cuts = cut_sheet(self._reserved())
        self._pieces = [piece for cut in self.cuts for piece in cut.pieces]
        for piece in self._pieces:
            pk, label = piece.assignment.pk, piece.assignment.subitem.label
            self.fields[f"cut{pk}"] = forms.BooleanField(required=False, initial=True)
            self.fields[f"cut{pk}"].widget.attrs["aria-label"] = f"{label} was cut"
            self.fields[f"shipped{pk}"] = LengthField(
                label="Real length", required=False, initial=piece.ship_length
            )
            self.fields[f"start{pk}"] = MarkField(label="Start mark", initial=piece.start_mark)
            self.fields[f"end{pk}"] = MarkField(label="End mark")

    @property
    def reel(self) -> Reel:
        return self.subject

    @property
    def rows(self) -> list[tuple[PlannedPiece, forms.BoundField, list[forms.BoundField]]]:
        """Each piece, its tick, and its numbers. A reel without marks asks for none."""
        names = ("shipped", "start", "end") if self.reel.outer_mark is not None else ("shipped",)
        return [
            (piece, self[f"cut{pk}"], [self[f"{name}{pk}"] for name in names])
            for piece in self._pieces
            for pk in [piece.assignment.pk]
        ]

    def _spans(self, pieces: list[Assignment]) -> dict[Assignment, Span]:
        read = {it: (self.cleaned_data[f"start{it.pk}"], self.cleaned_data[f"end{it.pk}"]) for it in pieces}
        for piece, (start, end) in read.items():
            if (start is None) != (end is None) and (
                start is None or f"start{piece.pk}" in self.changed_data
            ):
                raise Refusal(f"Give both marks of {piece.subitem}.")
        return {piece: Span(*marks) for piece, marks in read.items() if marks[1] is not None}

    def _reserved(self) -> QuerySet[Assignment]:
        return live().filter(reel=self.reel)

    def basis(self) -> object:
        return code_of(self.cuts)

    def perform(self, actor: User) -> ActionResult:
        self.cuts = locked_sheet(self._reserved())
        if not self.cuts:
            raise Conflict(f"Nothing is left to cut from reel {self.reel}, so nothing more was recorded.")
        self.require_unchanged()
        values, left = self.cleaned_data, self.cleaned_data["left"]
        pieces = [piece.assignment for piece in self._pieces if values[f"cut{piece.assignment.pk}"]]
        spans = self._spans(pieces)
        # Marks outrank a length that was left as planned.
        typed = [it for it in pieces if it not in spans or f"shipped{it.pk}" in self.changed_data]
        released = cutting.record_cuts(
            pieces,
            shipped={piece: length for piece in typed if (length := values[f"shipped{piece.pk}"])},
            spans=spans,
            left={} if left is None else {self.reel: left},
            actor=actor,
            reason=values["reason"],
        )
        cut, unit = self.reel.cuttings.latest("pk"), Site.load().unit
        return ActionResult(
            f"Reel {self.reel} cut, leaving {show_length(cut.left, unit)}.",
            released,
            (*_correction_warning(cut, unit), *filter(None, [Marks.of(locked(self.reel)).warning(unit)])),
        )


def _correction_warning(cut: Cutting, unit: str) -> tuple[str, ...]:
    """Warns when the lengths typed would adjust the ledger, since that is how a typing error shows."""
    found = cut.entries.filter(kind=LedgerEntry.Kind.ADJUSTED).aggregate(change=Sum("change"))["change"]
    if not found:
        return ()
    difference = f"{show_length(abs(found), unit)} {'longer' if found > 0 else 'shorter'}"
    return (f"These lengths make the reel {difference} than the books say. The ledger will be corrected.",)


class UndoCutForm(ActionForm[Cutting]):
    heading, button = "Undo the cut of reel {0.reel}", "Undo the cut"
    explanation = (
        "For a cut that was recorded by mistake. The reel gets its length back, "
        "and the pieces are reserved again where they still can be."
    )

    length = LengthField(
        label="Length on the reel now",
        min_value=0,
        help_text="The reel has been counted since the cut, so the cut's length may be back on it already.",
    )
    reason = reason_field()

    def __init__(self, subject: Cutting, data: Any = None) -> None:
        super().__init__(subject, data)
        if subject.undone_at or not cutting.counted_since(subject):
            del self.fields["length"]

    @property
    def reel(self) -> Reel:
        return self.subject.reel

    @property
    def affected(self) -> list[Subitem]:
        return list(Subitem.objects.filter(assignments__cutting=self.subject).select_related("cable_type"))

    @property
    def back(self) -> str:
        return address_of(self.reel)

    def perform(self, actor: User) -> ActionResult:
        released = cutting.undo_cut(self.subject, actor=actor, **self.cleaned_data)
        return ActionResult(f"The cut of reel {self.reel} was undone.", released)


class ReturnForm(ActionForm[Subitem]):
    heading, button = "Take back subitem {}", "Take it into stock"
    explanation = "A piece that has come back and passed its test becomes a new reel."

    number = forms.CharField(label="New reel number", max_length=100)
    length = LengthField(label="Tested length")
    plant = forms.ModelChoiceField(Plant.objects.all())
    reopen = forms.BooleanField(label="The customer still needs this length", required=False)
    reason = reason_field()

    def starting_values(self) -> dict[str, Any]:
        piece = self.subject.assignments.filter(state=Assignment.State.CUT).first()
        return {"plant": piece.plant_id, "length": piece.ship_length} if piece else {}

    def perform(self, actor: User) -> ActionResult:
        reel = cutting.return_piece(self.subject, actor=actor, **self.cleaned_data)
        held = f" It is on hold, like the rest of lot {reel.lot}." * (reel.status == Reel.Status.ON_HOLD)
        return ActionResult(f"{self.subject} came back as reel {reel}.{held}", page=address_of(reel))
