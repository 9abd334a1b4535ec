import pytest

from tests.reelsite.desk.staff import Staff


@pytest.fixture
def planner(company, client, login):
    login("planner")
    return Staff(client)
