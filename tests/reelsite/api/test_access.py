import re
from datetime import UTC, datetime, timedelta

import pytest
from django.urls import get_resolver

from inventory import clock
from reelsite.api import tokens
from reelsite.api.models import Token
from solver.roles import Role

APPROVERS = {"approve", "reject", "withdraw", "consent"}
PLANNERS = {"reels", "orders", "subitems", "linkups", "runs", "plans", "cuts"}
PLANNERS |= {"expected-reels", "differences", "movement-batches", "shipments"}
NOON = datetime(2027, 1, 4, 12, 0, 20, tzinfo=UTC)


def routes(resolver, prefix="/"):
    for entry in resolver.url_patterns:
        path = prefix + re.sub(r"\(\?P<id>.*?\)", "987654", str(entry.pattern)).strip("^$")
        if hasattr(entry, "url_patterns"):
            yield from routes(entry, path)
        elif path.startswith("/api/v1/") and entry.name != "docs":
            yield from ((method, path, role) for method, role in entry.callback.required_roles.items())


def role_by_the_rules(method, path):
    parts = path.strip("/").split("/")
    if method in ("GET", "HEAD") or parts[2] == "promises":
        return Role.VIEWER
    if parts[-1] in APPROVERS:
        return Role.APPROVER
    return Role.PLANNER if parts[2] in PLANNERS else Role.ADMINISTRATOR


def test_every_route_declares_the_role_that_the_pages_need():
    declared = {(method, path): role for method, path, role in routes(get_resolver())}
    assert len(declared) > 70
    assert declared == {route: role_by_the_rules(*route) for route in declared}


@pytest.mark.parametrize("held", Role)
def test_every_route_is_forbidden_below_its_role_and_only_there(caller, held):
    api = caller(held)
    for method, path, role in routes(get_resolver()):
        too_low = list(Role).index(held) < list(Role).index(role)
        status = api.send(method, path).status_code
        assert (status == 403) == too_low, (method, path)
        assert status != 401


def test_every_route_turns_away_nobody_and_a_user_whose_role_was_taken(caller, client):
    api = caller("administrator")
    api.user.groups.clear()
    for method, path, _ in routes(get_resolver()):
        response = client.generic(method, path)
        assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer"), (method, path)
        assert api.send(method, path).status_code == 403, (method, path)


def test_a_token_can_have_less_than_its_user(api):
    api.secret = tokens.issue(api.user, "dashboard", "viewer")
    assert api.get("")["role"] == "viewer"
    assert "this token" in api.error(403, "POST", "runs/")["message"]


def test_a_token_stops_when_it_is_revoked_or_its_user_is_deactivated(caller):
    revoked, left = caller("planner"), caller("viewer")
    assert (revoked.get("")["user"], left.get("")["user"]) == ("planner", "viewer")
    tokens.revoke(Token.objects.get(user=revoked.user), actor=None)
    left.user.is_active = False
    left.user.save()
    assert revoked.error(401, "GET", "")["code"] == left.error(401, "GET", "")["code"] == "not_authenticated"


@pytest.mark.parametrize("header", ["Bearer", "Bearer nonsense", "Basic YTpi", "Bearer \xe9\x00"])
def test_a_bad_token_is_refused_even_beside_a_session(client, login, header):
    login("viewer")
    assert client.get("/api/v1/", headers={"Authorization": header}).status_code == 401


def test_a_signed_in_browser_reads_but_cannot_write(client, login):
    login("administrator")
    assert client.get("/api/v1/plants/").status_code == 200
    assert client.post("/api/v1/plants/", {"name": "North"}, "application/json").status_code == 401


def test_a_user_is_throttled_over_all_tokens_until_the_next_minute(caller, settings):
    settings.REELSITE_API_REQUESTS_PER_MINUTE = 3
    first, second, other = caller("viewer"), caller("viewer"), caller("planner")
    with clock.set_to(NOON):
        assert [api.send("GET", "").status_code for api in (first, second, first)] == [200] * 3
        refused = second.send("GET", "")
        assert other.send("GET", "").status_code == 200
    assert (refused.status_code, refused["Retry-After"]) == (429, "40")
    assert refused.json()["error"]["code"] == "throttled"
    with clock.set_to(NOON + timedelta(seconds=40)):
        assert [first.send("GET", "").status_code for _ in range(4)] == [200, 200, 200, 429]


def test_a_server_whose_clock_is_behind_does_not_start_the_count_again(caller, settings):
    settings.REELSITE_API_REQUESTS_PER_MINUTE = 2
    api, statuses = caller("viewer"), []
    for minutes in (1, 0, 1, 0):
        with clock.set_to(NOON + timedelta(minutes=minutes)):
            statuses.append(api.send("GET", "").status_code)
    assert statuses == [200, 200, 429, 429]


def test_simultaneous_requests_do_not_slip_past_the_throttle(transactional_db, caller, settings, together):
    settings.REELSITE_API_REQUESTS_PER_MINUTE = 5
    api = caller("viewer")

    def ask():
        with clock.set_to(NOON):
            return api.send("GET", "").status_code

    assert sorted(together(12, ask)) == [200] * 5 + [429] * 7
