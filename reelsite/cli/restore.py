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
    from solver.models import MovementBatch

    with plain_errors(f"Cannot restore {file}"):
        restore(file)
    click.echo(f"Restored from {file}.")
    if last := MovementBatch.objects.order_by("-number").values_list("number", flat=True).first():
        click.echo(
            f"Its last batch of movements is {last}. If your ERP has had later ones, follow "
            '"After restoring an older backup" in docs/operations.md before work goes on.'
        )
    context.invoke(audit.command)
