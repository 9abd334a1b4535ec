from contextlib import nullcontext

import click
from django.core.management import execute_from_command_line

from reelsite.cli.startup import load_settings, set_up_lock


@click.command("manage", add_help_option=False, context_settings={"ignore_unknown_options": True})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def command(arguments: tuple[str, ...]) -> None:
    """Run one of Django's commands, as manage.py does."""
    load_settings()
    with set_up_lock() if arguments[:1] == ("migrate",) else nullcontext():
        execute_from_command_line(["reelsite manage", *arguments])
