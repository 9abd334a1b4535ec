"""What operators' scripts and monitors rely on in release 1.0: variables, /health and exit codes."""

import json
import os
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import pytest
from click.testing import CliRunner
from django.db import connection
from django.utils import timezone

from reelsite.cli import main
from solver.models import Heartbeat
from tests.released.release import FOLDER

# Each variable, a value for it, and the settings that 1.0 made of that. A dot goes down into a setting.
VARIABLES = {
    "DATABASE_URL": (
        "postgres://pat:p%40ss@127.0.0.1:6543/reels",
        {"DATABASES.default.PORT": 6543, "DATABASES.default.PASSWORD": "p@ss"},
    ),
    "CELERY_BROKER_URL": ("redis://127.0.0.1/3", {"CELERY_BROKER_URL": "redis://127.0.0.1/3"}),
    "REELSITE_QUEUE": ("north", {"CELERY_TASK_DEFAULT_QUEUE": "north"}),
    "REELSITE_SECRET_KEY": ("k" * 50, {"SECRET_KEY": "k" * 50}),
    "REELSITE_ALLOWED_HOSTS": ("a.test, b.test", {"ALLOWED_HOSTS.0": "a.test", "ALLOWED_HOSTS.1": "b.test"}),
    "REELSITE_HTTPS": ("0", {"SECURE_SSL_REDIRECT": False, "SESSION_COOKIE_SECURE": False}),
    "REELSITE_URL": ("https://c.test/", {"REELSITE_URL": "https://c.test"}),
    "REELSITE_TIME_ZONE": ("Asia/Tokyo", {"TIME_ZONE": "Asia/Tokyo"}),
    "REELSITE_EMAIL_URL": (
        "smtp+tls://pat:p%40ss@mail.test",
        {"EMAIL_HOST": "mail.test", "EMAIL_PORT": 587, "EMAIL_HOST_PASSWORD": "p@ss", "EMAIL_USE_TLS": True},
    ),
    "REELSITE_EMAIL_FROM": ("Reels <r@a.test>", {"DEFAULT_FROM_EMAIL": "Reels <r@a.test>"}),
    "REELSITE_LOG_FORMAT": ("text", {"LOGGING.handlers.stderr.formatter": "text"}),
    "REELSITE_LOG_LEVEL": ("warning", {"LOGGING.loggers.solver.level": "WARNING"}),
    "REELSITE_LEASE_SECONDS": ("3", {"REELSITE_LEASE_SECONDS": 3}),
    "REELSITE_API_REQUESTS_PER_MINUTE": ("50", {"REELSITE_API_REQUESTS_PER_MINUTE": 50}),
    "REELSITE_DEBUG": ("1", {"DEBUG": True}),
}
DEFAULTS = {
    "CELERY_TASK_DEFAULT_QUEUE": "reelsite",
    "SECURE_SSL_REDIRECT": False,
    "REELSITE_URL": "http://127.0.0.1:8000",
    "DEFAULT_FROM_EMAIL": "reelsite@localhost",
    "LOGGING.handlers.stderr.formatter": "json",
    "LOGGING.loggers.solver.level": "INFO",
    "REELSITE_LEASE_SECONDS": 60,
    "REELSITE_API_REQUESTS_PER_MINUTE": 600,
    "DEBUG": False,
}
_PRINT_SETTINGS = (
    "import json, reelsite.settings as s;"
    "print(json.dumps({k: v for k, v in vars(s).items() if k.isupper()}, default=str))"
)


def python(home, *arguments, **variables):
    own = ("REELSITE_", "DJANGO_", "CELERY_", "DATABASE_URL")
    env = {name: value for name, value in os.environ.items() if not name.startswith(own)}
    env |= {"REELSITE_HOME": str(home), **variables}
    root = Path(__file__).parents[2]
    return subprocess.run([sys.executable, *arguments], env=env, cwd=root, capture_output=True, text=True)


def settings_at(paths, home, **variables):
    done = python(home, "-c", _PRINT_SETTINGS, **variables)
    assert done.returncode == 0, done.stderr
    found = dict.fromkeys(paths, json.loads(done.stdout))
    for path in paths:
        for step in path.split("."):
            found[path] = found[path][int(step) if step.isdigit() else step]
    return found


def test_each_variable_sets_what_it_did(tmp_path):
    expected = {path: value for _, made in VARIABLES.values() for path, value in made.items()}
    given = {name: value for name, (value, _) in VARIABLES.items()}
    assert settings_at(expected, tmp_path, **given) == expected


def test_with_none_set_the_data_is_where_it_was_and_logins_last(tmp_path):
    (tmp_path / "secret-key").write_text("stored by the release")
    expected = DEFAULTS | {
        "DATABASES.default.NAME": str(tmp_path.resolve() / "reelsite.sqlite3"),
        "SECRET_KEY": "stored by the release",
    }
    assert settings_at(expected, tmp_path) == expected


def test_naming_the_site_turns_on_https(tmp_path):
    expected = {"SECURE_SSL_REDIRECT": True, "SESSION_COOKIE_SECURE": True, "REELSITE_URL": "https://a.test"}
    assert settings_at(expected, tmp_path, REELSITE_ALLOWED_HOSTS="a.test") == expected


@pytest.mark.parametrize(
    ("silent_for", "status", "beat"),
    [(timedelta(seconds=50), 200, "ok"), (timedelta(seconds=70), 503, "down")],
)
def test_health_keeps_its_body_and_status(site, client, silent_for, status, beat):
    for kind, ago in {"worker": timedelta(0), "beat": silent_for}.items():
        Heartbeat.objects.update_or_create(kind=kind, defaults={"seen_at": timezone.now() - ago})
    answer = client.get("/health")
    assert answer.status_code == status
    assert answer.json() == {"database": "ok", "broker": "ok", "worker": "ok", "beat": beat}


def exit_code(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False).exit_code


@pytest.mark.parametrize(
    "arguments",
    [
        "no-such-command",
        "solve missing",
        "solve nonsense",
        "solve --reels nonsense --orders nonsense",
        "replay --reels nonsense --orders nonsense",
        "import reels missing",
        "import reels nonsense",
        "import orders nonsense --dry-run",
        "backup nonsense",
        "restore nonsense",
    ],
)
def test_bad_input_exits_2(site, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    Path("nonsense").write_text("Nothing, of, use\n1, 2, 3\n")
    assert exit_code(*arguments.split()) == 2


def test_a_new_database_or_a_bad_variable_exits_2(tmp_path):
    for cause, variables in {"migrate": {}, "REELSITE_HTTPS": {"REELSITE_HTTPS": "yes"}}.items():
        done = python(tmp_path, "-m", "reelsite", "audit", **variables)
        assert (done.returncode, cause in done.stderr) == (2, True)


def test_a_plan_that_leaves_subitems_unfilled_exits_0():
    assert json.loads((FOLDER / "plan.json").read_text())["unassigned"]
    assert exit_code("solve", FOLDER / "problem.json", "--method", "constructive") == 0


def test_the_audit_exits_1_once_a_ledger_does_not_add_up(site):
    assert exit_code("audit") == 0
    connection.cursor().execute("UPDATE inventory_reel SET length = length + 1 WHERE number = 'C-3'")
    assert exit_code("audit") == 1
