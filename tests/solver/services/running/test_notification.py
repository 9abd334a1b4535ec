from datetime import timedelta
from unittest.mock import patch

import pytest
from django.contrib.auth.models import User

from inventory import clock
from inventory.models import CableType
from solver.models import Job, Run, RunSettings
from solver.services.common import outbox
from solver.services.planning import approval
from solver.services.running import notification, runs
from tests.company import make_user

HOSTILE = "<b onclick=\"x\">=1+1 & 'q'</b>"


def tell_of_ended_runs():
    notification.tell_of_ended_runs()
    outbox.send_due()


@pytest.fixture(autouse=True)
def _mail_is_set_up(company, settings):
    settings.EMAIL_HOST = "127.0.0.1"
    User.objects.update(email="desk@example.com")
    company.reel(1000)
    company.subitem(600)
    company.subitem(5000, lateness=2)


def test_those_who_act_on_plans_hear_once_that_they_are_ready(company, mailoutbox):
    for name, role in {"looks": "viewer", "plans": "planner", "left": "approver"}.items():
        User.objects.filter(pk=make_user(role, name).pk).update(email=f"{name}@example.com")
    User.objects.filter(username="left").update(is_active=False)
    company.plan()
    tell_of_ended_runs()
    tell_of_ended_runs()
    [message] = mailoutbox
    assert message.to == ["desk@example.com", "plans@example.com"]
    assert "- PULP-600: 1 filled, 1 unfilled (1 late)" in message.body


def test_a_failure_is_told_with_its_cause_and_users_text_stays_plain_text(company, mailoutbox):
    odd = CableType.objects.create(name=HOSTILE)
    run = runs.run_now([company.cable, odd], actor=None)
    run.jobs.filter(cable_type=odd).update(state=Job.State.FAILED, error="Reel R1\nBcc: x@example.com")
    company.finish(run)
    tell_of_ended_runs()
    [message] = mailoutbox
    assert message.subject.endswith("1 cable type failed, 1 plan ready")
    assert f"- {HOSTILE}: Reel R1" in message.body
    assert message.message().get_content_type() == "text/plain"
    assert message.recipients() == ["desk@example.com"]


def test_a_failed_search_is_plain_in_the_mail_and_on_this_week(company, mailoutbox, client, login):
    RunSettings.objects.update(method="optimize")
    with patch("solver.engine.optimize.optimize", side_effect=TypeError("an old library")):
        plan = company.plan()
    tell_of_ended_runs()
    [message] = mailoutbox
    assert message.subject.endswith("the optimiser failed on 1 cable type, 1 plan ready")
    assert "TypeError: an old library" in message.body

    login("viewer")
    assert "The optimiser failed on PULP-600." in client.get("/").text
    approval.approve(plan, actor=company.user)
    assert "The optimiser failed" not in client.get("/").text


def test_nobody_hears_of_an_old_run_an_unfinished_one_or_a_plan_solved_again(company, mailoutbox):
    plan = company.plan()
    Run.objects.update(finished_at=clock.now() - timedelta(days=2))
    company.finish(runs.solve_again(plan, actor=None))
    runs.run_now(actor=None)
    tell_of_ended_runs()
    assert mailoutbox == []


def test_without_a_mail_server_nothing_is_sent(company, mailoutbox, settings):
    settings.EMAIL_HOST = ""
    company.plan()
    tell_of_ended_runs()
    assert mailoutbox == []
