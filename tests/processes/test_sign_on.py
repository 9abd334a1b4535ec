"""Single sign-on in a browser, against a provider that is a process of its own."""

import sys

import pytest
from django.contrib.auth.models import User

from tests.browser.kit import serious_findings
from tests.company import PASSWORD
from tests.processes.installation import user_with_password
from tests.processes.servers import Server, free_port
from tests.processes.visitor import PATIENCE_SECONDS, Visitor

pytestmark = [pytest.mark.processes, pytest.mark.browser]


def test_the_providers_groups_decide_who_gets_in_and_as_what(page, site, company, tmp_path):
    port = free_port()
    issuer = f"http://127.0.0.1:{port}"
    site.env |= {
        "REELSITE_OIDC_ISSUER": issuer,
        "REELSITE_OIDC_CLIENT_ID": "reelsite",
        "REELSITE_OIDC_CLIENT_SECRET": "only for this test",
        "REELSITE_OIDC_ROLES": "viewer=Staff; planner=CN=Shipping,DC=example",
    }
    site.start_web()
    local = user_with_password("administrator", "pat")
    User.objects.filter(pk=local.pk).update(email="pat@example.com")
    page.set_default_timeout(PATIENCE_SECONDS * 1000)
    # The provider's page names a style sheet on the internet.
    page.route(lambda url: not url.startswith("http://127.0.0.1:"), lambda route: route.abort())

    def sign_on(*groups):
        claims = {"preferred_username": "pat", "email": "pat@example.com", "groups": groups}
        Visitor(issuer).put("/users/s-1", json=claims).raise_for_status()
        page.context.clear_cookies()
        page.goto(f"{site.address}/stock/")
        page.get_by_text("Log in with your company account").click()
        page.fill("input[name=sub]", "s-1")
        page.press("input[name=sub]", "Enter")
        page.wait_for_url(f"{site.address}/**")
        return page.inner_text("body")

    with Server(tmp_path, port, sys.executable, "-m", "oidc_provider_mock", "-p", port, "--require-nonce=1"):
        assert "You are in no group" in sign_on("Canteen")
        assert not User.objects.filter(identities__isnull=False).exists()
        assert serious_findings(page) == []

        assert "pat-2" in sign_on("Staff", "CN=Shipping,DC=example")
        assert page.url == f"{site.address}/stock/"
        assert page.goto(f"{site.address}/sheets/import/").status == 200
        assert page.goto(f"{site.address}/admin/").status == 403

        sign_on("Staff")
        assert page.goto(f"{site.address}/sheets/import/").status == 403

        earlier_login = page.context.cookies()
        assert "You are in no group" in sign_on()
        page.context.add_cookies(earlier_login)
        assert page.goto(f"{site.address}/stock/").status == 403

        page.context.clear_cookies()
        page.goto(f"{site.address}/accounts/sign-on/return/?code=1&state=not-asked-for")
        assert "Signing on did not work" in page.inner_text("main")

    page.get_by_text("Log in with your company account").click()
    page.get_by_text("did not answer").wait_for()
    page.fill("[name=username]", "pat")
    page.fill("[name=password]", PASSWORD)
    with page.expect_navigation():
        page.press("[name=password]", "Enter")
    assert page.goto(f"{site.address}/admin/").url == f"{site.address}/admin/"
