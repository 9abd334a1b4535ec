"""After any sequence of staff's actions, This week's figures are those of the database."""

from collections import Counter
from contextlib import suppress
from datetime import timedelta

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import invariant, rule, run_state_machine_as_test

from inventory import clock
from inventory.models import LedgerEntry
from orders.models import Destination, FreightRate, Subitem, SubitemClass
from reelsite.desk.week.overview import cable_type_statuses
from solver.models import Assignment, Cutting
from solver.services.common.errors import Refusal
from solver.services.planning.promises import Enquiry
from solver.services.planning.snapshot import snapshot
from solver.services.planning.staleness import changes_since
from solver.services.records.promised_orders import reserve
from tests.solver.services.test_any_sequence import EXAMPLES, Desk


class WatchedDesk(Desk):
    the_ledger_adds_up = None  # slow, and the base class has its own test

    @rule(lengths=st.lists(st.sampled_from([300, 500, 900]), min_size=1, max_size=2), forced=st.booleans())
    def promise(self, lengths, forced):
        enquiry = Enquiry(self.company.cable, lengths, together=True, forced=forced)
        with suppress(Refusal):
            reserve(enquiry, f"P{Subitem.objects.count()}", clock.today() + timedelta(60), actor=None)
            self.done["reserve"] += 1

    @rule(lateness=st.sampled_from([-2, -1, 0]), forced=st.booleans(), linkup=st.sampled_from(["", "B"]))
    def order_for_far_away(self, lateness, forced, linkup):
        far = {"destination": Destination.objects.get(), "forced": forced, "linkup": linkup}
        self.newcomers.add(self.company.subitem(400, lateness, f"F{Subitem.objects.count()}", **far).pk)

    @invariant()
    def the_figures_are_those_of_the_database(self):
        (row,) = cable_type_statuses()
        now, statuses = row.now, Counter(Subitem.objects.values_list("status", flat=True))
        assert (now.to_cut, now.cut) == (statuses["reserved"], Assignment.objects.filter(state="cut").count())
        assert now.filled + len(now.unfilled) <= statuses["open"] + statuses["reserved"] + statuses["shipped"]

        pieces = snapshot(self.company.cable, clock.today()).problem.pieces
        due = {label: piece.lateness for label, piece in pieces.items() if piece.due}
        labels = dict(Subitem.objects.values_list("pk", "label"))
        listed = {labels[item.pk]: item.lateness for item in now.unfilled if not item.stopped}
        assert not {labels[item.pk] for item in now.unfilled if item.stopped} & pieces.keys()
        proposed = row.plan.choice if row.to_review else {}
        beside_the_plan = {label: lateness for label, lateness in due.items() if label not in proposed}
        if proposed and changes_since(row.plan):
            assert beside_the_plan.items() <= listed.items() <= due.items()
            self.done["stale"] += 1
        else:
            assert (listed, now.proposed) == (beside_the_plan, len(proposed))
        if not (now.to_cut or now.proposed):
            lost = LedgerEntry.objects.filter(kind__in=["cut_loss", "scrap"]).values_list("change", flat=True)
            over = Cutting.objects.filter(undone_at=None).values_list("over_shipment", flat=True)
            assert now.waste == sum(over) - sum(lost)
        self.done["unfilled"] += bool(listed)


def test_this_weeks_figures_hold_after_any_sequence_of_actions(company):
    far, done = Destination.objects.create(name="Far"), Counter()
    for plant, days in ((company.east, 2), (company.west, 9)):
        FreightRate.objects.create(plant=plant, destination=far, rate=1, transit_days=days)
    prepared = SubitemClass.objects.create(name="prepared", tolerance=4, cut_allowance=5)
    run_state_machine_as_test(
        lambda: WatchedDesk(company, prepared, done),
        settings=settings(
            max_examples=EXAMPLES // 3,
            stateful_step_count=20,
            derandomize=True,
            database=None,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )
    assert {"reserve", "unfilled"} <= set(+done)
