"""Whatever staff do, in whatever order, no cable is promised twice and the books add up."""

import os
from collections import Counter, defaultdict

from django.db import connection, transaction
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from inventory.models import LedgerEntry, Reel
from orders.models import Subitem, SubitemClass
from solver.models import Assignment, Cutting, Event, Plan
from solver.services.common.errors import Refusal
from solver.services.planning import approval, editing
from solver.services.records import cutting, stock, subitems
from solver.services.records.orders import change_order
from solver.services.reports.consistency import audit
from solver.services.running import runs

EXAMPLES = int(os.environ.get("REELSITE_TEST_SEQUENCES", 30))
WHY = {"actor": None, "reason": "a test"}

picks = st.integers(0, 999)
reel_lengths = st.sampled_from([500, 906, 1006, 1110, 1320, 1416, 1500, 2400])
orders = st.fixed_dictionaries(
    {
        "length": st.sampled_from([300, 400, 500, 900]),
        "lateness": st.sampled_from([0, 0, 1, -1]),
        "linkup": st.sampled_from(["", "A", "A", "B"]),
        "prepared": st.booleans(),
    }
)


def pick(rows, number):
    rows = list(rows.order_by("pk"))
    return rows[number % len(rows)] if rows else None


def reserved():
    return Assignment.objects.filter(state="reserved")


def books():
    return Event.objects.count(), LedgerEntry.objects.count(), list(reserved().order_by("pk"))


class Writes:
    """Notes any SQL that could change a row."""

    seen = False

    def __call__(self, execute, sql, *arguments):
        self.seen |= not sql.startswith(("SELECT", "SAVEPOINT", "RELEASE", "ROLLBACK"))
        return execute(sql, *arguments)


