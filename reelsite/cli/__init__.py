"""The `reelsite` command."""

from __future__ import annotations

import sys
from importlib import import_module
from typing import Any

import click

from solver import __version__

# Each is loaded when it is named, so that `solve` and `replay` never start Django.
COMMANDS = {
    "demo": "demo",
    "serve": "serve",
    "solve": "solve",
    "replay": "replay",
    "import": "import_file",
    "movements": "movements",
    "exchange": "exchange",
    "audit": "audit",
    "backup": "backup",
    "restore": "restore",
    "nightly": "nightly",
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

    def invoke(self, ctx: click.Context) -> Any:
        """In any command, a full disk or a lost database is one message."""
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit):
            raise
        except Exception as error:
            if not (startup := sys.modules.get("reelsite.cli.startup")) or not startup.is_outage(error):
                raise
            raise BadInput(
                f"`{ctx.invoked_subcommand}` could not finish: {startup.cause_of(error)}"
            ) from None


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="reelsite")
def main() -> None:
    """Assign ordered lengths of cable to reels."""
