"""Reads the fixtures of release 1.0, and drives today's code as a user would."""

import gzip
import json
import sqlite3
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

import psycopg
from click.testing import CliRunner
from django.contrib.auth.models import User
from django.db import connection
from django.test import Client

from reelsite.cli import main
from tests.released.breaks import parsed

FOLDER = Path(__file__).parent / "1.0"


def content(name):
    stored = (FOLDER / name).read_bytes()
    return gzip.decompress(stored) if name.endswith(".gz") else stored


def released(name):
    return json.loads(content(name))


FACTS, ANSWERS = released("facts.json"), released("answers.json")
LEFT_AT = datetime.fromisoformat(ANSWERS["history/"]["results"][-1]["at"]) + timedelta(minutes=1)


def load_dump(url):
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as database:
            database.executescript(content("site.sqlite.sql.gz").decode())
    else:
        with psycopg.connect(url) as database:
            database.execute(content("site.postgresql.sql.gz"))


def stored_rows():
    """Table, then primary key, then column."""
    tables = {}
    with connection.cursor() as cursor:
        for table in set(connection.introspection.table_names(cursor)) - {"django_migrations"}:
            key = connection.introspection.get_primary_key_column(cursor, table)
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            columns = [column[0] for column in cursor.description]
            rows = [dict(zip(columns, map(parsed, row), strict=True)) for row in cursor.fetchall()]
            tables[table] = {row[key]: row for row in rows}
    return tables


def reelsite(*arguments):
    """What the command prints. It must succeed."""
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


class Site:
    def __init__(self):
        self.program = Client(headers={"Authorization": f"Bearer {FACTS['token']}"})

    def browser(self):
        client = Client()
        user = User.objects.get(username="administrator")
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client

    def get(self, path):
        answer = self.program.get(f"/api/v1/{path}")
        assert answer.status_code == 200, (path, answer.content)
        return answer.json()

    def post(self, path, body, **headers):
        answer = self.program.post(f"/api/v1/{path}", body, content_type="application/json", headers=headers)
        assert answer.status_code < 300, (path, answer.content)
        return answer.json()

    def answers(self):
        """Today's answer to each request whose released answer is recorded."""
        return {path: self.get(path) for path in ANSWERS}

    def column(self, path, key, field):
        return {row[key]: row[field] for row in self.get(path)["results"]}
