"""The weekly run's extra time, and Search longer. Searches are ended by a count, not the clock."""

from dataclasses import replace
from datetime import timedelta
from math import inf

import pytest
import time_machine

from inventory import clock
from inventory.models import CableType
from solver.engine import solve
from solver.models import Job, Plan, Run, RunSettings
from solver.services.common.errors import Conflict, Refusal
from solver.services.planning import approval, editing
from solver.services.records import stock
from solver.services.records.renaming import rename_reels
from solver.services.running import jobs, liveness, longer_search, runs, schedule
from tests.company import fresh
from tests.reelsite.desk.reading import read

QUEUED, DONE = Job.State.QUEUED, Job.State.DONE


@pytest.fixture
def during(monkeypatch):
    """A first search finds nothing, and a longer one finds the best. Add to this what happens meanwhile."""
    events = []

    def counted(problem, method, budget, start=None):
        solved = solve(problem, method, replace(budget, seconds=inf, work=1_000 if start else 0), start=start)
        while events:
            events.pop()()
        return solved

    monkeypatch.setattr(jobs, "solve", counted)
    return events


@pytest.fixture
def improvable(company, during):
    """The first draft opens both reels, for a match on the short one. The best plan opens only the long."""
    RunSettings.objects.update(method="optimize", policy=["service", "reels_opened"], weekly_minutes=10)
    company.reel(1000), company.reel(4000), company.subitem(1000), company.subitem(2000)
    return company


def weekly_run():
    RunSettings.objects.update(scheduled_since=clock.now() - timedelta(days=8))
    run = schedule.start_weekly_run_if_owed()
    for job in run.jobs.all():
        jobs.work(job.pk)
    return run


def test_the_weekly_run_improves_its_plan_in_place_and_ends_once_that_is_proved(improvable):
    run = weekly_run()
    job = run.jobs.get()
    assert (job.state, job.turns, job.plan.totals["reels_opened"]) == (QUEUED, 1, 2)
    assert fresh(run).finished_at is None
    jobs.work(job.pk)
    plan = fresh(job.plan)
    assert (fresh(job).state, plan.totals["reels_opened"], plan.goals_proved) == (DONE, 1, 2)
    assert {row.reel.number for row in plan.assignments.all()} == {"R2"}
    assert fresh(run).finished_at
    with pytest.raises(Conflict, match="A longer search improved"):
        approval.approve(plan, revision=1, actor=None)
    assert approval.approve(plan, revision=2, actor=None).state == Plan.State.APPROVED


def test_a_plan_that_is_approved_during_its_turn_stays_as_it_was_approved(improvable, during):
    job = weekly_run().jobs.get()
    during.append(lambda: approval.approve(job.plan, actor=None))
    jobs.work(job.pk)
    assert (fresh(job).state, fresh(job.plan).totals["reels_opened"]) == (DONE, 2)
    assert fresh(job.run).finished_at


def test_a_gain_that_could_not_be_approved_is_not_kept(improvable, during):
    improvable.reel(2000)
    job = weekly_run().jobs.get()
    assert "R2" not in job.plan.choice.values()
    during.append(lambda: stock.hold_reel(improvable.cable.reels.get(number="R2"), reason="Wet", actor=None))
    jobs.work(job.pk)
    assert fresh(job.plan).choice == job.plan.choice
    assert fresh(job.run).finished_at
    assert approval.approve(job.plan, revision=1, actor=None).state == Plan.State.APPROVED


def test_a_plan_that_is_out_of_date_takes_no_time_from_the_others(improvable):
    job = weekly_run().jobs.get()
    assert longer_search.seconds_for(job) > 500
    stock.hold_reel(improvable.cable.reels.get(number="R2"), reason="Wet", actor=None)
    assert longer_search.seconds_for(job) == 0


