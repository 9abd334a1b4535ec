"""Of ten rivals for the last length, in real web processes, one wins."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from orders.models import Order
from reelsite.api import tokens
from solver.services.common.reservations import live
from tests.processes.stacks import both_databases
from tests.processes.visitor import Visitor

pytestmark = [pytest.mark.processes, both_databases]


def test_of_ten_rivals_for_the_last_length_one_wins(site, company):
    site.start_web(processes=3)
    company.reel(1000)
    headers = {"Authorization": f"Bearer {tokens.issue(company.user, 'phone', 'approver')}"}
    together = Barrier(10)

    def reserve(number):
        order = {"order": f"P{number}", "want_date": "2031-01-06"}
        together.wait()
        body = {"cable_type": "PULP-600", "lengths": [850], "reserve": order}
        return Visitor(site.address).post("/api/v1/promises/", json=body, headers=headers).status_code

    with ThreadPoolExecutor(10) as pool:
        assert sorted(pool.map(reserve, range(10))) == [200, *[409] * 9]
    assert (Order.objects.count(), live().count()) == (1, 1)
