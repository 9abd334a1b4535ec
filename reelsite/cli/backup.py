from pathlib import Path

import click

from reelsite.cli.startup import load_settings, plain_errors


@click.command("backup")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def command(file: Path) -> None:
    """Write the whole database to a new FILE. The site may be running."""
    load_settings()
    from reelsite.backups import back_up

    with plain_errors(f"Cannot back up to {file}"):
        back_up(file)
    click.echo(f"Backed up to {file} ({file.stat().st_size / 1e6:,.1f} MB).")
