from datetime import timedelta

import pytest
from django.db.models import Count, Q

from inventory import clock
from inventory.models import CableType, Plant, Reel
from orders.models import Subitem
from reelsite.demo.catalogue import BEST_SELLERS
from reelsite.demo.company import desk, seed_company
from reelsite.demo.history import add_week, make_history
from reelsite.demo.phone_calls import take_calls
from solver.models import Event, Plan, Run, RunSettings
from solver.services.planning import approval
from solver.services.planning.snapshot import snapshot
from solver.services.reports import consistency
from solver.services.reports.trends import trends
from solver.services.running import jobs, runs
from solver.services.running.schedule import start_weekly_run_if_owed
from tests.reelsite.desk.reading import read

pytestmark = pytest.mark.django_db


def finish(run):
    for job in run.jobs.all():
        jobs.work(job.pk)
    return list(Plan.objects.filter(job__run=run))


@pytest.fixture
def small_company():
    seed_company([product._replace(subitems=10, reels=12) for product in BEST_SELLERS[:2]])
    RunSettings.objects.update(method="constructive")


@pytest.fixture
def this_week(small_company):
    return finish(start_weekly_run_if_owed())


def test_the_company_has_every_feature_of_a_week():
    seed_company()
    problems = [snapshot(cable_type, clock.today()).problem for cable_type in CableType.objects.all()]
    subitems = [item for problem in problems for item in problem.subitems]
    assert (len(problems), Plant.objects.count()) == (26, 3)
    assert max(len(problem.subitems) for problem in problems) == 100
    assert max(CableType.objects.annotate(count=Count("reels")).values_list("count", flat=True)) == 150
    assert {min(1, max(-1, item.lateness)) for item in subitems} == {-1, 0, 1}
    assert any(item.forced for item in subitems)
    assert any(item.linkup for item in subitems)
    assert [plant.id for plant in problems[0].plants if plant.shutdown_weeks] == ["Omaha"]
    assert not desk().has_usable_password()
    assert consistency.audit() == []


def test_a_second_start_adds_nothing_and_owes_no_second_run(this_week):
    events = Event.objects.count()
    seed_company()
    assert (start_weekly_run_if_owed(), Event.objects.count()) == (None, events)


def test_history_waits_for_the_first_run_to_start_and_to_end(small_company):
    assert not add_week(1)
    run = start_weekly_run_if_owed()
    assert not add_week(1)
    finish(run)
    assert add_week(1)


def test_history_is_shipped_in_its_own_weeks_and_leaves_this_week_alone(this_week):
    make_history(weeks=4)
    past = Q(created_at__lt=clock.now() - timedelta(days=5))
    slots = list(Run.objects.order_by("-slot").values_list("slot", flat=True))
    assert slots == [slots[0] - timedelta(weeks=weeks) for weeks in range(5)]
    assert set(Subitem.objects.filter(past).values_list("status", flat=True)) == {"shipped"}
    assert set(Subitem.objects.exclude(past).values_list("status", flat=True)) == {"open"}
    assert not Reel.objects.filter(received_at__date=clock.today(), cuttings__isnull=False).exists()
    assert [approval.approve(plan, actor=None).state for plan in this_week] == ["approved"] * 2
    assert consistency.audit() == []


def test_history_that_was_cut_short_goes_on_where_it_stopped(this_week):
    add_week(2)
    first = set(Subitem.objects.values_list("pk", flat=True))
    add_week(2)
    assert set(Subitem.objects.values_list("pk", flat=True)) == first
    make_history(weeks=2)
    assert Run.objects.count() == 3


def test_a_run_made_while_history_is_unfinished_does_not_go_stale(this_week):
    for weeks_ago in (6, 5, 4):
        add_week(weeks_ago)
    plans = finish(runs.run_now(actor=None))
    old_reels = Reel.objects.filter(received_at__lt=clock.now() - timedelta(days=5))
    assert old_reels.filter(assignments__plan__in=plans).exists()
    for weeks_ago in (3, 2, 1):
        add_week(weeks_ago)
    assert [approval.approve(plan, actor=None).state for plan in plans] == ["approved"] * 2
    assert consistency.audit() == []


def test_the_mornings_calls_are_reserved_once_and_leave_the_first_plans_valid(small_company):
    take_calls()
    take_calls()
    assert Subitem.objects.filter(status="reserved").count() == 5
    assert [approval.approve(plan, actor=None).state for plan in finish(start_weekly_run_if_owed())]
    assert consistency.audit() == []


def test_trends_wait_for_the_history_and_the_stock_does_not_arrive_in_one_week(this_week, client, login):
    login("viewer")
    add_week(2)
    assert "making its past: 1 of 26 weeks" in read(client, "trends")
    *_, last_week, today = (week["short_reels"] for week in trends(4).by_week.values())
    assert last_week == today > 0
