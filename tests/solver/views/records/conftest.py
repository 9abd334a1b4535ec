import pytest

from tests.solver.views.records.staff import Staff


@pytest.fixture
def planner(company, client, login):
    login("planner")
    return Staff(client)
