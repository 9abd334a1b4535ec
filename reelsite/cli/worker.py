import warnings

import click

from reelsite.cli.startup import start_django


@click.command("worker")
@click.option("--processes", type=click.IntRange(1), help="Jobs solved at once. [default: one a core]")
def command(processes: int | None) -> None:
    """Run a Celery worker alone."""
    start_django()
    from celery.exceptions import SecurityWarning

    from reelsite.celery import app

    # Its advice names an option that this command lacks, and its worry is pickle, which is never accepted.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    concurrency = [f"--concurrency={processes}"] if processes else []
    app.start(
        ["--quiet", "worker", "--without-gossip", "--without-mingle", "--without-heartbeat", *concurrency]
    )
