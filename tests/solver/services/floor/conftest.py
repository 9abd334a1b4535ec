import pytest

from solver.services.common.reservations import live
from solver.services.reports.consistency import audit


@pytest.fixture
def piece(company):
    """1,500 ft, reserved on R1: 5,000 ft of lot L7, with marks that count down to 0."""
    company.reel(5000, lot="L7", maker="Ashby", certificate="C-1", tags="UL", outer_mark=5000, inner_mark=0)
    company.subitem(1500, customer="Harbour Rail")
    company.approved()
    yield live().get()
    assert audit() == []