class Desk(RuleBasedStateMachine):
    def __init__(self, company, prepared, done):
        super().__init__()
        self.company, self.prepared, self.done = company, prepared, done
        self.plants = [company.east, company.west]
        self.newcomers = set()
        self.start, self.writes = transaction.savepoint(), Writes()
        connection.execute_wrappers.append(self.writes)

    def teardown(self):
        connection.execute_wrappers.remove(self.writes)
        transaction.savepoint_rollback(self.start)

    def attempt(self, service, target, *args, **kwargs):
        if not target or target == [None]:
            return False
        before = books()
        try:
            service(target, *args, **kwargs)
        except Refusal:
            assert books() == before
            return False
        self.done[service.__name__] += 1
        return True

    @initialize(lengths=st.lists(reel_lengths, min_size=3, max_size=4), wanted=st.lists(orders, min_size=4))
    def begin_with_an_approved_week(self, lengths, wanted):
        for number, length in enumerate(lengths):
            self.receive(length, number)
        for terms in wanted[:6]:
            self.order(terms)
        self.solve_and_approve()

    @rule(length=reel_lengths, plant=picks)
    def receive(self, length, plant):
        self.company.reel(length, self.plants[plant % 2], number=f"R{Reel.objects.count()}")

    @rule(terms=orders)
    def order(self, terms):
        kind, order = self.prepared if terms["prepared"] else None, f"SO{Subitem.objects.count()}"
        made = self.company.subitem(
            terms["length"], terms["lateness"], order, linkup=terms["linkup"], subitem_class=kind
        )
        self.newcomers.add(made.pk)

    @rule()
    def solve(self):
        self.company.plan()

    @rule()
    def solve_and_approve(self):
        assert self.approve_plan(self.company.plan())

    @rule(plan=picks)
    def solve_again(self, plan):
        if source := pick(Plan.objects.all(), plan):
            self.company.finish(runs.solve_again(source, actor=None))

    @rule(plan=picks)
    def approve(self, plan):
        self.approve_plan(pick(Plan.objects.filter(state="proposed"), plan))

    def approve_plan(self, plan):
        approved = self.attempt(approval.approve, plan, actor=None)
        if approved:
            self.newcomers -= set(plan.assignments.values_list("subitem", flat=True))
        return approved

    @rule(subitem=picks, reel=picks, pin=st.booleans(), then_approve=st.booleans())
    def edit(self, subitem, reel, pin, then_approve):
        self.receive(2400, reel)
        self.order({"length": 500, "lateness": 0, "linkup": "A" if subitem % 2 else "", "prepared": False})
        plan, who = self.company.plan(), {"revision": None, "actor": None}
        if items := plan.problem["subitems"]:
            label, reels = items[subitem % len(items)]["id"], plan.problem["reels"]
            self.attempt(editing.unassign, plan, label, **who)
            if reel % 4 < 3:
                self.attempt(editing.move, plan, label, reels[-1 - reel % len(reels)]["id"], pin=pin, **who)
        if then_approve:
            self.approve_plan(plan)

    @rule(plan=picks)
    def withdraw(self, plan):
        self.attempt(approval.withdraw, pick(Plan.objects.filter(state="approved"), plan), **WHY)

    @rule(piece=picks, whole_reel=st.booleans(), left=st.none() | st.sampled_from([0, 310, 700]))
    def cut(self, piece, whole_reel, left):
        if first := pick(reserved(), piece):
            pieces = list(reserved().filter(reel=first.reel)) if whole_reel else [first]
            measured = None if left is None else {first.reel: left}
            self.attempt(cutting.record_cuts, pieces, actor=None, left=measured)

    @rule(cut=picks)
    def undo_cut(self, cut):
        self.attempt(cutting.undo_cut, pick(Cutting.objects.all(), cut), **WHY)

    @rule(subitem=picks, plant=picks)
    def take_back(self, subitem, plant):
        if found := pick(Subitem.objects.filter(status="shipped"), subitem):
            reel = {"number": f"R{Reel.objects.count()}", "length": 300, "plant": self.plants[plant % 2]}
            if self.attempt(cutting.return_piece, found, **reel, reopen=True, **WHY):
                self.newcomers.add(found.pk)

    @rule(reel=picks, change=st.sampled_from([-600, -100, -7, -1, 50]))
    def adjust(self, reel, change):
        found = pick(Reel.objects.all(), reel)
        self.attempt(stock.adjust_reels, {found: max(0, found.length + change)}, **WHY)

    @rule(reel=picks, plant=picks)
    def transfer(self, reel, plant):
        self.attempt(stock.transfer_reel, pick(Reel.objects.all(), reel), self.plants[plant % 2], **WHY)

    @rule(reel=picks)
    def hold_or_free_reel(self, reel):
        found = pick(Reel.objects.all(), reel)
        self.attempt(stock.free_reel if found.status == "on_hold" else stock.hold_reel, found, **WHY)

    @rule(subitem=picks, service=st.sampled_from([subitems.cancel_subitems, subitems.hold_subitems]))
    def cancel_or_hold(self, subitem, service):
        self.attempt(service, [pick(Subitem.objects.all(), subitem)], **WHY)

    @rule(subitem=picks)
    def reopen(self, subitem):
        found = pick(Subitem.objects.filter(status__in=["on_hold", "cancelled"]), subitem)
        if self.attempt(subitems.reopen_subitems, [found], **WHY):
            self.newcomers.add(found.pk)

    @rule(subitem=picks, change=st.sampled_from([{"length": 450}, {"linkup": "A"}, {"linkup": ""}]))
    def change(self, subitem, change):
        found = pick(Subitem.objects.all(), subitem)
        if self.attempt(subitems.change_subitem, found, actor=None, **change) and "linkup" in change:
            self.newcomers.add(found.pk)

    @rule(
        reel=picks,
        terms=st.sampled_from([{"sealed": True}, {"tags": "UL"}, {"tags": ""}, {"kept_for": "Acme"}]),
    )
    def change_reel_terms(self, reel, terms):
        self.attempt(stock.change_reel, pick(Reel.objects.all(), reel), actor=None, **terms)

    @rule(subitem=picks, what=st.sampled_from(["needs", "customer", "plant", "ship_together"]))
    def change_order_terms(self, subitem, what):
        found = pick(Subitem.objects.all(), subitem)
        if what == "needs":
            self.attempt(subitems.change_subitem, found, actor=None, needs="UL")
        else:
            values = {"customer": "" if found.order.customer else "Acme", "plant": self.plants[subitem % 2]}
            self.attempt(change_order, found.order, actor=None, **{what: values.get(what, True)})

    @invariant()
    def every_reserved_reel_is_allowed(self):
        pieces = list(reserved().select_related("reel", "subitem__order"))
        for piece in pieces:
            reel, item = piece.reel, piece.subitem
            assert item.needs in ("", reel.tags)
            assert reel.kept_for in ("", item.order.customer)
            if reel.sealed:
                assert [other for other in pieces if other.reel == reel] == [piece]
                assert reel.length <= item.length + piece.tolerance

    @invariant()
    def no_reel_is_over_reserved(self):
        loads = defaultdict(list)
        for piece in reserved().select_related("reel", "subitem"):
            loads[piece.reel].append(piece.subitem)
        for reel, items in loads.items():
            cuts = [10 if item.subitem_class_id else 6 for item in items]
            assert sum(item.length for item in items) + sum(cuts) - min(cuts) <= reel.length

    @invariant()
    def a_linkup_has_one_plant_and_is_whole(self):
        placed = Assignment.objects.filter(state__in=["reserved", "cut"], subitem__linkup__isnull=False)
        plants = defaultdict(set)
        for linkup, plant in placed.values_list("subitem__linkup", "plant"):
            plants[linkup].add(plant)
        assert all(len(found) == 1 for found in plants.values())
        begun = Subitem.objects.filter(linkup__in=reserved().values("subitem__linkup"))
        assert not begun.filter(status="on_hold")
        # A member that came after the others were approved waits for the next run.
        assert set(begun.filter(status="open").values_list("pk", flat=True)) <= self.newcomers

    @invariant()
    def the_ledger_adds_up(self):
        totals = Counter()
        for reel, change in LedgerEntry.objects.values_list("reel", "change"):
            totals[reel] += change
        assert dict(Reel.objects.values_list("pk", "length")) == dict(totals)
        # Many steps find nothing to do or are refused, and the audit is most of this test's time.
        if self.writes.seen:
            assert audit() == []
            self.writes.seen = False


def test_no_sequence_of_actions_breaks_a_promise(company):
    prepared, done = SubitemClass.objects.create(name="prepared", tolerance=4, cut_allowance=5), Counter()
    run_state_machine_as_test(
        lambda: Desk(company, prepared, done),
        settings=settings(
            max_examples=EXAMPLES,
            stateful_step_count=25,
            derandomize=True,
            database=None,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )
    assert {"approve", "move", "withdraw", "record_cuts", "adjust_reels", "cancel_subitems"} <= set(done)
