from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.contrib.auth.models import User
from django.db import OperationalError

from inventory import clock
from reelsite import scheduler
from reelsite.celery import app
from solver.services.running import schedule
from tests.company import make_user


@pytest.fixture
def weekly_run(db, settings, monkeypatch):
    settings.EMAIL_HOST, settings.REELSITE_NIGHTLY_TIME, settings.REELSITE_LOW_DISK_MB = "127.0.0.1", None, 0
    User.objects.filter(pk=make_user("administrator").pk).update(email="it@example.com")
    monkeypatch.setattr(scheduler, "close_old_connections", Mock())
    monkeypatch.setattr(schedule, "start_weekly_run_if_owed", start := Mock())
    return start


def health_after_some_minutes(beat, client, first):
    for minute in range(first, first + 6):
        with clock.set_to(clock.now() + timedelta(minutes=minute)):
            for duty in beat.duties:
                duty.due_at = 0
            beat.tick()
            health = client.get("/health").json()
    return health["beat"]


def test_a_beat_that_cannot_start_the_weekly_run_is_not_well_and_says_so_once(weekly_run, client, mailoutbox):
    weekly_run.side_effect = ValueError("no such day")
    beat = scheduler.Scheduler(app)
    with clock.set_to(clock.now().replace(hour=12, minute=0)):
        assert health_after_some_minutes(beat, client, 0) == "down"
        weekly_run.side_effect = None
        assert health_after_some_minutes(beat, client, 6) == "ok"
    (mail,) = mailoutbox
    assert mail.subject == "Reelsite: beat cannot start the weekly run"
    assert "ValueError: no such day" in mail.body


def test_an_outage_is_not_blamed_on_beat(weekly_run, client, mailoutbox):
    weekly_run.side_effect = OperationalError("the server closed the connection")
    assert (health_after_some_minutes(scheduler.Scheduler(app), client, 0), mailoutbox) == ("ok", [])
