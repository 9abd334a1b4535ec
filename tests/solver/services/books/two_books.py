"""Reelsite beside the synthetic ERP: what each party can do, and what must then be true."""

import re
from collections import Counter, defaultdict
from datetime import UTC, datetime, timedelta

from django.db import transaction
from django.db.models import Max

from inventory import clock
from inventory.models import Reel
from orders.models import Subitem
from solver.models import Assignment, Cutting, Difference, ErpHabits, ErpReel, Movement, MovementBatch
from solver.services.books import importing
from solver.services.books.batch import Batch, Decisions
from solver.services.books.rows import Kind
from solver.services.common.open_questions import subitems_in_doubt
from solver.services.planning import approval
from solver.services.records import cutting, stock
from solver.services.records.cut_sheets import cut_sheet
from solver.services.reports.consistency import audit
from tests.company import fresh
from tests.solver.services.books.erp import Erp, Line, Posting
from tests.solver.services.books.floor_steps import FLOOR_STEPS, FloorSteps

LENGTHS = (300, 450, 600, 600, 900)
WAITING = ("open", "reserved")
WHY = {"actor": None, "reason": "a test"}
OPENING = ("receive", "receive", "receive", "order", "order", "exchange", "plan")
STEPS = (
    *("order", "change_length", "change_date", "change_quantity", "cancel", "renumber"),
    *("receive", "count", "measure", "export", "import_any", "exchange", "exchange", "exchange"),
    *("plan", "plan", "cut", "cut", "cut", "miscut", "cut_in_the_erp", "record_late", "mistake", "undo"),
    *("post", "post", "answer", "answer"),
    *FLOOR_STEPS,
)


def one_of(rng, things):
    things = list(things)
    return rng.choice(things) if things else None


