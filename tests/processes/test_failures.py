"""Whatever fails, every job ends once: done, or failed with its cause."""

import os
import signal

import pytest
from kombu import Connection

from inventory.models import CableType
from solver.models import Event, Job, Plan
from solver.services.running.jobs import MAX_ATTEMPTS
from tests.processes.installation import wait_for
from tests.processes.rigged import POISON
from tests.processes.stacks import both_brokers, every_stack, postgres, postgres_and_redis

pytestmark = pytest.mark.processes

SEND_THE_TASK = "from solver.tasks import solve_job; solve_job.delay({})"


def assert_done_once(site, run, attempts):
    [job] = site.wait_for_end(run)
    assert (job.state, job.attempts) == (Job.State.DONE, attempts)
    assert list(Plan.objects.filter(job=job)) == [job.plan]
    assert job.plan.choice == {"SO1/1": "R1"}
    assert Event.objects.filter(action=Event.Action.PLAN_PROPOSED, run=run).count() == 1
    return job


def hold_mid_solve(site, run_now):
    site.solve_gate.shut()
    run = run_now()
    return run, wait_for(site.solve_gate.held_process, "the solve to begin")


@every_stack
def test_a_worker_killed_mid_solve_loses_nothing(site, run_now):
    worker = site.start_worker()
    site.start_beat()
    run, _ = hold_mid_solve(site, run_now)
    site.kill(worker)
    site.solve_gate.open()
    site.start_worker()
    site.let_lease_expire()
    job = assert_done_once(site, run, attempts=2)
    ids = {"run": run.pk, "job": job.pk, "plan": job.plan_id}
    wait_for(lambda: any(ids.items() <= line.items() for line in site.log()), "a log line with the ids")


@postgres_and_redis
def test_a_worker_given_up_for_dead_stores_nothing_when_it_wakes(site, run_now):
    site.start_worker(processes=2)
    site.start_beat()
    run, sleeper = hold_mid_solve(site, run_now)
    os.kill(sleeper, signal.SIGSTOP)
    site.solve_gate.open()
    site.let_lease_expire()
    site.wait_for_end(run)
    wait_for(site.tasks.count, "the second attempt to return")
    finished = site.tasks.count()
    os.kill(sleeper, signal.SIGCONT)
    wait_for(lambda: site.tasks.count() > finished, "the first attempt to return")
    assert_done_once(site, run, attempts=2)


@every_stack
def test_a_task_delivered_again_during_and_after_its_solve_does_nothing(site, run_now):
    site.start_worker(processes=2)
    run, _ = hold_mid_solve(site, run_now)
    send_again = ("manage", "shell", "-c", SEND_THE_TASK.format(run.jobs.get().pk))
    site.run(*send_again)
    wait_for(lambda: site.tasks.count() == 1, "the second delivery")
    site.solve_gate.open()
    site.wait_for_end(run)
    site.run(*send_again)
    wait_for(lambda: site.tasks.count() == 3, "the third delivery")
    assert_done_once(site, run, attempts=1)


@every_stack
def test_a_lost_task_is_sent_again(site, run_now, broker, monkeypatch):
    run = run_now()
    monkeypatch.setenv("REELSITE_HOME", str(site.home))
    transport = "reelsite.broker:Transport" if broker == "embedded" else None
    with Connection(site.env.get("CELERY_BROKER_URL", "localhost"), transport=transport) as server:
        assert server.default_channel.queue_purge(site.env.get("REELSITE_QUEUE", "reelsite")) == 1
    site.start_worker()
    site.start_beat()
    site.let_lease_expire()
    assert_done_once(site, run, attempts=1)


@both_brokers
def test_a_run_started_while_the_broker_is_down_is_solved_when_it_is_back(site, run_now, relay):
    broker = relay("CELERY_BROKER_URL")
    site.start_worker()
    beat = site.start_beat()
    site.wait_for_end(run_now())

    broker.cut()
    run = run_now()
    site.wait_for_ticks(beat)
    assert list(run.jobs.values_list("state", "dispatched_at")) == [(Job.State.QUEUED, None)]
    assert site.health()["broker"] == "down"

    broker.mend()
    assert_done_once(site, run, attempts=1)
    assert site.health()["broker"] == "ok"


@postgres
def test_a_connection_dropped_mid_solve_costs_no_second_solve(site, run_now, relay):
    database = relay("DATABASE_URL")
    site.start_worker()
    run, _ = hold_mid_solve(site, run_now)
    database.cut()
    database.mend()
    site.solve_gate.open()
    assert_done_once(site, run, attempts=1)


@postgres_and_redis
def test_every_process_outlives_a_database_outage_in_the_middle_of_storing_a_plan(site, run_now, relay):
    database = relay("DATABASE_URL")
    site.start_worker()
    site.start_beat()
    run, _ = hold_mid_solve(site, run_now)
    site.write_gate.shut()
    site.solve_gate.open()
    wait_for(site.write_gate.held_process, "the plan to be written")

    database.cut()
    site.write_gate.open()
    wait_for(site.tasks.count, "the task to give up")
    wait_for(lambda: "Beat could not" in site.output(), "beat to meet the outage")
    assert site.health() == {"database": "down", "broker": "ok", "worker": "unknown", "beat": "unknown"}
    assert not Plan.objects.exists()

    database.mend()
    site.let_lease_expire()
    assert_done_once(site, run, attempts=2)
    wait_for(lambda: set(site.health().values()) == {"ok"}, "every part to be up")


@every_stack
def test_a_problem_that_always_crashes_fails_with_its_cause_and_spares_the_others(site, company, run_now):
    deadly = CableType.objects.create(name="DEADLY")
    company.reel(1000, number=POISON, cable_type=deadly)
    site.start_worker()
    beat = site.start_beat()
    run = run_now()
    crashing = run.jobs.filter(cable_type=deadly)
    wait_for(run.jobs.filter(state=Job.State.DONE).exists, "the sound type to be solved")
    for attempt in range(1, MAX_ATTEMPTS + 1):
        wait_for(crashing.filter(attempts__gte=attempt).exists, f"attempt {attempt}")
        site.let_lease_expire()
    site.wait_for_end(run)
    site.let_lease_expire()
    site.wait_for_ticks(beat)

    job = crashing.get()
    assert (job.state, job.attempts) == (Job.State.FAILED, MAX_ATTEMPTS)
    assert "the worker crashed" in job.error
    assert Event.objects.filter(action=Event.Action.JOB_FAILED).count() == 1
    assert Plan.objects.get().cable_type == company.cable
