"""Exactly one weekly run, whatever happens to beat or to the clock."""

from datetime import UTC, datetime, time, timedelta

import pytest
from django.contrib.auth.models import User

from solver.models import Job, Run, RunSettings
from tests.processes.installation import wait_for
from tests.processes.servers import free_port, mail_server
from tests.processes.stacks import both_databases, every_stack

pytestmark = pytest.mark.processes

MONDAY, SUNDAY = 0, 6


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def set_clock(site, text):
    site.clock.move(utc(text) - datetime.now(UTC) - site.clock.offset())


def schedule(site, weekday, time_of_day, now):
    RunSettings.objects.update(
        weekly=True, weekday=weekday, time_of_day=time_of_day, scheduled_since=utc(now)
    )
    set_clock(site, now)


def slots_at(site, now, *beats):
    set_clock(site, now)
    site.wait_for_ticks(*beats)
    return list(Run.objects.order_by("slot").values_list("slot", flat=True))


@every_stack
def test_two_beats_at_once_start_one_run(site, company):
    company.reel(1000)
    company.subitem(600)
    schedule(site, MONDAY, time(6), now="2031-01-06 05:00")
    beats = site.start_beat(), site.start_beat()
    site.start_worker()
    assert slots_at(site, "2031-01-06 05:50", *beats) == []

    site.write_gate.shut()
    set_clock(site, "2031-01-06 06:00")
    wait_for(site.write_gate.held_process, "one beat to be storing the run")
    site.wait_until_blocked()
    site.write_gate.open()

    assert slots_at(site, "2031-01-06 06:00", *beats) == [utc("2031-01-06 06:00")]
    [job] = site.wait_for_end(Run.objects.get())
    assert (job.state, job.plans.count()) == (Job.State.DONE, 1)
    assert not [line for line in site.log() if line["level"] == "error"]


@both_databases
def test_beat_down_over_the_hour_starts_the_run_late_and_once(site, company):
    schedule(site, MONDAY, time(6), now="2031-01-06 05:00")
    beat = site.start_beat()
    assert slots_at(site, "2031-01-06 05:50", beat) == []
    site.kill(beat)

    set_clock(site, "2031-01-07 09:00")
    beat = site.start_beat()
    assert slots_at(site, "2031-01-07 09:00", beat) == [utc("2031-01-06 06:00")]
    site.kill(beat)

    beat = site.start_beat()
    assert len(slots_at(site, "2031-01-08 09:00", beat)) == 1
    assert slots_at(site, "2031-01-29 09:00", beat)[1:] == [utc("2031-01-27 06:00")], "three missed, one made"


@pytest.mark.parametrize(
    ("day", "slot"),
    [("2031-03-30", "01:30"), ("2031-10-26", "00:30")],
    ids=["the hour is skipped", "the hour comes twice"],
)
def test_a_clock_change_over_the_scheduled_time_gives_one_run(site, company, day, slot):
    site.env["REELSITE_TIME_ZONE"] = "Europe/Berlin"
    schedule(site, SUNDAY, time(2, 30), now=f"{day} 00:00")
    beat = site.start_beat()
    for now in ("00:15", "00:45", "01:15", "01:45", "02:45", "23:00"):
        assert slots_at(site, f"{day} {now}", beat) == ([utc(f"{day} {slot}")] if now > slot else [])


def test_the_mail_waits_for_its_server_and_is_sent_once_by_two_beats(site, company):
    company.reel(1000)
    company.subitem(600)
    User.objects.update(email="desk@example.com")
    plan = company.plan()
    port = free_port()
    site.env |= {
        "REELSITE_EMAIL_URL": f"smtp://127.0.0.1:{port}",
        "REELSITE_URL": "https://reels.example.com",
    }
    beats = site.start_beat(), site.start_beat()
    wait_for(lambda: "could not send e-mail" in site.output(), "the mail to fail")

    with mail_server(port) as inbox:
        wait_for(lambda: inbox, "the mail")
        site.clock.move(timedelta(hours=1))
        site.wait_for_ticks(*beats)
    [message] = inbox
    assert message["To"] == "desk@example.com"
    assert message["Subject"].endswith("1 plan ready")
    assert f"https://reels.example.com/runs/{plan.job.run_id}/" in message.get_content()
