"""A week in which things change after approval. Every figure of This week is checked after each change."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from inventory.models import Site
from solver.models import Run
from solver.services.reports import consistency
from tests.browser.kit import serious_findings, sign_in
from tests.browser.test_week import follow, press

pytestmark = pytest.mark.browser


@pytest.fixture
def week(page, live_server):
    """Opens This week, and checks its tiles, its one row, and the subitems listed with their causes."""

    def check(*, review=0, approved, proposed=0, reserved, cut=0, late, late_unfilled=0, waste, unfilled=()):
        page.goto(live_server.url)
        filled = proposed + reserved + cut
        expect(page.locator(".figures > div")).to_have_text(
            [
                f"Plans to review {review} {approved} approved",
                f"Filled {filled} {proposed} proposed, {reserved} reserved, {cut} cut",
                f"Unfilled {len(unfilled)} due, with no reel",
                f"Late {late} {late_unfilled} of them unfilled",
                f"Waste {waste} ft cut and planned",
                f"To cut {reserved} {'Cut sheets' if reserved else 'pieces'}",
            ],
            use_inner_text=True,
        )
        row = [str(filled), str(len(unfilled)), str(late), f"{waste} ft", str(reserved or "–")]
        assert [" ".join(it.split()) for it in page.locator("#types td.num").all_inner_texts()[:5]] == row
        listed = page.locator("#unfilled-list tbody tr").all()
        causes = [(it.locator("th a").inner_text(), it.locator("strong").inner_text()) for it in listed]
        assert causes == list(unfilled)

    return check


def confirm(page, button):
    press(page, button)
    if (ahead := page.get_by_role("button", name="Go ahead")).count():
        ahead.click()
    expect(page.locator(".messages")).to_be_visible()


def approve_the_new_plan(page, live_server, company):
    page.goto(live_server.url + reverse("plan", args=[company.finish(Run.objects.latest("pk")).pk]))
    press(page, "Approve")
    expect(page.locator("main")).to_contain_text("Approved")


def test_this_week_stays_true_through_changes(page, live_server, company, week, complaints, no_worker):
    """Each order has a reel of its own length, so the only waste is the 6 ft of a cut from the long reel."""
    Site.objects.update(processing_days=14)
    reels = {length: company.reel(length) for length in (900, 800, 700, 600, 5000)}
    _, changed, cancelled, _ = (company.subitem(n, lateness=int(n == 600)) for n in (900, 800, 700, 600))
    sign_in(page, live_server, "approver")
    press(page, "Make the first plans")
    expect(page.locator("main")).to_contain_text("0 of 1 cable type finished")
    company.finish(Run.objects.get())
    week(review=1, approved=0, proposed=4, reserved=0, late=1, waste=0)
    page.get_by_label("Approve PULP-600").check()
    confirm(page, "Approve the ticked plans")
    week(approved=1, reserved=4, late=1, waste=0)

    follow(page, "Promise")
    page.get_by_label("Cable type").select_option(label="PULP-600")
    page.get_by_label("Lengths").fill("2 x 850")
    press(page, "Ask")
    expect(page.locator("#answer")).to_have_text("Yes: 2 × 850 ft from East")
    assert serious_findings(page) == []
    page.get_by_label("Order number").fill("P1")
    confirm(page, "Enter the order and reserve it")
    week(approved=1, reserved=6, late=1, waste=12)

    company.subitem(1000, lateness=-3, order="RUSH", forced=True)
    rush = ("RUSH/1", "Ordered since the last plan")
    week(approved=1, reserved=6, late=1, waste=12, unfilled=[rush])

    page.goto(live_server.url + reverse("subitem-change", args=[changed.pk]))
    page.locator("[name=length]").fill("1200")
    confirm(page, "Save")
    longer = ("SO2/1", "Lost its reel")
    week(approved=1, reserved=5, late=1, waste=12, unfilled=[rush, longer])

    page.goto(live_server.url + reverse("subitem-cancel", args=[cancelled.pk]))
    page.locator("[name=reason]").fill("Customer rang")
    confirm(page, "Confirm the cancellation")
    week(approved=1, reserved=4, late=1, waste=12, unfilled=[rush, longer])

    page.goto(live_server.url + reverse("reel-adjust", args=[reels[600].pk]))
    page.locator("[name=length]").fill("550")
    page.locator("[name=reason]").fill("Measured")
    confirm(page, "Correct the length")
    short = ("SO4/1", "Lost its reel")
    week(approved=1, reserved=3, late=1, late_unfilled=1, waste=12, unfilled=[rush, short, longer])
    assert serious_findings(page) == []

    confirm(page, "Plan it: RUSH/1")
    approve_the_new_plan(page, live_server, company)
    waste = 12 + Run.objects.latest("pk").jobs.get().plan.totals["waste"]
    week(approved=2, reserved=6, late=1, waste=waste)

    follow(page, "Cut sheets")
    follow(page, "Cut sheet for East")
    confirm(page, "As planned: reel R1")
    week(approved=2, reserved=5, cut=1, late=1, waste=waste)
    assert (consistency.audit(), complaints) == ([], [])
