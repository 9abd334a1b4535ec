from datetime import timedelta

from inventory import clock
from solver.services.running.liveness import mark_alive


def test_health_is_ok_without_a_login_while_all_four_parts_answer(client, db):
    mark_alive("worker")
    mark_alive("beat")
    answer = client.get("/health")
    assert answer.status_code == 200
    assert answer.json() == {"database": "ok", "broker": "ok", "worker": "ok", "beat": "ok"}


def test_health_names_the_part_that_has_gone_silent(client, db):
    mark_alive("worker")
    with clock.set_to(clock.now() - timedelta(seconds=61)):
        mark_alive("beat")
    answer = client.get("/health")
    assert (answer.status_code, answer.json()["worker"], answer.json()["beat"]) == (503, "ok", "down")


def test_a_monitor_is_not_sent_on_to_https(client, db, settings):
    settings.SECURE_SSL_REDIRECT = True
    assert client.get("/accounts/login/").status_code == 301
    assert client.get("/health").json()["database"] == "ok"
