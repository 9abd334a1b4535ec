import pytest
from django.core.management import call_command
from django.urls import reverse

from reelsite.api import tokens
from reelsite.api.models import Token
from solver.models import Event
from tests.browser.kit import serious_findings, sign_in
from tests.company import make_user


def make(client, name="ERP", role="planner"):
    return client.post(reverse("api:tokens"), {"name": name, "role": role})


def test_a_secret_is_shown_once_and_stored_nowhere(client, login, capsys):
    login("planner")
    made = make(client, "<b>ERP</b>")
    secret = made.context["secret"]
    assert secret in made.text
    assert "no-store" in made["Cache-Control"]
    assert client.get("/api/v1/", headers={"Authorization": f"Bearer {secret}"}).json()["role"] == "planner"
    later = client.get(reverse("api:tokens")).text
    assert "&lt;b&gt;ERP" in later
    assert secret not in later
    call_command("dumpdata")
    stored = capsys.readouterr().out
    assert Token.objects.get(used_at__isnull=False).digest in stored
    assert secret.removeprefix(tokens.PREFIX) not in stored


def test_reloading_the_page_makes_no_second_token(client, login):
    login("planner")
    make(client)
    assert "You already have a token named ERP" in make(client).text
    assert Token.objects.count() == 1


@pytest.mark.parametrize(("name", "role"), [("ERP", "approver"), ("", "viewer"), ("a\tb", "viewer")])
def test_a_token_needs_a_name_and_a_role_that_its_user_has(client, login, name, role):
    login("planner")
    assert make(client, name, role).context["form"].errors
    assert not Token.objects.exists()


def test_only_its_user_or_an_administrator_sees_and_revokes_a_token(client, login):
    tokens.issue(make_user("planner"), "Nightly load", "planner")
    revoke = reverse("api:revoke-token", args=[Token.objects.get().pk])
    login("approver")
    assert "Nightly load" not in client.get(reverse("api:tokens")).text
    assert client.post(revoke).status_code == 404
    login("administrator")
    assert "no longer works" in client.post(revoke, follow=True).text
    assert "already been revoked" in client.post(revoke, follow=True).text
    events = Event.objects.filter(action="access_changed", summary__startswith="API").order_by("pk")
    assert [(event.actor.username, event.summary) for event in events] == [
        ("planner", "API token Nightly load made for planner."),
        ("administrator", "API token Nightly load of planner revoked."),
    ]


@pytest.mark.browser
def test_a_new_token_works_in_the_reference_under_the_content_security_policy(page, live_server):
    faults, addresses = [], []
    sign_in(page, live_server, "administrator")
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: addresses.append(request.url))
    page.goto(live_server.url + reverse("api:tokens"))
    page.get_by_label("Name").fill("ERP")
    page.get_by_label("Role").select_option("administrator")
    page.get_by_role("button", name="Make token").click()
    secret = page.locator("#secret").inner_text()
    assert serious_findings(page) == []

    policy = page.goto(live_server.url + reverse("api:docs")).headers["content-security-policy"]
    assert "unsafe" not in policy
    page.get_by_role("button", name="Authorize").first.click()
    page.locator(".auth-container input").fill(secret)
    page.locator(".auth-container button.authorize").click()
    page.locator(".auth-container .btn-done").click()
    operation = page.locator("#operations-plants-plants_create")
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.locator("textarea").fill('{"name": "North"}')
    operation.get_by_role("button", name="Execute").click()
    assert "201" in operation.locator(".live-responses-table tbody .response-col_status").inner_text()
    assert faults == []
    assert all(address.startswith((live_server.url, "data:")) for address in addresses)
    assert serious_findings(page) == []
