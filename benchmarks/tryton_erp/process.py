"""Installs Tryton, and runs office.py in its environment."""

from __future__ import annotations

import json
import os
import secrets
import shutil
import subprocess
import venv
from pathlib import Path
from typing import Any

_HERE = Path(__file__).parent


class Tryton:
    """Calling it calls a function of office.py, on a new copy of the empty database."""

    def __init__(self, installation: Path, home: Path) -> None:
        if not (installation / "ready").exists():
            _install(installation)
        shutil.copy(installation / "empty.sqlite", home / "company.sqlite")
        self._office = subprocess.Popen(
            [installation / "venv/bin/python", _HERE / "office.py", "sqlite:///company"],
            env=os.environ | {"TRYTOND_DATABASE__PATH": str(home)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def __enter__(self) -> Tryton:
        return self

    def __exit__(self, *_: object) -> None:
        self._office.communicate()

    def __call__(self, name: str, *arguments: object) -> Any:
        print(json.dumps([name, *arguments], default=str), file=self._office.stdin, flush=True)
        if not (answer := self._office.stdout.readline()):
            raise RuntimeError(f"Tryton failed in {name}.")
        return json.loads(answer)


def _install(folder: Path) -> None:
    venv.create(folder / "venv", with_pip=True)
    programs = folder / "venv/bin"
    subprocess.run([programs / "pip", "install", "--quiet", "-r", _HERE / "requirements.txt"], check=True)
    (folder / "empty.sqlite").write_bytes(b"")
    (folder / "password").write_text(secrets.token_hex())
    modules = ["--update", "sale_amendment", "stock_lot", "--activate-dependencies"]
    subprocess.run(
        [programs / "trytond-admin", "--database", "empty", "--email", "admin@example.com", *modules],
        env=os.environ | {"TRYTOND_DATABASE__PATH": str(folder), "TRYTONPASSFILE": str(folder / "password")},
        check=True,
    )
    (folder / "ready").touch()
