"""Ten synthetic weeks beside Tryton, a real ERP, joined by the exchange folder. Both books must end equal.

python -m benchmarks.tryton [--weeks 10] [--seed 1] [--keep FOLDER]

Tryton is installed into an environment of its own. With --keep, it is installed only once.
"""

from __future__ import annotations

import os
import sys
import tempfile
import time
from pathlib import Path

import click

from benchmarks.tryton_erp.process import Tryton
from reelsite.cli.startup import start_django


@click.command()
@click.option("--weeks", default=10)
@click.option("--seed", default=1)
@click.option("--keep", type=click.Path(file_okay=False, path_type=Path), help="Where to install Tryton.")
def main(weeks: int, seed: int, keep: Path | None) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        home = Path(temporary)
        with Tryton((keep or home / "tryton").absolute(), home) as tryton:
            for name in [name for name in os.environ if name.startswith(("REELSITE_", "CELERY_"))]:
                del os.environ[name]
            os.environ.update(REELSITE_HOME=str(home / "site"), DATABASE_URL="", REELSITE_LOG_LEVEL="warning")
            start_django(migrate=True)
            from benchmarks.tryton_erp.weeks import Weeks

            began, story = time.perf_counter(), Weeks(tryton, home / "exchange", seed)
            story.live(weeks)
            faults = story.faults()
    for name, count in story.counts.items():
        click.echo(f"{count:>7,} {name}")
    click.echo("\n".join(faults) or f"Both books are equal. It took {time.perf_counter() - began:.0f} s.")
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    main()
