"""`reelsite demo`: the whole product, serving a synthetic company from a data folder of its own."""

import os

import click

from reelsite.cli import BadInput
from reelsite.cli.serve import serve
from reelsite.cli.web import port_option
from reelsite.home import home

# A real site's database, queue, mail and address are never the demo's.
_KEPT_SETTINGS = ("REELSITE_DEBUG", "REELSITE_TIME_ZONE")
_DROPPED_SETTINGS = ("REELSITE_", "CELERY_", "DATABASE_URL", "DJANGO_SETTINGS_MODULE")


@click.command("demo")
@port_option
def command(port: int) -> None:
    """Try Reelsite on a synthetic company. Its data stays apart from yours."""
    try:
        folder = home() / "demo"
    except OSError as error:
        raise BadInput(f"Cannot use {error.filename}: {error.strerror}. Check REELSITE_HOME.") from None
    for name in list(os.environ):
        if name.startswith(_DROPPED_SETTINGS) and name not in _KEPT_SETTINGS:
            del os.environ[name]
    # A line for each job would scroll the login off the screen.
    os.environ.update(REELSITE_HOME=str(folder), REELSITE_LOG_LEVEL="warning")
    click.echo(f"The demo's data is synthetic, and is kept in {folder}. Delete that folder to start afresh.")
    click.echo("The first start compiles the optimiser, so its first plan can take half a minute.")
    serve(port, prepare=_make_company, when_ready=_make_history, new_password=True)


def _make_company() -> None:
    from reelsite.demo.company import seed_company
    from reelsite.demo.phone_calls import take_calls

    seed_company()
    take_calls()


def _make_history() -> None:
    from django.db import connection

    from reelsite.demo.history import make_history

    try:
        make_history()
    finally:
        connection.close()
