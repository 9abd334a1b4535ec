"""The cutting floor's steps in the state machine: miscuts, consent, damage, and another reel."""

from contextlib import suppress

from inventory.models import Reel
from solver.services.common.errors import Refusal
from solver.services.common.open_questions import safe_lengths, subitems_in_doubt
from solver.services.floor import damage, miscuts, reassigning
from tests.company import fresh
from tests.solver.services.books.erp import Posting

FLOOR_STEPS = ("cut_wrong", "cut_wrong", "consent", "damage", "other_reel")


class FloorSteps:
    def _is_as_booked(self, reel):
        """Its drum holds what Reelsite says, and nothing waits to be recorded, undone or answered."""
        busy = {drum for drum, _, _ in self.unrecorded}
        busy |= {it.drum for postings in self.mistakes.values() for it in postings}
        drum = self._drum(reel)
        return drum.real == reel.length and drum not in busy and reel.pk not in safe_lengths()

    def _book_incident(self, reel, part, line=None, ordered=0, shipped=0):
        drum, taken = self._drum(reel), reel.length - fresh(reel).length
        drum.real -= taken
        self.erp.unposted.append(Posting(self.now, drum, taken, line, ordered, shipped))
        if line:
            self._ship(self.erp.unposted[-1:])
        if part:
            new = self.erp.make(part.number, drum.plant, part.length)
            self.erp.unposted.append(Posting(self.now, new, -part.length))

    def _book_cut(self, piece, reel):
        self._book_incident(reel, None, self._line(piece.subitem), piece.length, fresh(piece).ship_length)

    def cut_wrong(self, rng):
        if not ((sheet := self._next_cut(rng, most=1)) and self._is_as_booked(sheet.reel)):
            return
        piece = sheet.pieces[0].assignment
        if (length := piece.length + rng.choice((-45, -8, 15, 60))) >= sheet.reel.length:
            return
        outcome = rng.choice(miscuts.outcomes_for(piece, length))
        number = self.erp.next_number()
        done = miscuts.record_miscut(piece, outcome, length=length, number=number, actor=None)
        self.note("cut_wrong", sheet.reel, piece.subitem, length, outcome, done.incident.part)
        if outcome == "trim":
            self._book_cut(piece, sheet.reel)
        else:
            self._book_incident(sheet.reel, done.incident.part)

    def consent(self, rng):
        ticked = {line.order for _, line, _ in self.unrecorded}
        for it in miscuts.set_aside().exclude(piece__subitem__in=subitems_in_doubt()).order_by("pk")[:1]:
            if self._is_as_booked(it.part) and it.piece.subitem.order.number not in ticked:
                with suppress(Refusal):  # it has been counted since
                    miscuts.ship_over_long(it.piece.subitem, actor=None, reason="a test")
                    self.note("consent", it.part, it.piece.subitem)
                    self._book_cut(it.piece, it.part)

    def damage(self, rng):
        if reels := [*filter(self._is_as_booked, Reel.objects.filter(length__gt=900).order_by("pk"))]:
            reel, good, bad = rng.choice(reels), rng.choice((0, 333, 710)), rng.choice((12, 85))
            done = damage.record_damage(reel, good=good, bad=bad, number=self.erp.next_number(), actor=None)
            self.note("damage", reel, good, bad, done.incident.part)
            self._book_incident(reel, done.incident.part)

    def other_reel(self, rng):
        if sheet := self._next_cut(rng, most=1):
            others = Reel.objects.filter(length__gt=0, plant=sheet.reel.plant).order_by("pk")
            for reel in filter(self._is_as_booked, others):
                with suppress(Refusal):
                    reassigning.move_reservation(sheet.pieces[0].assignment, reel, actor=None)
                    return self.note("other_reel", sheet.pieces[0].assignment.subitem, reel)
        return None
