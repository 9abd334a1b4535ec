"""While one long transaction holds the locks, as a large import does, the site still answers."""

import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from django.db import transaction
from django.urls import reverse

from reelsite.api import tokens
from solver.models import Job, Run
from solver.services.common.locks import lock_cable_types
from solver.services.running.liveness import mark_alive
from tests.company import PASSWORD
from tests.processes.installation import user_with_password, wait_for
from tests.processes.stacks import both_databases
from tests.processes.visitor import Visitor

pytestmark = pytest.mark.processes


@contextmanager
def long_transaction():
    with transaction.atomic():
        lock_cable_types()
        yield


@both_databases
def test_reads_answer_and_writes_are_told_to_try_again(site, company, database):
    company.reel(1000)
    company.subitem(600)
    plan = company.plan()
    site.env["REELSITE_BUSY_SECONDS"] = "1"
    site.start_web()
    desk, stranger = site.visitor(), Visitor(site.address)
    user_with_password("viewer", "pat")
    stranger.get(reverse("login"))
    headers = {
        "Authorization": f"Bearer {tokens.issue(company.user, 'erp', 'planner')}",
        "Idempotency-Key": "1",
    }

    def start_a_run(key="1"):
        return Visitor(site.address).post(
            "/api/v1/runs/", json={}, headers=headers | {"Idempotency-Key": key}
        )

    with long_transaction(), ThreadPoolExecutor(30) as crowd:
        writes = crowd.map(start_a_run, map(str, range(30)))
        assert Visitor(site.address).get("/api/v1/reels/", headers=headers).status_code == 200
        assert {desk.get(page).status_code for page in ("/", reverse("plan", args=[plan.pk]))} == {200}
        assert site.health()["database"] in ("ok", "busy")
        answers = {(it.status_code, it.headers["Retry-After"], it.json()["error"]["code"]) for it in writes}
        assert answers == {(503, "2", "unavailable")}

        refused = desk.post(reverse("run-now"), data={"cable_type": company.cable.pk})
        assert (refused.status_code, "The site is busy" in refused.text) == (503, True)
        login = stranger.post(reverse("login"), data={"username": "pat", "password": PASSWORD})
        assert ("The site is busy" if database == "sqlite" else "Log out") in login.text
        assert PASSWORD not in login.text
        assert site.run("audit").returncode == 0

    assert Run.objects.count() == 1
    assert desk.send_form(refused).status_code == 200
    assert Run.objects.count() == 2
    Job.objects.filter(state="queued").update(state="cancelled")
    assert start_a_run().status_code < 300
    assert "Traceback" not in site.output()


def test_a_worker_that_could_not_write_for_a_lease_is_not_taken_for_dead(site, run_now):
    site.solve_gate.shut()
    site.start_worker()
    beat = site.start_beat()
    run = run_now()
    wait_for(site.solve_gate.held_process, "the solve to begin")
    site.wait_for_ticks(beat)
    mark_alive("worker")
    with long_transaction():
        site.let_lease_expire()
        assert set(site.health().values()) == {"ok"}
        site.clock.move(60 * site.clock.offset())
        assert site.health() == {"database": "busy", "broker": "ok", "worker": "unknown", "beat": "unknown"}
    site.wait_for_ticks(beat)
    site.solve_gate.open()
    assert [(job.state, job.attempts) for job in site.wait_for_end(run)] == [(Job.State.DONE, 1)]


def test_an_upload_that_is_too_large_is_refused_before_it_is_sent(site):
    site.start_web()
    cookies = "; ".join(f"{name}={value}" for name, value in site.visitor().cookies.items())
    request = (
        f"POST {reverse('sheets:import')} HTTP/1.1\r\nHost: localhost\r\nCookie: {cookies}\r\n"
        f"Content-Type: multipart/form-data; boundary=x\r\nContent-Length: {2**30}\r\n\r\n"
    )
    with socket.create_connection(("127.0.0.1", urlsplit(site.address).port), timeout=120) as web:
        web.sendall(request.encode())
        assert web.makefile().readline().startswith("HTTP/1.1 413")
