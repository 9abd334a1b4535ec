"""A synthetic ERP that books late, and the real drums and orders that it keeps books of."""

from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import count

from tests.reelsite.sheets.samples import reel_row, subitem_row


@dataclass(frozen=True)
class Style:
    quantity: str  # of a partly shipped line: "left", "original", or "column" for a shipped column
    books: str  # of a cut: the "ordered" length, the "shipped" one, or "all" with cut loss and scrap
    renames: bool  # whether a remnant gets a new number
    lists_empty: bool  # whether an emptied drum stays in the export


@dataclass(eq=False)
class Drum:
    number: str
    plant: str
    real: int
    booked: int
    losses: list = field(default_factory=list)  # (time, length) that the ERP knew of first

    def __repr__(self):
        return f"{self.number} at {self.plant}: {self.real}, booked {self.booked}"


@dataclass(eq=False)
class Line:
    order: str
    number: str
    length: int
    pieces: int
    want_date: date
    received: int = 0  # pieces that the customer really has
    booked: int = 0
    booked_length: int = 0
    cancelled: bool = False

    def __repr__(self):
        return (
            f"{self.order}/{self.number}: {self.pieces}x{self.length} by {self.want_date:%d}, -{self.booked}"
        )

    @property
    def is_open(self):
        return not self.cancelled and self.booked < self.pieces


@dataclass(eq=False)
class Posting:
    """What a clerk has yet to type into the ERP. A correction has no line."""

    at: datetime
    drum: Drum
    taken: int
    line: Line | None = None
    ordered: int = 0
    shipped: int = 0
    pieces: int = 1

    def reversed(self, at):
        return Posting(at, self.drum, -self.taken, self.line, -self.ordered, -self.shipped, -1)


@dataclass
class Export:
    kind: str
    as_of: datetime
    rows: list
    lines: dict  # each line's number, length and pieces at that time


class Erp:
    def __init__(self, style):
        self.style = style
        self.drums, self.lines, self.unposted = [], [], []
        self.drum_called = {}  # by every number that each has had
        self._numbers = count(101)

    def receive(self, length, plant):
        self.make(self.next_number(), plant, length).booked = length

    def make(self, number, plant, length):
        """A drum that is not booked yet."""
        drum = self.drum_called[number] = Drum(number, plant, length, 0)
        self.drums.append(drum)
        return drum

    def next_number(self):
        return f"D{next(self._numbers)}"

    def _number(self, drum):
        drum.number = self.next_number()
        self.drum_called[drum.number] = drum

    def open_lines(self):
        return [line for line in self.lines if line.is_open]

    def book(self, posting):
        drum, line = posting.drum, posting.line
        if not line:
            drum.booked = max(0, drum.booked - posting.taken)
            return
        drum.booked -= {"ordered": posting.ordered, "shipped": posting.shipped}.get(
            self.style.books, posting.taken
        )
        line.booked += posting.pieces
        line.booked_length += posting.ordered
        if self.style.renames and drum.booked > 0:
            self._number(drum)

    def post(self, wanted=lambda posting: True):
        """In order for each drum and line, so a posting brings the earlier ones with it."""
        chosen, touched = [], set()
        for posting in reversed(self.unposted):
            if wanted(posting) or {posting.drum, posting.line} & touched:
                chosen.append(posting)
                touched |= {posting.drum, posting.line} - {None}
        for posting in reversed(chosen):
            self.unposted.remove(posting)
            self.book(posting)
        return chosen

    def stock_export(self, now):
        listed = (drum for drum in self.drums if drum.booked > 0 or self.style.lists_empty)
        return Export("reels", now, [reel_row(it.number, max(0, it.booked), it.plant) for it in listed], {})

    def order_export(self, now):
        rows = [row for line in (self.standing, *self.open_lines()) for row in self._rows(line)]
        lines = {
            it: (it.number, it.length, 0 if it.cancelled else it.pieces)
            for it in (self.standing, *self.lines)
        }
        return Export("orders", now, rows, lines)

    def _rows(self, line):
        shown = line.pieces if self.style.quantity == "original" else line.pieces - line.booked
        column = {"net": True, "shipped_length": line.booked_length}
        extra = column if self.style.quantity == "column" else {}
        return [
            subitem_row(line.order, line.number, line.length, piece, line.want_date, pieces=shown, **extra)
            for piece in range(1, shown + 1)
        ]
