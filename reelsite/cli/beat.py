import click

from reelsite.cli.startup import start_django


@click.command("beat")
def command() -> None:
    """Run Celery beat alone: the weekly run, lost jobs and e-mail."""
    start_django()
    from reelsite.celery import app

    app.start(["--quiet", "beat"])
