"""A week at the desk, in Chromium."""

import re

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from inventory.models import CableType
from orders.models import Subitem
from solver.models import Job, Plan, Run, RunSettings
from solver.services.reports import consistency
from solver.services.running import jobs, runs
from tests.browser.kit import sign_in
from tests.company import fresh

pytestmark = pytest.mark.browser
expect.set_options(timeout=30_000)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def tab_to(page, name):
    """Press Tab until the focus is on something with these words."""
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.evaluate("(document.activeElement.ariaLabel ?? document.activeElement.innerText)").startswith(
            name
        ):
            return
    pytest.fail(f"Tab never reaches {name!r}.")


def test_from_login_to_recorded_cut(page, live_server, company, complaints, no_worker):
    RunSettings.objects.update(method="optimize")
    match, long = company.reel(900), company.reel(3000)
    company.reel(700)
    company.subitem(900, lateness=1, customer="Tarwater Electric")
    company.subitem(700)
    sign_in(page, live_server, "approver")
    main = page.locator("main")

    press(page, "Run now")
    expect(main).to_contain_text("0 of 1 cable type finished")
    company.finish(Run.objects.get())
    follow(page, "PULP-600")
    expect(main).to_contain_text("Proved best")

    page.locator("summary", has_text="R1").click()
    follow(page, "Change SO1/1")
    page.get_by_label("Or type a reel's number").fill("R3")
    press(page, "Move and pin")
    expect(page.get_by_role("alert")).to_contain_text("Rule 2: reel R3 has 700 ft")
    press(page, "Move to R2")
    expect(page.get_by_text("SO1/1 is pinned to reel R2.")).to_be_in_viewport()

    press(page, "Solve the rest again")
    expect(main).to_contain_text("Queued")
    again = company.finish(Run.objects.latest("pk"))
    expect(page).to_have_url(re.compile(f"/plans/{again.pk}/$"))

    press(page, "Approve")
    expect(main).to_contain_text("2 subitems reserved")
    follow(page, "Cut sheets")
    follow(page, "Cut sheet for East")
    expect(main).to_contain_text("Tarwater Electric")
    press(page, "As planned: reel R2")
    expect(main).to_contain_text("Recorded as planned: R2.")

    assert (fresh(long).length, fresh(match).length) == (3000 - 900 - 6, 900)
    assert dict(Subitem.objects.values_list("label", "status")) == {"SO1/1": "shipped", "SO2/1": "reserved"}
    assert consistency.audit() == []
    assert complaints == []


def test_ticks_survive_live_progress_and_are_approved_at_once(page, live_server, company, no_worker):
    for name in ("A", "B"):
        CableType.objects.create(name=name)
    first, second, third = runs.run_now(actor=None).jobs.order_by("pk")
    jobs.work(first.pk)
    sign_in(page, live_server, "approver")
    page.get_by_label("Approve A").check()

    jobs.work(second.pk)
    expect(page.locator("main")).to_contain_text("2 of 3 cable types finished")
    expect(page.get_by_label("Approve A")).to_be_checked()
    expect(page.get_by_label("Approve A")).to_be_focused()
    expect(page.get_by_label("Approve B")).not_to_be_checked()

    page.get_by_label("Tick all").check()
    press(page, "Approve the ticked plans")
    expect(page.get_by_role("status")).to_contain_text("Approved 2 plans: A and B.")
    assert fresh(third).state == Job.State.QUEUED


def test_a_plan_is_changed_and_rejected_by_keyboard_alone(page, live_server, company):
    company.reel(900), company.reel(3000), company.subitem(900)
    plan = company.plan()
    sign_in(page, live_server, "approver")
    for name, leaves in [("PULP-600", 1), ("R1", 0), ("Change SO1/1", 1), ("Move to R2", 1), ("Reject", 0)]:
        tab_to(page, name)
        if leaves:
            with page.expect_navigation():
                page.keyboard.press("Enter")
        else:
            page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.type("Not this week")
    tab_to(page, "Reject the plan")
    page.keyboard.press("Enter")
    expect(page.locator("main")).to_contain_text("by approver: Not this week")
    assert (fresh(plan).state, fresh(plan).choice) == (Plan.State.REJECTED, {"SO1/1": "R2"})


def test_a_live_page_whose_session_ends_goes_to_the_login(page, live_server, company, no_worker):
    runs.run_now(actor=None)
    sign_in(page, live_server, "viewer")
    Session.objects.all().delete()
    expect(page).to_have_url(re.compile("/accounts/login/"))