class TwoBooks(FloorSteps):
    def __init__(self, company, style, style_is_known=False):
        self.company, self.erp = company, Erp(style)
        self.now = datetime(2024, 1, 8, 6, tzinfo=UTC)
        self.exports, self.imported = [], []
        # An export with no rows is asked about, as a failed one. This order is never due.
        self.erp.standing = Line("SO0", "1", 100, 1, self.now.date() + timedelta(days=700))
        self.unrecorded = []  # (drum, line, length) of cuts that the ERP heard of first
        self.cut_in_erp, self.ever_mistaken = [], set()
        self.lowered_at = {}
        self.mistakes = {}  # the postings of cuts that were recorded and never made
        self.seen, self.log = Counter(), []
        if style_is_known:
            quantity = "original" if style.quantity == "original" else "left"
            ErpHabits(quantity=quantity, remnant_number="new" if style.renames else "same").save()

    def do(self, step, rng, wait=timedelta(hours=3)):
        self.now += wait
        with clock.set_to(self.now):
            getattr(self, step)(rng)

    def note(self, step, *facts):
        self.seen[step] += 1
        self.log.append(f"{self.now:%m-%d %H:%M} {step} {' '.join(map(str, facts))}")

    # In the ERP

    def order(self, rng):
        order = f"SO{len({line.order for line in self.erp.lines}) + 1}"
        for number in range(1, rng.randint(1, 3) + 1):
            wanted = clock.today() + timedelta(days=rng.choice((7, 7, 14)))
            line = Line(order, str(number), rng.choice(LENGTHS), rng.randint(1, 3), wanted)
            self.erp.lines.append(line)
            self.note("order", line)

    def receive(self, rng):
        self.erp.receive(rng.choice((920, 1394, 2000, 2000, 3000, 5000)), rng.choice(("East", "West")))
        self.note("receive", self.erp.drums[-1])

    def _line_to_change(self, rng):
        """A clerk first books what the line has shipped."""
        if line := one_of(rng, self.erp.open_lines()):
            self._post(lambda posting: posting.line is line)
        doubted = any(it.line is line for postings in self.mistakes.values() for it in postings)
        return line if line and line.is_open and not doubted else None

    def change_length(self, rng):
        if line := self._line_to_change(rng):
            line.length = rng.choice(LENGTHS)
            self.note("change_length", line)

    def change_date(self, rng):
        if line := one_of(rng, self.erp.open_lines()):
            line.want_date -= timedelta(days=rng.randint(1, 3))
            self.note("change_date", line)

    def change_quantity(self, rng):
        if line := self._line_to_change(rng):
            line.pieces = max(line.booked + 1, line.pieces + (change := rng.choice((-1, 1, 2))))
            if change < 0 and self.erp.style.quantity == "left":
                self.lowered_at[line.order] = self.now
            self.note("change_quantity", line)

    def cancel(self, rng):
        if line := self._line_to_change(rng):
            line.cancelled = True
            self.note("cancel", line)

    def renumber(self, rng):
        # A closed line whose cut is undone reopens, and no ERP lets another line take its number.
        may_reopen = {it.order for it in self.erp.lines if it in self.ever_mistaken and not it.is_open}
        if line := one_of(rng, (it for it in self.erp.open_lines() if it.order not in may_reopen)):
            lines, step = [it for it in self.erp.open_lines() if it.order == line.order], rng.choice((1, 10))
            for number, each in enumerate(lines, 1):
                each.number = str(number * step)
            self.note("renumber", *lines)

    def _drum_to_count(self, rng):
        doubted = {it.drum for postings in self.mistakes.values() for it in postings}
        if self.erp.style.renames or self.erp.style.quantity == "original":
            # Its drop may be all that an export shows of a cut, and a count would hide that.
            doubted |= {drum for drum, _, _ in self.unrecorded}
        return one_of(rng, (drum for drum in self.erp.drums if drum.real > 700 and drum not in doubted))

    def count(self, rng):
        if drum := self._drum_to_count(rng):
            self._post(lambda posting: posting.drum is drum)
            drum.losses.append((self.now, loss := rng.choice((37, 150, 600))))
            drum.real = drum.booked = drum.real - loss
            self.note("count", drum)

    def post(self, rng):
        if first := one_of(rng, self.erp.unposted):
            self._post(lambda posting: posting is first or rng.random() < 0.5)

    def _post(self, wanted):
        posted = self.erp.post(wanted)
        for cut, postings in self.mistakes.items():
            if set(postings) & set(posted):
                last = MovementBatch.objects.aggregate(last=Max("number", default=0))["last"]
                cut.movements.filter(batch=None).update(batch=MovementBatch.objects.create(number=last + 1))
        for it in posted:
            self.note("post", it.drum.number, -it.taken, it.line and f"{it.line.order}/{it.line.number}")

    def export(self, rng):
        self.exports.append(rng.choice((self.erp.stock_export, self.erp.order_export))(self.now))

    # Between the two

    def import_any(self, rng):
        """Late, twice or out of order."""
        if export := one_of(rng, self.exports[-5:]):
            self._import(export, complete=export.kind == "orders" or rng.random() < 0.7)

    def exchange(self, rng, stock_first=None):
        both = [self.erp.stock_export(self.now), self.erp.order_export(self.now)]
        self.exports += both
        for export in both if stock_first or rng.random() < 0.7 else reversed(both):
            self._import(export, complete=True)

    def _import(self, export, complete):
        if export.kind == "reels" and not export.rows:
            return
        rows = [row._replace(row=number) for number, row in enumerate(export.rows, 2)]
        plants = ("East", "West") if export.kind == "reels" else ()
        batch = Batch(Kind(export.kind), rows, "erp", export.as_of, complete, plants if complete else ())
        report = importing.apply(batch, actor=None, decisions=Decisions(later=True))
        self.imported = sorted([*self.imported, export], key=lambda it: it.as_of)
        self.seen["rows"] += len(rows)
        self.note("import", export.kind, f"{export.as_of:%m-%d %H:%M}", "complete" if complete else "part")
        self._note_report(report)

    def _note_report(self, report):
        self.seen.update(f"asked: {difference.question}" for difference in report.new_differences)
        told = (change for change in report.changes if change.outcome != "unchanged")
        self.log += [f"      {change.name} {change.outcome}: {change.detail}" for change in told]

    def _newest(self, kind):
        return next((export for export in reversed(self.imported) if export.kind == kind), None)

    # At the desk and on the floor

    def plan(self, rng):
        if not Subitem.objects.filter(status="open", length__gt=100).exclude(pk__in=subitems_in_doubt()):
            return
        plan = self.company.plan()
        if pieces := list(plan.assignments.select_related("reel", "subitem")):
            approval.approve(plan, actor=None)
            self.note("plan", *(f"{piece.subitem}:{piece.reel}" for piece in pieces))
            self._check_promises({self._drum(piece.reel) for piece in pieces})

    def _drum(self, reel):
        return self.erp.drum_called[reel.number.split()[0]]

    def _line(self, subitem):
        """The line that had its number and length in the newest export that could have made it."""
        for export in reversed(self.imported):
            same = [it for it in export.lines if it.order == subitem.order.number]
            same = [it for it in same if export.lines[it][:2] == (subitem.line, subitem.length)]
            if same:
                return max(same, key=lambda it: export.lines[it][2] - it.received)
        raise AssertionError(f"The ERP never listed {subitem} at {subitem.length}.")

    def _next_cut(self, rng, most=3):
        """The floor ticks off what it has cut, so it leaves a drum or line alone until that is recorded."""
        ticked = {thing for drum, line, _ in self.unrecorded for thing in (drum, line.order)}
        ticked |= {thing for all_of in self.mistakes.values() for it in all_of for thing in (it.drum,)}
        # Where an export shows only what is left, one piece fewer looks just like the booking of a cut.
        ticked |= {order for order, at in self.lowered_at.items() if at > self._newest("orders").as_of}
        sheets = [
            sheet for sheet in cut_sheet(Assignment.objects.all()) if self._drum(sheet.reel) not in ticked
        ]
        if not (sheet := one_of(rng, sheets)):
            return None
        pieces = [it.assignment for it in sheet.pieces if it.assignment.subitem.order.number not in ticked]
        chosen = rng.sample(pieces, min(len(pieces), rng.randint(1, most)))
        return one_of(rng, cut_sheet(Assignment.objects.filter(pk__in=[piece.pk for piece in chosen])))

    def _postings(self, sheet):
        drum, postings, left = self._drum(sheet.reel), [], sheet.reel.length
        for piece in sheet.pieces:
            line, ordered = self._line(piece.assignment.subitem), piece.assignment.length
            postings.append(
                Posting(self.now, drum, left - piece.left_after, line, ordered, piece.ship_length)
            )
            left = piece.left_after
        return postings

    def cut(self, rng, wasted=0, most=3):
        if not (sheet := self._next_cut(rng, most)):
            return
        drum, postings = self._drum(sheet.reel), self._postings(sheet)
        if drum.real != sheet.reel.length and sheet.left < sheet.reel.length - drum.real + 10:
            self._measure(sheet.reel)  # the cable would run out
            return
        wasted = wasted if min(sheet.left, drum.real - sheet.reel.length + sheet.left) > wasted else 0
        drum.real -= sum(posting.taken for posting in postings) + wasted
        pieces = [piece.assignment for piece in sheet.pieces]
        cutting.record_cuts(pieces, actor=None, left={sheet.reel: drum.real} if wasted else None)
        self.erp.unposted += [*([Posting(self.now, drum, wasted)] if wasted else []), *postings]
        self.note("miscut" if wasted else "cut", sheet.reel, *(it.subitem for it in pieces), drum.real)
        self._ship(postings)

    def miscut(self, rng):
        """Some cable is spoilt, and the remnant is measured."""
        self.cut(rng, wasted=rng.choice((20, 140)))

    def _ship(self, postings):
        for posting in postings:
            posting.line.received += 1
        lines = self._newest("orders").lines
        for order in {posting.line.order for posting in postings}:
            mine = [line for line in lines if line.order == order]
            before = sum(posting.line.order == order for posting in postings)
            owed = sum(
                max(0, lines[it][2] - it.received + sum(p.line is it for p in postings)) for it in mine
            )
            assert before <= owed, f"{order} ships more than was ordered."

    def cut_in_the_erp(self, rng):
        sheet = self._next_cut(rng, most=1)
        if sheet and (drum := self._drum(sheet.reel)).real == sheet.reel.length:
            [posting] = self._postings(sheet)
            if not posting.line.is_open or posting.line.length != posting.ordered:
                return  # the ERP would not take it
            if {drum, posting.line} & self.ever_mistaken:
                return  # with a reversal it adds up to no change, which no export can show
            if sheet.reel.parent_id and not ErpReel.objects.filter(reel=sheet.reel).exists():
                return  # a part that is made and used up between two exports shows in neither
            self.cut_in_erp += [posting.line, drum]
            drum.real -= posting.taken
            drum.losses.append((self.now, posting.taken))
            self.erp.unposted.append(posting)
            self.unrecorded.append((drum, posting.line, sheet.pieces[0].assignment))
            self.note("cut_in_the_erp", sheet.reel, sheet.pieces[0].assignment.subitem, drum.real)
            self._post(lambda it: it is posting)
            self._ship([posting])

    def record_late(self, rng):
        self._forget_recorded()
        late = one_of(rng, self.unrecorded)
        if late and (sheets := cut_sheet(Assignment.objects.filter(pk=late[2].pk))):
            cutting.record_cuts([late[2]], actor=None, left={sheets[0].reel: late[0].real})
            self.unrecorded.remove(late)
            self.note("record_late", late[2].subitem)

    def _forget_recorded(self):
        for late in list(self.unrecorded):
            drum, _, piece = late
            cuts = Movement.objects.filter(origin="erp", pieces=1, subitem__order=piece.subitem.order_id)
            if cuts.filter(at__gte=drum.losses[-1][0]).exists():
                self.unrecorded.remove(late)

    def measure(self, rng):
        drum = self._drum_to_count(rng)
        reels = [reel for reel in Reel.objects.filter(length__gt=0) if self._drum(reel) is drum]
        if reels and not any(it is drum for it, _, _ in self.unrecorded):
            drum.real -= (loss := rng.choice((23, 110)))
            self.erp.unposted.append(Posting(self.now, drum, loss))
            self._measure(reels[0])

    def _measure(self, reel):
        stock.adjust_reels({reel: self._drum(reel).real}, **WHY)
        self.note("measure", reel, self._drum(reel).real)

    def mistake(self, rng):
        """A cut is recorded that nobody made."""
        if sheet := self._next_cut(rng, most=1):
            [posting] = postings = self._postings(sheet)
            if posting.line.cancelled or posting.line.received >= posting.line.pieces:
                return  # once undone, it is wanted here until staff cancel it
            self.ever_mistaken |= {posting.drum, posting.line}
            cutting.record_cuts([sheet.pieces[0].assignment], actor=None)
            self.mistakes[Cutting.objects.latest("pk")] = postings
            self.erp.unposted += postings
            self.note("mistake", sheet.reel, sheet.pieces[0].assignment.subitem)

    def undo(self, rng):
        if cut := one_of(rng, self.mistakes):
            [posting] = self.mistakes.pop(cut)
            length = posting.drum.real if cutting.counted_since(cut) else None
            cutting.undo_cut(cut, length=length, **WHY)
            if posting in self.erp.unposted:
                self.erp.unposted.remove(posting)
            else:
                self.erp.unposted.append(posting.reversed(self.now))
            self.note("undo", cut.reel, length)

    # Answering truthfully

    def answer(self, rng):
        if difference := one_of(rng, Difference.objects.order_by("pk")):
            truthful = self._about_a_reel if difference.kind == "reels" else self._about_a_line
            given = truthful(difference, dict(difference.answers))
            self.note("answer", difference, given, dict(difference.answers).get(given, ""))
            self._note_report(importing.answer(difference, given, actor=None))
            self._forget_recorded()

    def _about_a_reel(self, difference, answers):
        drum = self.erp.drum_called[difference.name.split()[0]]
        if difference.takes_length:
            mistaken = (it.taken for all_of in self.mistakes.values() for it in all_of if it.drum is drum)
            return str(max(0, drum.real - sum(mistaken)))
        if difference.question == "cut":
            cut = [fresh(late[2].subitem).label.split("#")[0] for late in self.unrecorded if late[0] is drum]
            fitting = (key for key, words in answers.items() if re.findall(r"SO\d+/\d+", words) == cut)
            return next(fitting, "apply") if cut else "apply"
        if "new" in answers:
            named = {key: re.search(r"left of (\S+)", words) for key, words in answers.items()}
            return next(
                (key for key, it in named.items() if it and self.erp.drum_called[it[1]] is drum), "new"
            )
        return "apply"

    def _about_a_line(self, difference, answers, depth=0):
        """A person reads the words. This tries each answer, and keeps one that leaves the right pieces."""
        if "original" in answers:
            return "original" if self.erp.style.quantity == "original" else "left"
        order, _, number = difference.name.partition("/")
        lines = next(it for it in self.imported if it.kind == "orders" and it.as_of == difference.as_of).lines
        if yes := answers.keys() & {"record", "shipped"}:
            # A line that the export lists goes by its number there.
            cut = [
                piece
                for _, line, piece in self.unrecorded
                if line.order == order
                and number.split()[0]
                == (lines[line][0] if "record" in yes else fresh(piece.subitem).line.split()[0])
            ]
            return next(
                (key for key in answers if key == f"shipped{len(cut)}"), yes.pop() if cut else "apply"
            )
        if len(answers.keys() - {"skip"}) == 1:
            return next(iter(answers))

        def errors(answer):
            with transaction.atomic():
                importing.answer(difference, answer, actor=None)
                for _ in range(4 if depth < 2 else 0):
                    if further := Difference.objects.filter(
                        kind="orders", subject=difference.subject
                    ).first():
                        given = self._about_a_line(further, dict(further.answers), depth + 1)
                        importing.answer(further, given, actor=None)
                waiting, owed = self._waiting(), self._owed(lines)
                transaction.set_rollback(True)
            wrong = (waiting - owed) + (owed - waiting)
            return sum(pieces for (number, _), pieces in wrong.items() if number == order)

        return min((key for key in answers if key != "skip"), key=errors)

    # What must be true

    def _waiting(self):
        return Counter(Subitem.objects.filter(status__in=WAITING).values_list("order__number", "length"))

    def _owed(self, lines):
        owed = Counter()
        for line, (_, length, pieces) in lines.items():
            mistaken = sum(it.line is line for postings in self.mistakes.values() for it in postings)
            owed[line.order, length] += max(0, pieces - line.received - mistaken)
        return +owed

    def _check_promises(self, drums):
        heard = self._newest("reels").as_of
        promised = defaultdict(int)
        for piece in Assignment.objects.filter(state="reserved").select_related("reel"):
            if all(piece != late[2] for late in self.unrecorded):
                promised[self._drum(piece.reel)] += piece.length
        for drum in drums:
            known = drum.real + sum(length for at, length in drum.losses if at > heard)
            assert promised[drum] <= known, f"{promised[drum]} is promised from {drum}."

    def catch_up(self, rng):
        while self.mistakes:
            self.do("undo", rng)
        self._post(lambda posting: True)
        for wait in (timedelta(hours=3), timedelta(days=11)):
            self.do("exchange", rng, wait)
            for _ in range(60):
                if not Difference.objects.exists():
                    break
                self.do("answer", rng, timedelta(minutes=1))
        assert not Difference.objects.exists(), "Truthful answers did not settle it."

    def check_that_the_books_are_true(self, rng=None):
        in_stock = Counter()
        for reel in Reel.objects.filter(length__gt=0):
            in_stock[self._drum(reel)] += reel.length
        for drum in self.erp.drums:
            # Of a cut that only the ERP knows, nobody may have booked the cut loss.
            most = max(drum.real, drum.booked) if drum in self.cut_in_erp else drum.real
            assert drum.real <= in_stock[drum] <= most, drum
        waiting, owed = self._waiting(), self._owed(self.erp.order_export(self.now).lines)
        assert waiting == owed, f"Too many wait: {waiting - owed}. Too few: {owed - waiting}."
        shipped = Counter(Subitem.objects.filter(status="shipped").values_list("order__number", flat=True))
        received = Counter(line.order for line in self.erp.lines for _ in range(line.received))
        # A piece that was cut in the ERP alone may only have been closed here.
        assert (
            received - Counter(it.order for it in self.cut_in_erp if isinstance(it, Line))
            <= shipped
            <= received
        )
        assert audit() == []
