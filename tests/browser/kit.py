"""For tests that drive Chromium."""

from axe_playwright_python.sync_playwright import Axe

from tests.company import PASSWORD, make_user


def sign_in(page, server, role):
    """Through the real login page."""
    user = make_user(role)
    page.goto(f"{server.url}/")
    page.fill("[name=username]", user.username)
    page.fill("[name=password]", PASSWORD)
    with page.expect_navigation():
        page.press("[name=password]", "Enter")
    return user


def serious_findings(page):
    """What axe-core rates serious or critical on the open page, a line for each element."""
    return [
        f"{violation['id']} at {node['target']}: {node['failureSummary']}"
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]
