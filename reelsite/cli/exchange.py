"""`reelsite exchange`."""

from __future__ import annotations

import gc
import logging
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from reelsite.cli import BadInput
from reelsite.cli.startup import plain_errors, start_django

if TYPE_CHECKING:
    from reelsite.exchange.folder import Folder

logger = logging.getLogger(__name__)


@click.command("exchange")
@click.option("--log", is_flag=True, hidden=True, help="For beat: write to the log, and print nothing.")
def command(log: bool) -> None:
    """Write waiting movements to the exchange folder, and import the files in it. Exits 1 if any fails."""
    gc.set_threshold(100_000)  # as for `reelsite import`
    start_django()
    from reelsite.exchange.watching import configured_folder

    if not (folder := configured_folder()):
        raise BadInput("There is no exchange folder. Set REELSITE_EXCHANGE_FOLDER.")
    failed = False
    with plain_errors("The exchange was cut short, and will go on next time"):
        for line, is_failure in _exchange(folder):
            failed |= is_failure
            if log:
                logger.log(logging.ERROR if is_failure else logging.INFO, "%s", line)
            else:
                click.echo(line, err=is_failure)
    raise SystemExit(1 if failed else 0)


def _exchange(folder: Folder) -> Iterator[tuple[str, bool]]:
    """Each line to show, and whether it tells of a failure."""
    from reelsite.exchange import receiving, sending
    from reelsite.exchange.watching import report_trouble
    from solver.services.books.hand_over import counted

    try:
        folder.prepare()
        with folder.locked():
            try:
                for batch in sending.send_all(folder):
                    yield f"{batch} is in {folder.out}, with {counted(batch.size)}.", False
            except OSError as error:
                yield report_trouble(folder, error), True
            for taken in receiving.receive_all(folder):
                report = (folder.failed if taken.failed else folder.done) / taken.key / "report.txt"
                yield f"{taken.report.splitlines()[0]} See {report}", taken.failed
            if left := len(folder.dropped()):
                yield f"Files left for next time, since they may not be whole yet: {left:,}.", False
    except OSError as error:
        yield report_trouble(folder, error), True
