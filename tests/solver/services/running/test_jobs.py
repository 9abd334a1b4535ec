from dataclasses import replace
from datetime import timedelta

import pytest
from django.db import OperationalError

from inventory import clock
from inventory.models import CableType
from solver.engine.problem import ProblemError
from solver.engine.search import Stop
from solver.engine.solving import solve
from solver.models import Event, Job, Plan
from solver.services.running import jobs, liveness, runs
from tests.company import fresh
from tests.processes.installation import wait_for

State = Job.State


@pytest.fixture
def sent(monkeypatch):
    """The jobs that the sweep hands to the broker."""
    ids = []
    monkeypatch.setattr(jobs, "dispatch", ids.extend)
    return ids


@pytest.fixture
def job(company):
    company.reel(1000)
    company.subitem(600)
    return runs.run_now(actor=None).jobs.get()


@pytest.fixture
def two_jobs(company):
    CableType.objects.create(name="SECOND")
    return list(runs.run_now(actor=None).jobs.order_by("pk"))


def ago(seconds):
    return clock.now() - timedelta(seconds=seconds)


def set_fields(job, **fields):
    Job.objects.filter(pk=job.pk).update(**fields)


def solver_raises(monkeypatch, error):
    def solve(*_):
        raise error

    monkeypatch.setattr(jobs, "solve", solve)


def test_a_job_worked_twice_makes_one_plan(job):
    jobs.work(job.pk)
    jobs.work(job.pk)
    assert (fresh(job).state, fresh(job).attempts, Plan.objects.count()) == (State.DONE, 1, 1)
    assert fresh(job.run).finished_at


@pytest.mark.parametrize(
    ("error", "cause"),
    [(ProblemError("Too many reels."), "Too many reels."), (KeyError("R9"), "KeyError: 'R9'")],
)
def test_one_types_failure_shows_its_cause_and_spares_the_others(two_jobs, monkeypatch, error, cause):
    sound, doomed = two_jobs
    jobs.work(sound.pk)
    solver_raises(monkeypatch, error)
    jobs.work(doomed.pk)
    assert (fresh(doomed).state, fresh(doomed).error) == (State.FAILED, cause)
    assert cause in Event.objects.get(action=Event.Action.JOB_FAILED).summary
    assert fresh(sound).plan.state == Plan.State.PROPOSED
    assert fresh(sound.run).finished_at


def test_trouble_with_the_database_is_not_held_against_the_problem(job, monkeypatch):
    solver_raises(monkeypatch, OperationalError("the connection is lost"))
    jobs.work(job.pk)
    assert (fresh(job).state, fresh(job).error) == (State.SOLVING, "")


@pytest.mark.parametrize(
    ("fields", "silence", "state"),
    [
        ({"attempts": 1}, 50, State.SOLVING),
        ({"attempts": 2}, 70, State.QUEUED),
        ({"attempts": 3}, 70, State.FAILED),
        ({"attempts": 1, "cancel_requested": True}, 70, State.CANCELLED),
    ],
)
def test_the_sweep_takes_back_a_job_that_has_gone_silent(job, sent, fields, silence, state):
    set_fields(job, state=State.SOLVING, alive_at=ago(silence), **fields)
    jobs.sweep()
    assert fresh(job).state == state
    assert sent == ([job.pk] if state == State.QUEUED else [])
    assert bool(fresh(job.run).finished_at) == (state not in Job.UNFINISHED)


def test_an_overdue_task_is_sent_again_only_once_a_worker_is_there_to_take_it(job, sent):
    set_fields(job, dispatched_at=ago(70))
    jobs.sweep()
    assert sent == []
    liveness.mark_alive("worker")
    jobs.sweep()
    assert sent == [job.pk]


@pytest.mark.parametrize("solving", [0, 1], ids=["waiting its turn", "overtaken"])
def test_behind_a_busy_worker_only_a_task_that_was_overtaken_is_sent_again(two_jobs, sent, solving):
    liveness.mark_alive("worker")
    Job.objects.update(dispatched_at=ago(600))
    set_fields(two_jobs[solving], state=State.SOLVING, alive_at=ago(0))
    jobs.sweep()
    assert sent == ([two_jobs[0].pk] if solving else [])


@pytest.mark.django_db(transaction=True)
def test_a_cancel_reaches_a_search_in_progress_and_its_plan_is_kept(company, monkeypatch):
    monkeypatch.setattr(runs, "dispatch", lambda _: None)
    company.reel(1000)
    company.subitem(600)
    job = runs.run_now(actor=None).jobs.get()

    def search_until_cancelled(problem, _, budget):
        runs.cancel_run(job.run, actor=None)
        wait_for(budget.cancelled, "the cancel")
        return replace(solve(problem, "constructive"), stop=Stop.CANCELLED)

    monkeypatch.setattr(jobs, "solve", search_until_cancelled)
    jobs.work(job.pk)
    assert (fresh(job).state, fresh(job).plan.choice) == (State.CANCELLED, {"SO1/1": "R1"})