def test_a_plan_that_is_out_of_date_gets_no_second_turn(improvable, monkeypatch):
    job = weekly_run().jobs.get()
    stock.hold_reel(improvable.cable.reels.get(number="R2"), reason="Wet", actor=None)
    monkeypatch.setattr(jobs, "solve", lambda problem, method, budget, start: start)
    jobs.work(job.pk)
    assert fresh(job.run).finished_at


def test_reels_that_swap_numbers_during_a_turn_get_the_right_pieces(improvable, during):
    job = weekly_run().jobs.get()
    short, long = improvable.cable.reels.order_by("number")
    during.append(lambda: rename_reels({short: "R2", long: "R1"}, actor=None, reason=""))
    jobs.work(job.pk)
    assert {row.reel for row in job.plan.assignments.all()} == {long}


def test_a_pin_during_a_turn_leaves_the_plan_alone(improvable, during):
    job = weekly_run().jobs.get()
    during.append(lambda: editing.pin(job.plan, next(iter(job.plan.choice)), revision=None, actor=None))
    jobs.work(job.pk)
    assert fresh(job.plan).choice == job.plan.choice
    assert fresh(job.run).finished_at


def test_a_run_now_that_was_cancelled_before_it_made_a_plan_does_not_end_the_turns(improvable):
    job = weekly_run().jobs.get()
    runs.cancel_run(runs.run_now(actor=None), actor=None)
    assert not longer_search.must_give_way(job)


def test_a_turn_has_stalled_only_once_it_has_itself_waited_a_lease(improvable, during):
    start = clock.now()
    with time_machine.travel(start, tick=False) as time:
        during.append(lambda: time.shift(timedelta(minutes=6)))
        weekly_run()
        liveness.mark_alive("worker", idle=True)
        assert not liveness.stalled()
        time.shift(timedelta(seconds=61))
        assert liveness.stalled()


def test_run_now_does_not_wait_for_a_turn(improvable):
    job = weekly_run().jobs.get()
    assert not longer_search.must_give_way(job)
    runs.run_now(actor=None)
    assert longer_search.must_give_way(job)


def test_time_goes_first_and_most_to_a_type_that_might_fill_another_order(improvable):
    short = CableType.objects.create(name="SHORT")
    improvable.reel(1000, cable_type=short)
    improvable.subitem(900, cable_type=short), improvable.subitem(800, cable_type=short)
    job = weekly_run().jobs.get(state=QUEUED)
    assert (job.cable_type, job.extra_seconds) == (short, pytest.approx(600 * 4 / 5, abs=60))


def test_among_the_others_the_most_money_goes_first(improvable):
    def plan(cost, bound):
        score = [{"goal": "cost", "value": cost, "bound": bound, "proved": False}]
        return Plan(rate_scale=100, result={"score": score, "unassigned": []})

    assert longer_search._need(plan(90_000, 89_000)) == (1, 10)
    assert longer_search._need(plan(5_000, None)) == (1, 50)


def test_no_turn_begins_once_the_time_is_up_or_the_run_is_cancelled(improvable):
    job = weekly_run().jobs.get()
    with time_machine.travel(clock.now() + timedelta(hours=1)):
        assert longer_search.seconds_for(job) == 0
    runs.cancel_run(job.run, actor=None)
    assert (fresh(job).state, fresh(job.plan).state) == (DONE, Plan.State.PROPOSED)
    assert fresh(job.run).finished_at


def test_a_turn_that_fails_leaves_the_plan_and_is_not_tried_again(improvable, during):
    job = weekly_run().jobs.get()
    during.append(lambda: 1 / 0)
    jobs.work(job.pk)
    assert (fresh(job).state, fresh(job).plan) == (DONE, job.plan)
    assert "ZeroDivisionError" in fresh(job).error
    assert fresh(job.run).finished_at


def test_without_extra_time_and_on_demand_a_run_ends_with_its_first_plans(improvable):
    assert improvable.plan().job.run.finished_at
    RunSettings.objects.update(weekly_minutes=0)
    assert fresh(weekly_run()).finished_at


