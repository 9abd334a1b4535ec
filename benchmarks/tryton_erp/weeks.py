"""A synthetic company's weeks: its office works in Tryton, and its shipping desk in Reelsite."""

from __future__ import annotations

import os
from collections import Counter
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from random import Random

from benchmarks.tryton_erp.process import Tryton
from inventory import clock
from inventory.models import CableType, Plant, Reel
from orders.models import Subitem
from reelsite.exchange import receiving, sending
from reelsite.exchange.folder import Folder
from solver.models import Assignment, Cutting, Difference, Movement, RunSettings
from solver.services.books import importing, unposted
from solver.services.common.reservations import by_reel, live
from solver.services.planning import approval
from solver.services.records import cutting, stock
from solver.services.reports.consistency import audit
from solver.services.running import jobs, runs

PLANTS, CABLE_TYPES = ["East", "West"], ["CU-4", "CU-12", "FIBRE-48"]
CUSTOMERS = ["Harbour Power", "Hill Telecom", "Metro Rail", "Valley Water"]
MONDAY, THURSDAY, FRIDAY = 0, 3, 4
LONGEST_DELAY_DAYS = 7


class Weeks:
    def __init__(self, tryton: Tryton, exchange: Path, seed: int) -> None:
        self.tryton, self.folder, self.random = tryton, Folder(exchange, quiet_seconds=0), Random(seed)
        self.counts: Counter[str] = Counter()
        self._numbers, self._faults = count(1), list[str]()
        self._due: dict[Path, datetime] = {}

    def live(self, weeks: int) -> None:
        self.tryton("set_up", PLANTS, CABLE_TYPES, CUSTOMERS)
        self.folder.prepare()
        RunSettings.objects.update_or_create(pk=1, defaults={"method": "constructive"})
        today = clock.now().replace(hour=6, minute=0)
        start = today - timedelta(weeks=weeks + 2, days=today.weekday())
        # In the last week and a day nothing new happens, and Tryton catches up.
        for number in range(7 * weeks + LONGEST_DELAY_DAYS + 1):
            morning, working = start + timedelta(days=number), number < 7 * weeks
            day = morning.weekday()
            with clock.set_to(morning):
                if working and day == MONDAY:
                    self._receive_and_sell(first=not number)
                if working and day == THURSDAY:
                    self._amend_and_count()
                self._post_batches()
                if day in (MONDAY, THURSDAY):
                    self._export()
            with clock.set_to(morning + timedelta(hours=1)):
                self._exchange()
                if working and day == MONDAY:
                    self._plan()
            with clock.set_to(morning + timedelta(hours=5)):
                if working and day <= FRIDAY:
                    self._work_the_floor()
                self._exchange()

    def _receive_and_sell(self, first: bool) -> None:
        pick, today = self.random.choice, clock.today()
        reels = [
            (f"R{next(self._numbers):04}", pick(CABLE_TYPES), pick(PLANTS), self.random.randint(900, 5000))
            for _ in range(24 if first else 9)
        ]
        self.tryton("receive", reels)
        orders = [
            (pick(CUSTOMERS), today, today + timedelta(days=pick([7, 14, 14, 21])), self._lines())
            for _ in range(10)
        ]
        self.tryton("sell", orders)
        self.counts.update({"reels received": len(reels), "lines ordered": sum(len(it[3]) for it in orders)})

    def _lines(self) -> list[tuple[str, int]]:
        """Often alike, which is what makes an export hard to read."""
        lines = [(self.random.choice(CABLE_TYPES), 50 * self.random.randint(4, 40)) for _ in range(2)]
        return self.random.choices(lines, k=self.random.randint(1, 4))

    def _amend_and_count(self) -> None:
        """The office asks the desk first, so it changes no line that has been cut."""
        uncut = Subitem.objects.filter(status__in=["open", "reserved"], movements=None).order_by("pk")
        for subitem in self._some(list(uncut), 3):
            length = self.random.choice([0, subitem.length - 100, subitem.length + 150])
            self.tryton("amend", int(subitem.line), length)
            self.counts["lines changed in Tryton" if length else "lines cancelled in Tryton"] += 1
        behind = unposted.unposted_movements().values("reel")
        idle = (
            Reel.objects.filter(length__gt=300).exclude(pk__in=behind).exclude(pk__in=live().values("reel"))
        )
        for reel in self._some(list(idle.order_by("pk")), 1):
            self.tryton("count", reel.number, reel.plant.name, -self.random.randint(10, 90))
            self.counts["reels recounted in Tryton"] += 1

    def _post_batches(self) -> None:
        """In order, each up to a week after it was written."""
        for path, due in sorted(self._due.items()):
            if due > clock.now():
                return
            self.counts["movements booked in Tryton"] += self.tryton("post", path)
            del self._due[path]

    def _export(self) -> None:
        for path in self.tryton("export", self.folder.root):
            os.utime(path, (clock.now().timestamp(),) * 2)

    def _exchange(self) -> None:
        for _ in sending.send_all(self.folder):
            self.counts["batches"] += 1
        for path in sorted(self.folder.out.glob("*.csv")):
            if path not in self._due:
                self._due[path] = clock.now() + timedelta(days=self.random.randrange(LONGEST_DELAY_DAYS))
        for taken in receiving.receive_all(self.folder):
            self.counts["exports imported"] += 1
            self._faults += [taken.report] if taken.failed else []
        for difference in Difference.objects.order_by("pk"):
            self._answer(difference)

    def _answer(self, difference: Difference) -> None:
        """A change that costs a reservation needs a person's word. Any other question is a fault."""
        if difference.question == "conflict" and difference.kind == "orders":
            importing.answer(difference, "apply", actor=None)
            self.counts["questions, about a change that releases a reservation"] += 1
        elif difference.created_at == clock.now():
            self._faults.append(f"Asked on {clock.today()} about {difference}: {difference.evidence}")

    def _plan(self) -> None:
        run = runs.open_run("on_demand", list(CableType.objects.order_by("name")), None)
        for job in run.jobs.order_by("pk"):
            jobs.work(job.pk)
            job.refresh_from_db()
            assert job.plan, job.error
            approval.approve(job.plan, actor=None)

    def _work_the_floor(self) -> None:
        random, by = self.random, {"actor": None, "reason": "Synthetic"}
        for pieces in by_reel(live().filter(subitem__differences=None).order_by("pk")).values():
            if random.random() > 0.3:
                continue
            reel, piece = Reel.objects.get(pk=pieces[0].reel_id), pieces[0]
            roomy = reel.length - sum(it.length + it.cut for it in pieces) > 50
            chosen = pieces[: random.randint(1, len(pieces))]
            real = {piece: piece.length + random.randint(0, piece.tolerance)} if roomy else {}
            cutting.record_cuts(chosen, shipped=real, actor=None)
            self.counts["pieces cut"] += len(chosen)
        recent = Cutting.objects.filter(undone_at=None, at__gte=clock.now() - timedelta(days=2)).order_by(
            "pk"
        )
        for cut in self._some(list(recent), int(random.random() < 0.2)):
            if cut.reel.ledger.latest("pk") in cut.entries.all():
                cutting.undo_cut(cut, **by)
                self.counts["cuts undone"] += 1
        idle = Reel.objects.filter(length__gt=300).exclude(pk__in=live().values("reel")).order_by("pk")
        for reel in self._some(list(idle), int(random.random() < 0.3)):
            if random.random() < 0.6:
                stock.adjust_reels({reel: reel.length + random.randint(-60, 20)}, **by)
                self.counts["reels recounted here"] += 1
            else:
                stock.transfer_reel(reel, Plant.objects.exclude(pk=reel.plant_id).get(), **by)
                self.counts["reels transferred here"] += 1

    def _some(self, rows: list, most: int) -> list:
        return self.random.sample(rows, min(most, len(rows)))

    def faults(self) -> list[str]:
        """Every way in which the two books differ, and anything else that went wrong on the way."""
        theirs = self.tryton("books")
        shipped = dict(Assignment.objects.filter(state="cut").values_list("subitem__label", "ship_length"))
        ours = {
            "stock": {f"{it} at {it.plant}": it.length for it in Reel.objects.filter(length__gt=0)},
            "lines": {
                it.label: [0 if it.status == "cancelled" else it.length, shipped.get(it.label, 0)]
                for it in Subitem.objects.all()
            },
        }
        self.counts.update({"reels compared": len(theirs["stock"]), "lines compared": len(theirs["lines"])})
        unequal = [
            f"{name}: {theirs[book].get(name)} in Tryton, and {ours[book].get(name)} here."
            for book in ours
            for name in sorted(ours[book].keys() | theirs[book].keys())
            if ours[book].get(name) != theirs[book].get(name)
        ]
        left = [f"{it} of reel {it.reel} is still unposted." for it in unposted.unposted_movements()]
        left += [f"{it} of reel {it.reel} is in no batch." for it in Movement.objects.filter(batch=None)]
        return [*self._faults, *unequal, *left, *audit()]
