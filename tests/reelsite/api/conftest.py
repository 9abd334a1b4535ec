import json
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection
from django.test import Client

from reelsite.api import tokens
from tests.company import make_user


class Caller:
    """A program with a token. A call checks the status and gives the JSON."""

    def __init__(self, role):
        self.user = make_user(role)
        self.secret = tokens.issue(self.user, f"token {self.user.api_tokens.count()}", role)

    def send(self, method, path, body=None, key=None, content_type="application/json", **headers):
        if key is not None:
            headers["Idempotency-Key"] = key
        return Client(enforce_csrf_checks=True).generic(
            method,
            path if path.startswith(("/", "http:")) else f"/api/v1/{path}",
            body if isinstance(body, bytes) else "" if body is None else json.dumps(body),
            content_type,
            headers={"Authorization": f"Bearer {self.secret}", **headers},
        )

    def call(self, method, path, body, status):
        response = self.send(method, path, body)
        assert response.status_code == status, response.content
        return response.json() if response.content else None

    def get(self, path):
        return self.call("GET", path, None, 200)

    def rows(self, path, field):
        return [row[field] for row in self.get(path)["results"]]

    def post(self, path, status=200, /, **body):
        return self.call("POST", path, body, status)

    def patch(self, path, /, **body):
        return self.call("PATCH", path, body, 200)

    def error(self, status, method, path, body=None):
        return self.call(method, path, body, status)["error"]


@pytest.fixture
def caller(db):
    """`caller("planner")`."""
    return Caller


@pytest.fixture
def api(company):
    return Caller("administrator")


@pytest.fixture
def together():
    """Call a function from many threads at one moment, each on its own database connection."""

    def call(times, function):
        barrier = Barrier(times)

        def once(_):
            try:
                connection.ensure_connection()
                barrier.wait()
                return function()
            finally:
                connection.close()

        with ThreadPoolExecutor(times) as pool:
            return list(pool.map(once, range(times)))

    return call
