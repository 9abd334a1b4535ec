import pytest

from inventory import clock
from inventory.models import CableType
from solver.models import Job, Plan, Run
from solver.services.common.errors import Conflict, Refusal
from solver.services.running import runs
from tests.company import fresh


def test_an_empty_site_says_what_to_do_first(db):
    with pytest.raises(Refusal, match="Import reels and orders first"):
        runs.run_now(actor=None)


def test_a_run_takes_the_active_types_each_with_its_own_method(company):
    CableType.objects.create(name="RETIRED", active=False)
    CableType.objects.create(name="FIBRE", method="optimize")
    methods = dict(runs.run_now(actor=None).jobs.values_list("cable_type__name", "method"))
    assert methods == {"FIBRE": "optimize", "PULP-600": "constructive"}


def test_a_type_that_is_being_solved_is_left_to_finish(company):
    other = CableType.objects.create(name="OTHER")
    runs.run_now([company.cable], actor=None)
    assert runs.run_now(actor=None).jobs.get().cable_type == other
    with pytest.raises(Conflict, match="Already being solved: OTHER and PULP-600"):
        runs.run_now(actor=None)


def test_cancelling_ends_queued_jobs_at_once_and_only_once(company):
    run = runs.run_now(actor=None)
    runs.cancel_run(run, actor=None)
    assert run.jobs.get().state == Job.State.CANCELLED
    assert fresh(run).finished_at
    with pytest.raises(Conflict, match="already ended"):
        runs.cancel_run(run, actor=None)


def test_the_end_of_a_weekly_run_supersedes_earlier_plans_only(company):
    earlier = company.plan()
    weekly = runs.open_run(Run.Kind.WEEKLY, [company.cable], None, clock.now())
    assert fresh(earlier).state == Plan.State.PROPOSED
    assert company.finish(weekly).state == Plan.State.PROPOSED
    assert fresh(earlier).state == Plan.State.SUPERSEDED
