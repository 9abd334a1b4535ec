"""One step at the station: what a scan, a number or a button means on the screen that the cutter saw.

A screen is a list, a reel to scan, a cut, a miscut's question or the form for damage. Only the last three
can record, and only a scan leads to a cut. So a stray Enter never records one.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from inventory.models import Plant, Reel, Site
from reelsite.desk.actions import LengthField, MarkField
from solver.engine.problem import show_length
from solver.models import Assignment, Cutting, Event, Incident
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.locks import locked
from solver.services.common.reservations import Released, live
from solver.services.floor import damage, miscuts, reassigning, station
from solver.services.floor.codes import find_reel
from solver.services.records import cutting, stock
from solver.services.records.marks import Marks, Span, length_by

Outcome = Incident.Outcome
# Each is a button, and a barcode on the command card.
COMMANDS = {
    ".OK": "Cut as shown",
    ".BACK": "Back to the list",
    ".TRIM": "Too long: trim it",
    ".ASIDE": "Too long: set it aside",
    ".STOCK": "Too short: keep as stock",
    ".SCRAP": "Too short: scrap it",
    ".WHOLE": "That was the whole reel",
    ".SWAP": "Cut it from this reel instead",
    ".DAMAGE": "Damage",
}
OUTCOMES = {
    ".TRIM": Outcome.TRIM,
    ".ASIDE": Outcome.SET_ASIDE,
    ".STOCK": Outcome.STOCK,
    ".SCRAP": Outcome.SCRAP,
}
_NUMBER = r"([0-9]{1,9}|[1-9][0-9]{0,2}(?:,[0-9]{3}){1,2})"
_LENGTH_OR_MARKS = re.compile(rf"{_NUMBER}(?:\s*[- ]\s*{_NUMBER})?")
_REASON = "At the cut station"


class Mode(StrEnum):
    LIST = "list"
    SCAN = "scan"
    CUT = "cut"
    MISCUT = "miscut"
    DAMAGE = "damage"


@dataclass(frozen=True)
class Screen:
    """What to show next. Rows go by id, since it is stored as the answer to a step that changed something."""

    mode: str = Mode.LIST
    reel: int | None = None
    piece: int | None = None
    other: int | None = None  # the wrong reel that was scanned
    length: int | None = None  # of a miscut
    span: Span | None = None
    notice: str = ""
    alarm: str = ""  # the heading of a refusal
    pieces_to_label: list[int] = field(default_factory=list)
    reels_to_label: list[int] = field(default_factory=list)
    changed: bool = False


class StepForm(forms.Form):
    key = forms.UUIDField()
    # What the screen showed
    mode = forms.ChoiceField(choices=[(mode.value, mode.value) for mode in Mode])
    reel = forms.ModelChoiceField(Reel.objects.select_related("plant", "cable_type"), required=False)
    other = forms.ModelChoiceField(Reel.objects.all(), required=False)
    piece = forms.ModelChoiceField(Assignment.objects.select_related("subitem"), required=False)
    ordered = LengthField(required=False)
    planned = LengthField(required=False)
    planned_start = MarkField()
    on_reel = LengthField(min_value=0, required=False)
    # What the cutter gave. A scan made before the screen was shown is `early`, and can only name a reel.
    entry = forms.CharField(max_length=200, required=False)
    early = forms.BooleanField(required=False)
    command = forms.ChoiceField(choices=COMMANDS.items(), required=False)
    length = LengthField(required=False)
    start_mark, end_mark = MarkField(), MarkField()
    good, bad = LengthField(min_value=0, required=False), LengthField(required=False)
    number = forms.CharField(max_length=100, required=False)


class Step:
    def __init__(self, plant: Plant, user: User, form: StepForm) -> None:
        self.plant, self.user, self.errors = plant, user, form.errors
        self.given: dict[str, Any] = form.cleaned_data
        self.mode, self.unit = self.given["mode"], Site.load().unit
        self.reel: Reel | None = self.given.get("reel")
        piece: Assignment | None = self.given.get("piece")
        self.piece = piece if piece and piece.plant_id == plant.pk else None

    def take(self) -> Screen:
        try:
            with transaction.atomic():
                return self._take()
        except Refusal as refusal:
            screen = Screen(notice=str(refusal), alarm="Not recorded")
            if not self.reel or self.reel.plant_id != self.plant.pk or isinstance(refusal, Conflict):
                return screen
            if self.mode == Mode.DAMAGE:
                return replace(screen, mode=Mode.DAMAGE, reel=self.reel.pk)
            return self._rescan(screen)

    def _take(self) -> Screen:
        entry, early = self.given.get("entry", ""), self.given["early"]
        command = self.given.get("command") or (entry.upper() if entry.upper() in COMMANDS else "")
        if command == ".BACK" and not early:
            return Screen()
        if self.reel and self.reel.plant_id != self.plant.pk:
            raise Refusal(f"Reel {self.reel} is at {self.reel.plant}.")
        for name, faults in self.errors.items():
            raise Refusal(f"{name.replace('_', ' ').capitalize()}: {faults[0]}")
        if entry and not command:
            return self._scanned(entry, early)
        if early and self.reel:
            raise Refusal(f"“{entry}” came before this screen did. Give it again.")
        return self._commanded(command or ".OK")

    def _scanned(self, entry: str, early: bool) -> Screen:
        """A reel's number comes before a length that reads the same: a wrong reel must never be a length."""
        typed = _LENGTH_OR_MARKS.fullmatch(entry) if self.mode == Mode.CUT and not early else None
        if reel := find_reel(entry, self.plant):
            screen = self._open(reel)
            hint = " If you meant a length, type it under Real length." if typed and screen.alarm else ""
            return replace(screen, notice=screen.notice + hint)
        if typed:
            first, second = (int(each.replace(",", "")) if each else None for each in typed.groups())
            assert first is not None
            if second is not None:
                return self._cut(self.given["length"], Span(first, second))
            if self.given["length"] not in (None, first):
                raise Refusal(f"You gave two lengths, {first:,} and {self.given['length']:,}.")
            return self._cut(first, self._span())
        return self._wrong(f"There is no reel “{entry}”.", alarm="Unknown reel")

    def _open(self, reel: Reel) -> Screen:
        if self.reel and reel != self.reel:
            return self._wrong(f"You scanned {reel}. This cut is from {self.reel}.", reel)
        if reel.plant_id != self.plant.pk:
            return self._wrong(f"Reel {reel} belongs at {reel.plant}.")
        # A piece that was moved here from another reel need not be the first on this one's sheet.
        if self.piece and station.cuts_of(reel, first=self.piece.pk):
            return Screen(Mode.CUT, reel.pk, self.piece.pk)
        if station.cuts_of(reel):
            return Screen(Mode.CUT, reel.pk)
        why = f"Nothing is to be cut from reel {reel}."
        if reel.status != Reel.Status.AVAILABLE:
            why = f"Reel {reel} is {reel.get_status_display().lower()}."
        elif live().filter(reel=reel).exists():
            why = f"Reel {reel} waits for the desk to settle a difference with the ERP."
        return Screen(other=reel.pk, notice=why, alarm="Wrong reel")

    def _wrong(self, why: str, other: Reel | None = None, alarm: str = "Wrong reel") -> Screen:
        return self._rescan(Screen(other=other.pk if other else None, notice=why, alarm=alarm))

    def _rescan(self, screen: Screen) -> Screen:
        """Ask for the open reel again, for the same piece: one that was moved to it may not be its first."""
        if not self.reel:
            return screen
        waits = self.piece and station.cuts_of(self.reel, first=self.piece.pk)
        piece = self.piece.pk if self.piece and waits else None
        return replace(screen, mode=Mode.SCAN, reel=self.reel.pk, piece=piece)

    def _commanded(self, command: str) -> Screen:
        reel = self.reel or self.given["other"]
        if command == ".DAMAGE" and reel and reel.plant_id == self.plant.pk:
            return Screen(Mode.DAMAGE, reel.pk)
        if command == ".OK" and self.mode == Mode.CUT:
            return self._cut(self.given["length"], self._span())
        if command == ".OK" and self.mode == Mode.DAMAGE:
            return self._damage()
        if command == ".SWAP" and self.mode == Mode.SCAN and self.given["other"]:
            return self._swap(self.given["other"])
        if self.mode == Mode.MISCUT and self.given["length"]:
            if command in OUTCOMES:
                return self._miscut(OUTCOMES[command])
            if command == ".WHOLE":
                return self._whole()
            return replace(self._question(self.given["length"], self._span()), notice="Choose one of these.")
        return self._rescan(Screen(notice="Scan the reel first."))

    def _span(self) -> Span | None:
        start, end = self.given["start_mark"], self.given["end_mark"]
        if end is not None and start is None:
            raise Refusal("Give the start mark too.")
        if end is None and start not in (None, self.given["planned_start"]):
            raise Refusal("Give the end mark too.")
        return None if end is None else Span(start, end)

    def _reserved(self) -> Assignment:
        """The piece on the screen, under the lock, if it is still to be cut as the screen said."""
        if not (self.reel and self.piece):
            raise Refusal("Scan the reel first.")
        self.reel = locked(self.reel)
        piece = Assignment.objects.select_related("subitem").filter(pk=self.piece.pk).first()
        if piece and piece.cutting:
            raise Conflict(f"{_who_cut(piece)} If you have cut a second piece for it, tell the desk.")
        if not piece or piece.state != piece.State.RESERVED or piece.reel_id != self.reel.pk:
            raise Conflict(
                f"{self.piece.subitem} is no longer to be cut from reel {self.reel}. "
                "If you have cut it already, keep the piece and tell the desk."
            )
        if piece.length != self.given["ordered"]:
            raise Conflict(
                f"{piece.subitem} is now ordered at {self._show(piece.length)}. "
                "Scan the reel again, and type the real length if you have cut it already."
            )
        return reassigning.locked_reservation(piece)

    def _cut(self, length: int | None, span: Span | None) -> Screen:
        piece = self._reserved()
        Marks.of(piece.reel).require_on_reel([span] if span else [], piece.reel)
        if (length := length_by(span, length, piece.subitem)) is None:
            length = self.given["planned"]
            self._require_length_as_shown(piece.reel)
        if not length:
            raise Refusal("A length must be at least 1.")
        if miscuts.outcomes_for(piece, length):
            return self._question(length, span)
        spans = {piece: span} if span else None
        released = cutting.record_cuts([piece], shipped={piece: length}, spans=spans, actor=self.user)
        # The screen may not have said so: the real length differs, or another piece has left the reel since.
        scrap = Cutting.objects.get(assignments=piece).scrap
        rest = f" The last {self._show(scrap)} is scrap." if scrap else ""
        return self._recorded(f"{piece.subitem} recorded at {self._show(length)}.{rest}", released, piece)

    def _require_length_as_shown(self, reel: Reel) -> None:
        if reel.length != self.given["on_reel"]:
            raise Refusal(f"Reel {reel} has changed. Scan it again, and check the cut.")

    def _question(self, length: int, span: Span | None) -> Screen:
        assert self.reel and self.piece  # noqa: PT018
        return Screen(Mode.MISCUT, self.reel.pk, self.piece.pk, length=length, span=span)

    def _miscut(self, outcome: Incident.Outcome) -> Screen:
        piece, length = self._reserved(), self.given["length"]
        done = miscuts.record_miscut(piece, outcome, length=length, span=self._span(), actor=self.user)
        piece.refresh_from_db()
        part = done.incident.part
        if outcome == Outcome.TRIM:
            notice = self._trimming(piece, rest_is_kept=bool(part))
        elif piece.state == piece.State.RESERVED:
            notice = f"Set it aside as reel {part}, for an approver to decide."
        else:
            notice = f"It is in stock as reel {part}." if part else f"{self._show(length)} recorded as scrap."
        return self._recorded(notice, done.released, piece, part)

    def _trimming(self, piece: Assignment, rest_is_kept: bool) -> str:
        """Exactly what was recorded, since the label says so. The marks tell which end to cut off."""
        marks = (piece.start_mark, piece.end_mark)
        between = "" if None in marks else ", marks {} to {}".format(*marks)
        rest = f" Keep the rest as reel {piece.reel}." if rest_is_kept else ""
        return f"Trim {piece.subitem} to {self._show(piece.ship_length)}{between}: it is recorded so.{rest}"

    def _whole(self) -> Screen:
        """Nothing was cut off: the reel is longer or shorter than the books said."""
        reel, length = self._reserved().reel, self.given["length"]
        self._require_length_as_shown(reel)
        released = stock.adjust_reels({reel: length}, actor=self.user, reason="Measured at the cut station")
        return self._recorded(f"Reel {reel} corrected to {self._show(length)}.", released)

    def _swap(self, other: Reel) -> Screen:
        piece = self._reserved()
        released = reassigning.move_reservation(piece, other, actor=self.user, reason=_REASON)
        notice = f"{piece.subitem} now comes from reel {other}. {released}".strip()
        return Screen(Mode.CUT, other.pk, piece.pk, notice=notice, changed=True)

    def _damage(self) -> Screen:
        if not self.reel:
            raise Refusal("Scan the reel first.")
        reel = self.reel = locked(self.reel)
        if reel.length != self.given["on_reel"]:
            raise Conflict(
                f"Reel {reel} now has {self._show(reel.length)}. The damage may be recorded already."
            )
        good, bad = damage.good_and_bad(reel, self.given["good"], self.given["bad"], self._span())
        number = self.given["number"]
        done = damage.record_damage(reel, good=good, bad=bad, number=number, actor=self.user, reason=_REASON)
        part = done.incident.part
        made = f" The outer {self._show(good)} is reel {part}." if part else ""
        return self._recorded(f"{self._show(bad)} recorded as scrap.{made}", done.released, part=part)

    def _recorded(
        self, notice: str, released: Released, piece: Assignment | None = None, part: Reel | None = None
    ) -> Screen:
        assert self.reel
        reel = Reel.objects.get(pk=self.reel.pk)
        waiting = len(cuts.pieces) if (cuts := station.cuts_of(reel)) else 0
        then = f"Put reel {reel} back with {self._show(reel.length)}." if reel.length else ""
        if waiting:
            then = f"Reel {reel} has {waiting} more to cut: scan it again."
        return Screen(
            notice=" ".join(filter(None, (notice, str(released), then, Marks.of(reel).warning(self.unit)))),
            pieces_to_label=[piece.pk] if piece else [],
            # A reel that stays on the stand gets its label after its last cut.
            reels_to_label=[it.pk for it in (part, None if waiting else reel) if it],
            changed=True,
        )

    def _show(self, length: int) -> str:
        return show_length(length, self.unit)


def _who_cut(piece: Assignment) -> str:
    event = piece.subitem.events.filter(action=Event.Action.SUBITEM_SHIPPED).latest("pk")
    who = f" by {event.actor}" if event.actor else ""
    return f"{piece.subitem} was already recorded{who} at {timezone.localtime(event.at):%H:%M}."
