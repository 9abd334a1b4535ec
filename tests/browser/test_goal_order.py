import pytest

from solver.engine.goals import POLICIES
from solver.models import RunSettings
from tests.browser.kit import sign_in

pytestmark = pytest.mark.browser


def test_an_administrator_starts_from_a_ready_made_order_and_changes_it(page, live_server):
    sign_in(page, live_server, "administrator")
    page.goto(f"{live_server.url}/admin/solver/runsettings/")
    page.get_by_role("button", name="Least waste").click()
    page.get_by_role("button", name="Move Service up").click()
    page.uncheck("[value=largest_reels]")
    with page.expect_navigation():
        page.click("[name=_continue]")
    assert RunSettings.load().policy == ["service", "forced", *POLICIES["least_waste"][2:-1]]
