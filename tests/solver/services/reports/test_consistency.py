import pytest
from click.testing import CliRunner
from django.db import IntegrityError, transaction

from inventory.models import CableType, LedgerEntry, Reel
from orders.models import Subitem
from reelsite.cli import main
from solver.models import Assignment, Event, Plan
from solver.services.reports.consistency import audit


@pytest.fixture
def week(company):
    company.reel(900), company.reel(800)
    company.subitem(900, linkup="L1"), company.subitem(800, linkup="L1")
    company.approved()
    assert audit() == []
    return company


def first(model, **changes):
    model.objects.filter(pk=model.objects.earliest("pk").pk).update(**changes)


DAMAGE = {
    "its ledger adds up to 900": lambda _: first(Reel, length=950),
    "over-reserved": lambda _: first(Reel, length=899),
    "on hold, but is reserved": lambda _: first(Reel, status="on_hold"),
    "the reel has left the plant": lambda company: first(Reel, plant=company.west),
    "another cable type": lambda _: first(Reel, cable_type=CableType.objects.create(name="Other")),
    "its length has changed": lambda _: first(Subitem, length=5),
    "but its status is open": lambda _: first(Subitem, status="open"),
    "its plan is not approved": lambda _: Plan.objects.update(state="rejected"),
    "a future with no due piece": lambda _: first(Assignment, lateness=-1),
    "is reserved, but has no reel": lambda _: first(Assignment, state="cancelled"),
    "comes from 2 plants": lambda company: first(Assignment, plant=company.west),
    "partly reserved": lambda _: first(Assignment, state="released"),
    "the rows so far add up to 901": lambda company: LedgerEntry.objects.create(
        reel=Reel.objects.earliest("pk"), plant=company.east, kind="adjusted", change=1, balance=5
    ),
}


@pytest.mark.parametrize("finding", DAMAGE)
def test_the_audit_names_each_kind_of_damage(week, finding):
    DAMAGE[finding](week)
    assert finding in " ".join(audit())


def test_the_command_exits_1_when_the_books_are_wrong(week):
    assert CliRunner().invoke(main, ["audit"]).exit_code == 0
    first(Reel, length=950)
    result = CliRunner().invoke(main, ["audit"])
    assert (result.exit_code, "Reel R1 has length 950" in result.output) == (1, True)


def reserve_twice(_):
    copy = Assignment.objects.earliest("pk")
    plan = Plan.objects.get(pk=copy.plan_id)
    plan.pk = None
    plan.save()
    copy.pk, copy.plan = None, plan
    copy.save()


FORBIDDEN = {
    "changing the ledger": lambda _: first(LedgerEntry, reason="x"),
    "deleting from the ledger": lambda _: LedgerEntry.objects.all().delete(),
    "changing the trail": lambda _: first(Event, summary="x"),
    "deleting from the trail": lambda _: Event.objects.all().delete(),
    "a second live reservation": reserve_twice,
    "shipping short": lambda _: first(Assignment, ship_length=1),
    "an empty reel with cable on it": lambda _: first(Reel, status="empty"),
    "an unknown status": lambda _: first(Subitem, status="lost"),
    "a reel number twice": lambda _: first(Reel, number="r2"),
}


@pytest.mark.parametrize("attempt", FORBIDDEN)
def test_the_database_itself_refuses(week, attempt):
    with pytest.raises(IntegrityError), transaction.atomic():
        FORBIDDEN[attempt](week)
