"""Databases that a test makes for itself, each known by its URL."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit
from uuid import uuid4

import dj_database_url
import django
import psycopg
from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.db import connections

_ROOT = Path(__file__).parents[1]


def unique_name():
    return f"reelsite_test_{uuid4().hex[:12]}"


def migrated_sqlite(cache):
    """An empty, migrated database in the folder `cache`. It is made again when a migration changes."""
    path = cache / f"{_hash_of_migrations()}.sqlite3"
    if not path.exists():
        # Renamed only when whole, since other test processes look for it too.
        with TemporaryDirectory(dir=cache) as home:
            variables = os.environ | {"REELSITE_HOME": home, "DATABASE_URL": ""}
            variables["DJANGO_SETTINGS_MODULE"] = "reelsite.settings"
            command = [sys.executable, "-m", "reelsite", "manage", "migrate", "--verbosity=0"]
            subprocess.run(command, env=variables, cwd=_ROOT, check=True)
            Path(home, "reelsite.sqlite3").replace(path)
    return path


def _hash_of_migrations():
    """Of every app's migrations, the project's modules that they import, and the roles."""
    files = [
        file for app in apps.get_app_configs() for file in sorted(Path(app.path).glob("migrations/*.py"))
    ]
    source = b"".join(file.name.encode() + file.read_bytes() for file in files)
    imported = {"solver.roles", *re.findall(r"(?m)^(?:from|import) ([\w.]+)", source.decode())}
    modules = [_ROOT / f"{name.replace('.', '/')}.py" for name in sorted(imported)]
    source += b"".join(module.read_bytes() for module in modules if module.is_file())
    return hashlib.sha256(django.__version__.encode() + source).hexdigest()[:16]


@contextmanager
def new_database(server=None, copy_of=None):
    """On the PostgreSQL `server`, or with none in a SQLite file. It is empty, or a copy of another."""
    if not server:
        with TemporaryDirectory() as folder:
            path = Path(folder, "reelsite.sqlite3")
            if copy_of:
                shutil.copy(copy_of.removeprefix("sqlite:///"), path)
            yield f"sqlite:///{path}"
        return
    name, template = unique_name(), urlsplit(copy_of).path.lstrip("/") if copy_of else "template0"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def connected_to(url):
    """Within it, this thread's ORM talks to that database."""
    described = dj_database_url.parse(url)
    if url.startswith("sqlite"):
        described["OPTIONS"] = {"transaction_mode": "IMMEDIATE", "timeout": 60}
    own = connections["default"]
    with closing(type(connections)({"default": described})["default"]) as other:
        connections["default"] = other
        ContentType.objects.clear_cache()
        try:
            yield
        finally:
            connections["default"] = own
            ContentType.objects.clear_cache()
