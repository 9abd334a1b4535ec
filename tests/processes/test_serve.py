"""`reelsite serve` as a new user meets it: nothing rigged, nothing set."""

import os
import re
import signal
import socket
import stat
import subprocess

import pytest

from solver.models import Job
from tests.processes.installation import wait_for
from tests.processes.stacks import both_databases
from tests.processes.visitor import Visitor

pytestmark = pytest.mark.processes

HEALTHY = {"database": "ok", "broker": "ok", "worker": "ok", "beat": "ok"}


def serve(installation):
    (installation.home / "log").write_text("")
    server = installation.start("serve", "--port=0", module="reelsite")
    wait_for(lambda: "Ctrl-C" in installation.output() or server.poll() is not None, "the address")
    installation.address = re.search(r"(http://127\.0\.0\.1:\d+)/", installation.output())[1]
    assert installation.health() == HEALTHY
    return server


def processes():
    """The parent of each living process."""
    table = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,stat="], capture_output=True, text=True).stdout
    rows = map(str.split, table.splitlines())
    return {int(pid): int(parent) for pid, parent, state in rows if not state.startswith("Z")}


def descendants(pid):
    children = {child for child, parent in processes().items() if parent == pid}
    return children.union(*map(descendants, children))


def log_in(installation, password):
    visitor = Visitor(installation.address)
    visitor.get("/accounts/login/")
    visitor.post("/accounts/login/", data={"username": "admin", "password": password})
    return visitor


def test_a_first_start_sets_everything_up_and_a_second_keeps_it(bare):
    server = serve(bare)
    visitor = log_in(bare, re.search(r"Password: (\S+)", bare.output())[1])
    admin = visitor.get("/admin/", allow_redirects=False)
    assert admin.status_code == 200
    assert visitor.get(re.search(r'href="(/static/[^"]+)"', admin.text)[1]).status_code == 200
    assert stat.S_IMODE((bare.home / "secret-key").stat().st_mode) == 0o600

    family = descendants(server.pid)
    server.send_signal(signal.SIGINT)
    assert server.wait(60) == 0
    assert len(family) >= 3
    wait_for(lambda: not family & set(processes()), "all to stop")
    assert len(bare.output().splitlines()) == 4, "only the address and the login are printed"

    serve(bare)
    visitor.address = bare.address
    assert "Password" not in bare.output()
    assert visitor.get("/admin/", allow_redirects=False).status_code == 200


def test_killed_outright_it_leaves_no_process_behind(site):
    server = serve(site)
    family = descendants(server.pid)
    server.kill()
    wait_for(lambda: not family & set(processes()), "all to stop")


def test_it_stops_and_says_so_when_one_of_its_parts_dies(site):
    server = serve(site)
    family = descendants(server.pid)
    os.kill(next(pid for pid, parent in processes().items() if parent == server.pid), signal.SIGKILL)
    assert server.wait(60) == 1
    assert "process has ended, so Reelsite stops" in site.output()
    wait_for(lambda: not family & set(processes()), "all to stop")


def test_a_worker_told_to_stop_now_hands_its_job_back(site, company, run_now):
    site.solve_gate.shut()
    worker = site.start_worker()
    run = run_now()
    wait_for(site.solve_gate.held_process, "the solve to begin")
    worker.send_signal(signal.SIGQUIT)
    worker.wait(60)
    assert list(run.jobs.values_list("state", "attempts")) == [(Job.State.QUEUED, 0)]


@both_databases
def test_two_first_starts_at_once_make_one_site_and_one_administrator(bare, database, request):
    if database == "postgres":
        bare.env["DATABASE_URL"] = request.getfixturevalue("empty_postgres")
    # An empty variable counts as unset.
    numbers = ("LEASE_SECONDS", "API_REQUESTS_PER_MINUTE", "BUSY_SECONDS", "BACKUP_KEEP", "LOW_DISK_MB")
    bare.env |= {f"REELSITE_{name}": "" for name in numbers} | {
        "WEB_CONCURRENCY": "",
        "FORWARDED_ALLOW_IPS": "",
    }
    both = [bare.start("serve", "--port=0", module="reelsite") for _ in range(2)]
    wait_for(lambda: bare.output().count("Ctrl-C") == 2 or any(server.poll() for server in both), "both")
    assert [server.poll() for server in both] == [None, None]
    assert (bare.output().count("Password:"), "Traceback" in bare.output()) == (1, False)


def test_a_port_in_use_is_named(bare):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refused = bare.run("serve", f"--port={port}")
    assert refused.returncode == 2
    assert f"port {port}: Address already in use" in refused.stderr


def test_a_command_that_needs_the_tables_says_how_to_make_them(bare):
    refused = bare.run("worker")
    assert refused.returncode == 2
    assert "reelsite manage migrate" in refused.stderr


def test_production_settings_pass_djangos_deployment_checks(bare):
    arguments = ["manage", "check", "--deploy", "--fail-level=WARNING"]
    checked = bare.run(*arguments, REELSITE_ALLOWED_HOSTS="reels.example.com")
    assert checked.returncode == 0, checked.stderr
    assert "no issues (0 silenced)" in checked.stdout


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("DATABASE_URL", "mysql://user:s3cret@127.0.0.1/reels"),
        ("DATABASE_URL", "postgres://user:s3cret#1@127.0.0.1/reels"),
        ("DATABASE_URL", "postgres://user:s3cret@127.0.0.1"),
        ("DATABASE_URL", "sqlite://"),
        ("CELERY_BROKER_URL", "127.0.0.1:6379"),
        ("CELERY_BROKER_URL", "redis://:s3cret@127.0.0.1/reelsite"),
        ("REELSITE_EMAIL_URL", "smtp:/user:s3cret@127.0.0.1"),
        ("REELSITE_EMAIL_URL", "http://user:s3cret@127.0.0.1"),
        ("REELSITE_TIME_ZONE", "Europe/Atlantis"),
        ("REELSITE_ALLOWED_HOSTS", "https://reels.example.com"),
        ("REELSITE_LEASE_SECONDS", "soon"),
        ("REELSITE_LEASE_SECONDS", "9" * 30),
        ("REELSITE_API_REQUESTS_PER_MINUTE", "many"),
        ("CELERY_BROKER_URL", "redis://:s3cret@127.0.0.1:port/0"),
        ("REELSITE_NIGHTLY_TIME", "25:00"),
        ("REELSITE_URL", "reels.example.com"),
        ("REELSITE_HTTPS", "maybe"),
        ("REELSITE_HOME", os.devnull),
    ],
)
def test_a_bad_setting_gets_one_line_that_names_it_and_shows_no_password(bare, variable, value):
    refused = bare.run("audit", **{variable: value})
    assert refused.returncode == 2
    [line] = refused.stderr.splitlines()
    assert variable in line
    assert "s3cret" not in line
