import logging

import click

from reelsite.cli.startup import start_django


@click.command("nightly")
def command() -> None:
    """Do the nightly audit and backup now. Exits 1 if either fails."""
    start_django()
    from reelsite.operations import nightly

    # The same words are printed below.
    logging.getLogger(nightly.__name__).disabled = True
    failed = False
    for name in nightly.tasks():
        try:
            click.echo(nightly.run(name))
        except nightly.Failure as failure:
            click.echo(f"The {name} failed. {failure}", err=True)
            failed = True
    raise SystemExit(1 if failed else 0)
