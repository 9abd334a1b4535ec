from datetime import timedelta

import pytest

from inventory import clock
from inventory.models import Plant, Reel
from reelsite.api.models import Reply
from solver.models import Run
from solver.services.running import runs

REEL = {"number": "R1", "cable_type": "PULP-600", "plant": "East", "length": 1000}


def test_a_retry_gets_the_first_answer_and_does_not_undo_what_happened_since(api, company):
    path, body = f"reels/{company.reel(1000).pk}/adjust/", {"length": 900, "reason": "Measured"}
    first = api.send("POST", path, body, key="k")
    api.post(path, length=800, reason="Measured again")
    again = api.send("POST", path, dict(reversed(body.items())), key="k")
    assert (again.status_code, again.content) == (200, first.content)
    assert ("Idempotent-Replayed" in first, again["Idempotent-Replayed"]) == (False, "true")
    assert Reel.objects.get().length == 800


def test_a_retried_deletion_gets_its_204_again(api, company):
    answers = [api.send("DELETE", f"plants/{company.west.pk}/", key="k") for _ in range(2)]
    assert [(answer.status_code, answer.content) for answer in answers] == [(204, b"")] * 2


@pytest.mark.parametrize(("path", "name"), [("plants/", "South"), ("destinations/", "North")])
def test_a_key_serves_one_request(api, path, name):
    api.send("POST", "plants/", {"name": "North"}, key="k")
    other = api.send("POST", path, {"name": name}, key="k")
    assert (other.status_code, other.json()["error"]["code"]) == (409, "key_reused")


def test_keys_are_each_users_own(api, caller):
    api.send("POST", "reels/", REEL, key="k")
    assert caller("planner").send("POST", "reels/", REEL | {"number": "R2"}, key="k").status_code == 201


def test_a_refusal_does_not_use_up_the_key(api):
    body = REEL | {"plant": "North"}
    assert api.send("POST", "reels/", body, key="k").status_code == 409
    Plant.objects.create(name="North")
    assert api.send("POST", "reels/", body, key="k").status_code == 201


def test_the_work_is_undone_if_its_answer_cannot_be_stored(api, monkeypatch):
    save = Reply.save

    def fail_at_the_end(reply, **options):
        if reply.status:
            raise RuntimeError("the disk is full")
        save(reply, **options)

    monkeypatch.setattr(Reply, "save", fail_at_the_end)
    with pytest.raises(RuntimeError, match="disk"):
        api.send("POST", "reels/", REEL, key="k")
    assert (Reel.objects.count(), Reply.objects.count()) == (0, 0)


def test_a_key_is_kept_for_seven_days(api):
    api.send("POST", "reels/", REEL, key="k")
    with clock.set_to(clock.now() + timedelta(days=6, hours=23)):
        assert api.send("POST", "reels/", REEL, key="k").status_code == 201
    with clock.set_to(clock.now() + timedelta(days=7, hours=1)):
        assert api.send("POST", "reels/", REEL | {"number": "R2"}, key="k").status_code == 201
    assert Reply.objects.count() == 1


@pytest.mark.parametrize("key", ["", "two words", "\0", "k" * 256])
def test_a_malformed_key_is_refused(api, key):
    assert api.send("POST", "reels/", REEL, key=key).status_code == 400


def test_simultaneous_retries_start_one_run_and_all_get_its_answer(
    transactional_db, api, monkeypatch, together
):
    handed_out = []
    monkeypatch.setattr(runs, "dispatch", handed_out.extend)
    answers = together(8, lambda: api.send("POST", "runs/", key="monday"))
    assert {(answer.status_code, answer.content) for answer in answers} == {(201, answers[0].content)}
    assert sum("Idempotent-Replayed" in answer for answer in answers) == 7
    assert Run.objects.count() == len(handed_out) == 1
