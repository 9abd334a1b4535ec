"""Solving never stops in silence."""

import os
import signal

import pytest

from inventory.models import CableType
from solver.models import Heartbeat, Job
from tests.processes import servers
from tests.processes.installation import wait_for

pytestmark = pytest.mark.processes


def states(site, run):
    return {job.state for job in site.wait_for_end(run)}


@pytest.mark.services
@pytest.mark.parametrize("own_broker", [servers.redis, servers.rabbitmq])
def test_a_worker_goes_on_after_its_broker_was_down_as_a_solve_ended(site, run_now, own_broker, tmp_path):
    # A second job waits, so that a worker that acknowledges early also has something to acknowledge.
    CableType.objects.create(name="SECOND")
    with own_broker(tmp_path) as broker:
        site.env["CELERY_BROKER_URL"] = broker.url
        site.solve_gate.shut()
        site.start_worker()
        site.start_beat()
        first = run_now()
        wait_for(site.solve_gate.held_process, "the solve to begin")
        broker.stop()
        site.solve_gate.open()
        wait_for(site.tasks.count, "the solve to end")
        broker.start()

        site.let_lease_expire()
        assert states(site, first) == states(site, run_now()) == {Job.State.DONE}
        assert "none has reached this idle worker" not in site.output()


@pytest.mark.services
def test_a_worker_whose_connection_died_without_a_sign_connects_again(site, run_now, relay, tmp_path):
    with servers.redis(tmp_path) as broker:
        site.env |= {"CELERY_BROKER_URL": broker.url, "REELSITE_LEASE_SECONDS": "3"}
        firewall = relay("CELERY_BROKER_URL")
        site.start_worker()
        site.start_beat()
        site.wait_for_end(run_now())
        firewall.forget_connections()
        assert states(site, run_now()) == {Job.State.DONE}


def test_work_that_waits_beside_an_idle_worker_shows_in_health_and_is_mailed(site, run_now, inbox):
    run_now()
    # The site's beat and web use one queue, and its worker, by mistake, another.
    site.start_beat()
    site.env["REELSITE_QUEUE"] = "another"
    site.start_worker()
    wait_for(Heartbeat.objects.filter(kind="worker").exists, "the worker to start")
    for _ in range(5):
        site.let_lease_expire()
    wait_for(lambda: site.health()["worker"] == "stalled", "health to show the stall")
    assert inbox.wait_for("solving has stopped")["To"] == "it@example.com"


def test_sigterm_to_a_workers_whole_group_lets_it_finish(site, run_now):
    site.solve_gate.shut()
    worker = site.start_worker(processes=2)
    run = run_now()
    wait_for(site.solve_gate.held_process, "the solve to begin")
    os.killpg(worker.pid, signal.SIGTERM)
    site.solve_gate.open()
    assert worker.wait(120) == 0
    assert list(run.jobs.values_list("state", "attempts")) == [(Job.State.DONE, 1)]


def test_a_beat_killed_while_sending_loses_no_mail(site, company, inbox):
    company.reel(1000)
    company.subitem(600)
    company.plan()
    site.mail_gate.shut()
    beat = site.start_beat()
    wait_for(site.mail_gate.held_process, "beat to be sending")
    site.kill(beat)
    site.mail_gate.open()
    site.start_beat()
    site.let_lease_expire()
    assert "PULP-600: 1 filled" in inbox.wait_for("1 plan ready").get_content()
