import os
import shutil
from contextlib import contextmanager

import pytest
from django.db import connection
from hypothesis.internal.conjecture import providers

from inventory.append_only import create_triggers, drop_triggers
from tests.company import Company, make_user
from tests.databases import connected_to, migrated_sqlite

APPEND_ONLY = ("inventory_ledgerentry", "solver_event")
DATABASE_FIXTURES = {"db", "transactional_db", "live_server", "django_db_setup", "using_database"}


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that would be skipped")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("django_db") or DATABASE_FIXTURES.intersection(item.fixturenames):
            item.add_marker("database")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _refuse_skip((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _refuse_skip((yield), collector.config)


def _refuse_skip(report, config):
    if report.skipped and config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"Skipped under --no-skips: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _same_draws_whatever_ran_before():
    """Hypothesis mixes in the literals of the modules loaded so far, so a seed alone would not repeat."""
    providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture
def company(db):
    return Company()


@pytest.fixture
def login(client, db):
    """`login("planner")` signs the test client in with that role, and gives the user."""

    def sign_in(role):
        user = make_user(role)
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return user

    return sign_in


@pytest.fixture(scope="session")
def sqlite_template(pytestconfig, tmp_path_factory):
    """An empty, migrated SQLite file to copy. pytest's cache keeps it between runs."""
    cache = getattr(pytestconfig, "cache", None)
    return migrated_sqlite(cache.mkdir("databases") if cache else tmp_path_factory.mktemp("databases"))


@pytest.fixture(scope="session")
def django_db_keepdb(request, django_db_modify_db_settings):
    """On SQLite, Django is given a copy of the template, and finds nothing to migrate."""
    if connection.vendor != "sqlite":
        return False
    shutil.copy(request.getfixturevalue("sqlite_template"), connection.settings_dict["TEST"]["NAME"])
    return True


@pytest.fixture(scope="session")
def using_database(django_db_blocker):
    """Within `with using_database(url)`, this thread's ORM talks to that database."""

    @contextmanager
    def using(url):
        with django_db_blocker.unblock(), connected_to(url):
            yield

    return using


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """A connection that a test's server or thread left open would keep the database from being dropped."""
    yield
    if connection.vendor == "postgresql":
        others = "pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
        with django_db_blocker.unblock(), connection.cursor() as cursor:
            cursor.execute(f"SELECT pg_terminate_backend(pid) FROM {others}")


@pytest.fixture(scope="session", autouse=True)
def _flush_past_the_triggers():
    """On SQLite, emptying the tables after a transactional test is a DELETE, which history refuses."""
    if connection.vendor != "sqlite":
        return
    operations = connection.ops.__class__
    plain = operations.sql_flush

    def sql_flush(*args, **kwargs):
        drop = [sql for table in APPEND_ONLY for sql in drop_triggers(table, "sqlite")]
        create = [sql for table in APPEND_ONLY for sql in create_triggers(table, "sqlite")]
        return [*drop, *plain(*args, **kwargs), *create]

    operations.sql_flush = sql_flush


@pytest.fixture
def page(monkeypatch):
    """A page in headless Chromium. With `live_server`, list this fixture first."""
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("REELSITE_TEST_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    if not (chromium := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium on PATH")
    # Playwright runs an event loop in this thread, which Django takes for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser.new_page(viewport={"width": 1280, "height": 900})
        browser.close()
