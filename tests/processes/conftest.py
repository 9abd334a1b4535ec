"""`site` is an installation whose database the test's ORM calls also use. It must end with a clean audit."""

import os

import pytest
from django.conf import settings
from django.urls import reverse

from benchmarks.stack import delete_queue
from solver.models import Run, RunSettings
from solver.services.reports.consistency import audit
from tests.company import Company, make_user
from tests.databases import new_database, unique_name
from tests.processes.installation import Installation
from tests.processes.proxy import Proxy
from tests.processes.servers import free_port, mail_server


def _service(name):
    variable = f"REELSITE_TEST_{name.upper()}_URL"
    return os.environ.get(variable) or pytest.skip(f"{variable} is not set")


@pytest.fixture(scope="session")
def postgres_template(tmp_path_factory):
    with new_database(_service("postgres")) as url:
        migration = Installation(tmp_path_factory.mktemp("template"), DATABASE_URL=url).run(
            "manage", "migrate"
        )
        assert migration.returncode == 0, migration.stderr
        yield url


@pytest.fixture
def empty_postgres():
    with new_database(_service("postgres")) as url:
        yield url


@pytest.fixture
def database():
    """Tests choose with `parametrize`, as they do the broker."""
    return "sqlite"


@pytest.fixture
def broker():
    return "embedded"


@pytest.fixture
def database_url(request, database):
    if database == "sqlite":
        server, template = None, f"sqlite:///{request.getfixturevalue('sqlite_template')}"
    else:
        server, template = _service("postgres"), request.getfixturevalue("postgres_template")
    with new_database(server, copy_of=template) as url:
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
def site(tmp_path, database_url, queue_variables, using_database):
    variables = {"DATABASE_URL": database_url, "REELSITE_SECRET_KEY": settings.SECRET_KEY}
    installation = Installation(tmp_path / "home", **variables, **queue_variables)
    with using_database(database_url):
        RunSettings.objects.create(pk=1, weekly=False)
        yield installation
        installation.kill_all()
        print(installation.output())
        assert audit() == []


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
def inbox(site):
    """What the site mails. Its one administrator has an address."""
    administrator, port = make_user("administrator"), free_port()
    administrator.email = "it@example.com"
    administrator.save()
    site.env["REELSITE_EMAIL_URL"] = f"smtp://127.0.0.1:{port}"
    with mail_server(port) as received:
        yield received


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
