"""What the desk records when a cut did not go as planned."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib.auth.models import User

from inventory.models import Reel
from orders.models import Subitem
from reelsite.desk.actions import ActionForm, ActionResult, LengthField, address_of, reason_field
from solver.models import Assignment, Incident
from solver.services.common.errors import Refusal
from solver.services.common.locks import locked
from solver.services.common.reservations import live
from solver.services.floor import damage, miscuts, reassigning
from solver.services.floor.codes import find_reel


def _new_number(of: str) -> forms.CharField:
    help_text = f"For {of}. Empty: it is named after the reel that it came off."
    return forms.CharField(label="New reel number", max_length=100, required=False, help_text=help_text)


class _PieceForm(ActionForm[Subitem]):
    @property
    def reel(self) -> Reel | None:
        return Reel.objects.filter(assignments__in=live().filter(subitem=self.subject)).first()

    @property
    def affected(self) -> list[Subitem]:
        return [self.subject]

    def basis(self) -> object:
        return list(live().filter(subitem=self.subject).values_list("pk", "reel", "length"))

    def reserved(self) -> Assignment:
        piece = reassigning.reservation_of(locked(self.subject))
        self.require_unchanged()
        return piece


class MiscutForm(_PieceForm):
    heading, button = "Record a miscut of {}", "Record the miscut"
    explanation = "For a piece that was cut outside its tolerance. If it is short, its subitem is open again."

    length = LengthField(label="Real length")
    outcome = forms.ChoiceField(
        label="What became of it",
        choices=[(it.value, it.label) for it in (*miscuts.TOO_LONG, *miscuts.TOO_SHORT)],
        widget=forms.RadioSelect,
    )
    number = _new_number("a piece that is set aside or kept")
    reason = reason_field(required=False)

    def perform(self, actor: User) -> ActionResult:
        done = miscuts.record_miscut(self.reserved(), actor=actor, **self.cleaned_data)
        part = done.incident.part
        return ActionResult(f"Miscut recorded{f', as reel {part}' if part else ''}.", done.released)


class OtherReelForm(_PieceForm):
    heading, button = "Take {} from another reel", "Move it"
    explanation = "Its reservation moves to that reel, if the rules allow. Then record the cut there."

    number = forms.CharField(label="Reel number", max_length=100)
    reason = reason_field(required=False)

    def perform(self, actor: User) -> ActionResult:
        piece, number = self.reserved(), self.cleaned_data["number"]
        if not (reel := find_reel(number, piece.plant)):
            raise Refusal(f"There is no reel {number}.")
        released = reassigning.move_reservation(piece, reel, actor=actor, reason=self.cleaned_data["reason"])
        return ActionResult(f"{self.subject} now comes from reel {reel}.", released, page=address_of(reel))


class ConsentForm(_PieceForm):
    heading, button = "Ship {} over its tolerance", "Ship it as it is"
    explanation = "The piece that was set aside is recorded as cut at its whole length, under your name."

    reason = reason_field()

    def perform(self, actor: User) -> ActionResult:
        released = miscuts.ship_over_long(self.subject, actor=actor, **self.cleaned_data)
        return ActionResult(f"{self.subject} ships as it is.", released)


class DamageForm(ActionForm[Reel]):
    heading, button = "Cut damage out of reel {}", "Record the damage"
    explanation = "The reel becomes two, less the bad length. Reservations stay wherever they still fit."

    good = LengthField(
        label="Good length before it", min_value=0, help_text="From the free end. It may be 0."
    )
    bad = LengthField(label="Bad length", help_text="All that is cut out, with what testing the ends takes.")
    number = _new_number("the good length")
    reason = reason_field(required=False)

    @property
    def reel(self) -> Reel:
        return self.subject

    def basis(self) -> Any:
        return self.reel.length

    def perform(self, actor: User) -> ActionResult:
        self.subject = locked(self.reel)
        self.require_unchanged()
        done = damage.record_damage(self.reel, actor=actor, **self.cleaned_data)
        return ActionResult(_damage_recorded(done.incident), done.released)


def _damage_recorded(incident: Incident) -> str:
    return f"Damage recorded.{f' The outer part is reel {incident.part}.' if incident.part else ''}"
