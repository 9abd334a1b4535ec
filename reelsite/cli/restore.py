from pathlib import Path

import click

from reelsite.cli import audit
from reelsite.cli.startup import load_settings, plain_errors


@click.command("restore")
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.pass_context
def command(context: click.Context, file: Path) -> None:
    """Fill an empty database from a backup, and audit it. Also moves a site to PostgreSQL."""
    load_settings()
    from reelsite.backups import restore

    with plain_errors(f"Cannot restore {file}"):
        restore(file)
    click.echo(f"Restored from {file}.")
    context.invoke(audit.command)