def test_search_longer_makes_a_new_plan_from_this_one(improvable):
    first = improvable.plan()
    run = runs.search_longer(first, actor=None)
    assert (run.kind, run.jobs.get().extra_seconds) == (Run.Kind.ON_DEMAND, 60)
    longer = improvable.finish(run)
    assert (first.totals["reels_opened"], longer.totals["reels_opened"]) == (2, 1)
    with pytest.raises(Refusal, match="proved best"):
        runs.search_longer(longer, actor=None)


def test_search_longer_keeps_pins_and_drops_the_proofs_that_rested_on_them(improvable):
    first = improvable.plan()
    (matched,) = (label for label, reel in first.choice.items() if reel == "R1")
    editing.pin(first, matched, revision=None, actor=None)
    pinned = improvable.finish(runs.search_longer(first, actor=None))
    assert (pinned.choice[matched], pinned.totals["reels_opened"], pinned.goals_proved) == ("R1", 2, 2)
    editing.unpin(pinned, matched, revision=None, actor=None)
    assert improvable.finish(runs.search_longer(pinned, actor=None)).totals["reels_opened"] == 1


def test_search_longer_plans_from_the_stock_of_today(improvable):
    first = improvable.plan()
    stock.hold_reel(improvable.cable.reels.get(number="R2"), reason="Wet", actor=None)
    assert set(improvable.finish(runs.search_longer(first, actor=None)).choice.values()) == {"R1"}


def test_search_longer_is_refused_while_one_runs_and_after_approval(improvable):
    first = improvable.plan()
    run = runs.search_longer(first, actor=None)
    with pytest.raises(Conflict, match="Already being solved"):
        runs.search_longer(first, actor=None)
    runs.cancel_run(run, actor=None)
    approval.approve(first, actor=None)
    with pytest.raises(Conflict, match="not a proposed plan"):
        runs.search_longer(first, actor=None)


def test_the_pages_say_that_a_plan_may_still_improve(client, login, improvable):
    login("viewer")
    job = weekly_run().jobs.get()
    assert "The plans are ready to review." in read(client, "week")
    assert "may still improve this plan" in read(client, "plan", job.plan_id)
    jobs.work(job.pk)
    assert "may still improve this plan" not in read(client, "plan", job.plan_id)


@pytest.mark.parametrize("why", ["out of date", "constructive", "failed", "draft edited", "time is up"])
def test_the_page_promises_no_turn_that_will_not_come(client, login, improvable, why):
    login("viewer")
    job = weekly_run().jobs.get()
    if why == "out of date":
        stock.hold_reel(improvable.cable.reels.get(number="R2"), reason="Wet", actor=None)
    elif why == "constructive":
        Job.objects.update(method="constructive", state=DONE, turns=0)
    elif why == "failed":
        Job.objects.update(error="The search failed.", state=DONE)
    elif why == "draft edited":
        editing.pin(job.plan.constructive, next(iter(job.plan.choice)), revision=None, actor=None)
    else:
        Run.objects.update(search_until=clock.now() - timedelta(seconds=1))
    assert "may still improve this plan" not in read(client, "plan", job.plan_id)


def test_a_plan_that_is_approved_while_search_longer_runs_is_not_reserved_twice(improvable, during):
    first = improvable.plan()
    run = runs.search_longer(first, actor=None)
    during.append(lambda: approval.approve(first, actor=None))
    longer = improvable.finish(run)
    with pytest.raises(Conflict):
        approval.approve(longer, actor=None)
    assert fresh(first).state == Plan.State.APPROVED


def test_a_turn_whose_task_arrives_twice_is_taken_once(improvable, during):
    job = weekly_run().jobs.get()
    during.append(lambda: jobs.work(job.pk))
    jobs.work(job.pk)
    jobs.work(job.pk)
    assert (fresh(job).attempts, fresh(job.plan).revision) == (1, 2)
