import pytest

from solver.services.common.reservations import live
from solver.services.records.cutting import record_cuts


def cut(company):
    company.reel(2000)
    company.subitem(600)
    company.approved()
    record_cuts(live(), actor=None)


def test_a_batch_is_made_once_and_can_be_read_again(company, api):
    cut(company)
    batch = api.post("movement-batches/", 201)
    [movement] = batch["movements"]
    assert (batch["id"], movement["order"], movement["reel"], movement["remnant"]) == (1, "SO1", "R1", 1394)
    assert api.error(409, "POST", "movement-batches/")["code"] == "conflict"
    assert api.get("movement-batches/1/") == batch
    cut(company)
    api.post("movement-batches/", 201)
    assert api.rows("movement-batches/?after=1", "id") == [2]


@pytest.mark.django_db(transaction=True)
def test_callers_at_one_moment_get_one_batch_between_them(company, api, together):
    cut(company)
    statuses = together(3, lambda: api.send("POST", "movement-batches/").status_code)
    assert sorted(statuses) == [201, 409, 409]
