"""Run Reelsite from a checkout, with nothing but Python and its pip.

    python3 run.py demo     or any other `reelsite` command
    python3 run.py test     on every core, unless files are named; further arguments go to pytest

The first use installs the project into .venv, beside this file.
"""

import hashlib
import os
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / "bin" / "python"


def install(requirement: str) -> None:
    wanted = hashlib.sha256(f"{ROOT} {requirement}".encode() + (ROOT / "pyproject.toml").read_bytes())
    installed = ENVIRONMENT / f"installed-{wanted.hexdigest()[:16]}"
    if installed.exists():
        return
    print(f"Installing Reelsite into {ENVIRONMENT}. This takes a minute, once.", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=find_spec("ensurepip") is not None, symlinks=True)
    # Debian's Python and uv make environments without pip, but the system's pip can install into one.
    own_pip = any(ENVIRONMENT.glob("lib/*/site-packages/pip"))
    pip = [str(PYTHON), "-m", "pip"] if own_pip else [sys.executable, "-m", "pip", "--python", str(PYTHON)]
    command = [*pip, "install", "--quiet", "--disable-pip-version-check", "--editable", requirement]
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr, check=False).returncode:
        sys.exit("pip could not install Reelsite; its reason is above.")
    installed.touch()


def in_parallel(arguments: list[str]) -> list[str]:
    """pytest's arguments. A few files are quicker in one process, and the user's own -n comes last to win."""
    if any(argument.partition("::")[0].endswith(".py") and argument[0] != "-" for argument in arguments):
        return arguments
    # Small batches, since the slow tests stand together and would all go to one process.
    return ["--numprocesses=auto", "--maxprocesses=8", "--maxschedchunk=4", *arguments]


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Reelsite needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if os.name == "nt":
        sys.exit("Reelsite's web server and worker need Linux or macOS. On Windows, run this in WSL.")
    if arguments[:1] == ["test"]:
        install(".[test]")
        os.chdir(ROOT)
        # Saved bytecode spares each test process compiling the source again.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.execv(PYTHON, [str(PYTHON), "-m", "pytest", *in_parallel(arguments[1:])])
    install(".")
    os.execv(PYTHON, [str(PYTHON), "-m", "reelsite", *arguments])


if __name__ == "__main__":
    main(sys.argv[1:])
