"""A newcomer gets from two files to a plan, and next week's export records the cut."""

import pytest
from playwright.sync_api import expect

from orders.models import Subitem
from solver.models import Plan, RunSettings
from solver.services.planning.approval import approve
from tests.browser.kit import serious_findings, sign_in

pytestmark = pytest.mark.browser

REELS = """Drum register

Drum No.;Item;Warehouse;Remaining (m)
0412;FIBRE-48;Leeds;900,5
0413;FIBRE-48;Leeds;400
0977;FIBRE-48;Leedss;120
TOTAL;;;1420,5
"""
ORDERS = "Order No,Line,Item,Quantity,Due\nSO-81,1,fibre-48,600,02/03/2020\n"


def upload(page, kind, content):
    page.get_by_label(kind, exact=True).check()
    page.set_input_files(
        "[name=file]", {"name": "export.csv", "mimeType": "text/csv", "buffer": content.encode()}
    )
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("from export.csv")


def confirm(page, result):
    assert serious_findings(page) == []
    page.get_by_role("button", name="Confirm the import").click()
    expect(page.locator(".notice.success")).to_contain_text(result)


def test_from_two_files_to_a_plan_and_on_to_the_cut(page, live_server, transactional_db):
    expect.set_options(timeout=30_000)
    RunSettings.objects.update_or_create(pk=1, defaults={"method": "constructive"})
    user = sign_in(page, live_server, "planner")
    page.get_by_role("link", name="Import", exact=True).click()
    upload(page, "Reels", REELS)
    expect(page.locator("main")).to_contain_text("sets the site's unit to metres")
    with page.expect_navigation():
        page.get_by_label("Leedss is close to Leeds").check()
    confirm(page, "3 added")

    page.get_by_role("link", name="Next: import orders").click()
    upload(page, "Orders", ORDERS)
    expect(page.locator("main")).to_contain_text("may be a length or a count")
    page.select_option("[name=column_length]", label="Quantity")
    page.select_option("[name=date_order]", "dmy")
    page.get_by_role("button", name="Update the preview").click()
    confirm(page, "1 added")

    page.get_by_role("link", name="Go to this week").click()
    with page.expect_navigation():
        page.get_by_role("button", name="Run now").first.click()
    plan = Plan.objects.get()
    assert plan.choice == {"SO-81/1": "0412"}
    approve(plan, actor=user)

    page.get_by_role("link", name="Import", exact=True).click()
    upload(page, "Reels", REELS.replace("900,5", "298").replace("1420,5", "818"))
    expect(page.locator("main")).to_contain_text("The drop matches the cut of SO-81/1")
    page.select_option("[name=cuts]", "record")
    confirm(page, "1 cut recorded")
    assert Subitem.objects.get().status == "shipped"
