"""Every route of the URL map, with each role and with none."""

import re

import pytest
from django.urls import URLResolver, get_resolver

from reelsite.api import tokens
from solver.roles import Role

OPEN = {"login", "logout", "password_reset", "password_reset_confirm", "health", "sign-on", "sign-on-return"}
ANY_USER = {"password_change", "api:unknown"}
# A viewer may post only to these: they concern the viewer's own account.
OWN_ACCOUNT = {"api:tokens", "api:revoke-token"}
DECISIONS = re.compile("approv|reject|withdraw")
RANK = {None: -2, "": -1} | {role: rank for rank, role in enumerate(Role)}
PARAMETER = re.compile(r"\(\?P<\w+>(?:(\w+)\|)?[^)]*\)|<[\w:]+>")


def routes(patterns=None, prefix="/", namespace=""):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        path = prefix + PARAMETER.sub(lambda found: found[1] or "999", str(entry.pattern)).strip("^$")
        if isinstance(entry, URLResolver):
            yield from routes(
                entry.url_patterns, path, f"{entry.namespace}:" if entry.namespace else namespace
            )
        else:
            yield f"{namespace}{entry.name}", path, entry.callback


def guarded_routes():
    return [route for route in routes() if route[0] not in OPEN | ANY_USER]


def needs(name, view, method):
    if name.startswith("admin:"):
        return Role.ADMINISTRATOR
    return getattr(view, "required_roles", {}).get(method, view.required_role)


def turned_away(response):
    to_login = response.status_code == 302 and "/login/" in response.url
    return to_login or response.status_code in (401, 403)


def test_every_route_names_a_role_and_only_an_approver_decides():
    assert len(guarded_routes()) > 100
    for name, _, view in guarded_routes():
        assert needs(name, view, "GET") in list(Role), name
        if DECISIONS.search(name):
            assert needs(name, view, "POST") is Role.APPROVER, name


@pytest.mark.parametrize("role", RANK, ids=["nobody", "no role", *Role])
def test_each_route_lets_in_its_role_and_no_lower_one(client, login, company, role):
    user = login(role) if role is not None else None
    bearer = {"Authorization": f"Bearer {tokens.issue(user, 'walk', role)}"} if role else {}
    for name, path, view in guarded_routes():
        is_admin, methods = name.startswith("admin:"), getattr(view, "required_roles", None)
        for method in methods or ["GET", "POST"]:
            allowed = RANK[role] >= RANK[needs(name, view, method)]
            if is_admin and (allowed or name == "admin:logout"):
                continue  # The admin's own tests say what an administrator may not do there.
            response = client.generic(method, path, headers=bearer if methods else {})
            assert turned_away(response) != allowed, (method, path, response.status_code)


def test_whatever_a_viewer_may_post_to_changes_nothing(client, login, company, django_assert_max_num_queries):
    company.reel(3000), company.subitem(900)
    company.plan()
    login(Role.VIEWER)
    for name, path, view in guarded_routes():
        if needs(name, view, "POST") is Role.VIEWER and name not in OWN_ACCOUNT:
            with django_assert_max_num_queries(200) as queries:
                client.post(path.replace("999", "1"))
            assert not [query for query in queries if re.match("INSERT|UPDATE|DELETE", query["sql"])], path
