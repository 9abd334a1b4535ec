"""Steps that arrive at one moment, each on its own connection."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from solver.models import Cutting
from solver.services.reports.consistency import audit
from tests.company import Company, make_cutter
from tests.reelsite.desk.station.test_station import scan, station_of


@pytest.mark.parametrize("same_screen", [True, False])
def test_one_piece_confirmed_three_times_at_once_is_cut_once(transactional_db, same_screen):
    company = Company()
    company.reel(5000), company.subitem(1500), company.subitem(500)
    company.approved()
    screens = [scan(station_of(make_cutter(company.east, name)), "R1") for name in "abc"]
    barrier = Barrier(len(screens))

    def confirm(screen):
        try:
            barrier.wait()
            return screen.press("Enter", key=(screens[0] if same_screen else screen).value("key"))
        finally:
            connection.close()

    with ThreadPoolExecutor(len(screens)) as pool:
        answers = list(pool.map(confirm, screens))
    assert sum("SO1/1 recorded at" in answer for answer in answers) == (3 if same_screen else 1)
    assert sum("already recorded by" in answer for answer in answers) == (0 if same_screen else 2)
    assert (Cutting.objects.count(), audit()) == (1, [])
