"""The `reelsite` command."""

from __future__ import annotations

from importlib import import_module

import click

from solver import __version__

# Each is loaded when it is named, so that `solve` and `replay` never start Django.
COMMANDS = {
    "demo": "demo",
    "serve": "serve",
    "solve": "solve",
    "replay": "replay",
    "import": "import_file",
    "audit": "audit",
    "backup": "backup",
    "restore": "restore",
    "web": "web",
    "worker": "worker",
    "beat": "beat",
    "manage": "manage",
}


class BadInput(click.ClickException):
    """One clear message, no traceback."""

    exit_code = 2


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return import_module(f"reelsite.cli.{COMMANDS[cmd_name]}").command


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="reelsite")
def main() -> None:
    """Assign ordered lengths of cable to reels."""
