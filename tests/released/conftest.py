"""`site` is what release 1.0 stored, migrated, on the suite's kind of database and on the day it was left."""

import os

import pytest
import time_machine

from tests.databases import new_database
from tests.released.release import LEFT_AT, Site, load_dump, reelsite, stored_rows

_SERVER = os.environ.get("REELSITE_TEST_DATABASE_URL")


@pytest.fixture(autouse=True)
def clock():
    """Want dates, and the life of an idempotency key, count from the day the fixtures were made."""
    with time_machine.travel(LEFT_AT) as traveller:
        yield traveller


@pytest.fixture(scope="session")
def released_database():
    with new_database(_SERVER) as url:
        load_dump(url)
        yield url


@pytest.fixture(scope="session")
def released_rows(released_database, using_database):
    with using_database(released_database):
        return stored_rows()


@pytest.fixture(scope="session")
def migrated_database(released_database, using_database):
    with new_database(_SERVER, copy_of=released_database) as url:
        with using_database(url), time_machine.travel(LEFT_AT):
            reelsite("manage", "migrate", "--skip-checks")
        yield url


@pytest.fixture
def site(migrated_database, using_database):
    with new_database(_SERVER, copy_of=migrated_database) as url, using_database(url):
        yield Site()


@pytest.fixture
def empty_site(using_database):
    with new_database(_SERVER) as url, using_database(url):
        yield Site()
