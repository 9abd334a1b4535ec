"""`site` is an installation whose database the test's ORM calls also use. It must end with a clean audit."""

import os
import shutil
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import dj_database_url
import psycopg
import pytest
from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.db import connections
from django.urls import reverse

from benchmarks.stack import delete_queue
from solver.models import Run, RunSettings
from tests.company import Company
from tests.processes.installation import Installation, unique_name
from tests.processes.proxy import Proxy


def _service(name):
    variable = f"REELSITE_TEST_{name.upper()}_URL"
    return os.environ.get(variable) or pytest.skip(f"{variable} is not set")


@contextmanager
def _new_postgres_database(template="template0"):
    server, name = _service("postgres"), unique_name()
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


def _migrated(installation):
    migration = installation.run("manage", "migrate")
    assert migration.returncode == 0, migration.stderr
    return installation


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    return _migrated(Installation(tmp_path_factory.mktemp("template"))).home / "reelsite.sqlite3"


@pytest.fixture(scope="session")
def postgres_template(tmp_path_factory):
    with _new_postgres_database() as url:
        _migrated(Installation(tmp_path_factory.mktemp("template"), DATABASE_URL=url))
        yield urlsplit(url).path.lstrip("/")


@pytest.fixture
def empty_postgres():
    with _new_postgres_database() as url:
        yield url


@pytest.fixture
def database():
    """Tests choose with `parametrize`, as they do the broker."""
    return "sqlite"


@pytest.fixture
def broker():
    return "embedded"


@pytest.fixture
def database_url(request, database, tmp_path):
    if database == "sqlite":
        yield f"sqlite:///{shutil.copy(request.getfixturevalue('sqlite_template'), tmp_path)}"
    else:
        with _new_postgres_database(request.getfixturevalue("postgres_template")) as url:
            yield url


@pytest.fixture
def queue_variables(broker):
    if broker == "embedded":
        yield {}
        return
    url, queue = _service(broker), unique_name()
    yield {"CELERY_BROKER_URL": url, "REELSITE_QUEUE": queue}
    delete_queue(url, queue)


@pytest.fixture
def using_database(django_db_blocker):
    """Within `with using_database(url)`, this thread's ORM talks to that database."""

    @contextmanager
    def using(url):
        described = dj_database_url.parse(url)
        if url.startswith("sqlite"):
            described["OPTIONS"] = {"transaction_mode": "IMMEDIATE", "timeout": 60}
        own = connections["default"]
        with (
            django_db_blocker.unblock(),
            closing(type(connections)({"default": described})["default"]) as other,
        ):
            connections["default"] = other
            ContentType.objects.clear_cache()
            try:
                yield
            finally:
                connections["default"] = own
                ContentType.objects.clear_cache()

    return using


@pytest.fixture
def site(tmp_path, database_url, queue_variables, using_database):
    variables = {"DATABASE_URL": database_url, "REELSITE_SECRET_KEY": settings.SECRET_KEY}
    installation = Installation(tmp_path / "home", **variables, **queue_variables)
    with using_database(database_url):
        RunSettings.objects.create(pk=1, weekly=False)
        yield installation
        installation.kill_all()
    print(installation.output())
    installation.env |= variables
    installation.assert_clean_audit()


@pytest.fixture
def company(site):
    return Company()


@pytest.fixture
def bare(tmp_path):
    """An installation that has never been started."""
    installation = Installation(tmp_path / "bare")
    yield installation
    installation.kill_all()
    print(installation.output())


@pytest.fixture
def relay(site):
    """`relay("DATABASE_URL")` puts a proxy between that server and the processes started from then on."""
    proxies = []

    def put_before(variable):
        proxies.append(Proxy(site.env[variable]))
        site.env[variable] = proxies[-1].url
        return proxies[-1]

    yield put_before
    for proxy in proxies:
        proxy.close()


@pytest.fixture
def run_now(site, company):
    """Press "Run now" in a web process, with one reel and one order waiting."""
    company.reel(1000)
    company.subitem(600)

    def press():
        if not site.address:
            site.start_web()
        page = site.visitor().post(reverse("run-now"))
        assert page.status_code == 200
        return Run.objects.latest("pk")

    return press
