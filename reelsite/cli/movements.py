"""`reelsite movements`."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory

import click

from reelsite.cli import BadInput
from reelsite.cli.startup import plain_errors, start_django

_BATCHES_LISTED = 10


@click.command("movements")
@click.argument("file", required=False, type=click.Path(path_type=Path))
@click.option("--batch", "number", type=click.IntRange(1, 10**9), metavar="N", help="Write this one again.")
def command(file: Path | None, number: int | None) -> None:
    """Write the next batch of movements for the ERP to FILE: a new .csv or .xlsx, or a folder.

    Without FILE, say what is waiting and list the last batches.
    """
    if number and not file:
        raise BadInput("Give a file or a folder to write the batch to.")
    if file and not file.is_dir() and file.suffix.lower() not in (".csv", ".xlsx"):
        raise BadInput(f"{file} is not a folder, and its name ends in neither .csv nor .xlsx.")
    start_django()
    if file:
        with plain_errors(f"Cannot write {file}"):
            click.echo(_write(file, number))
    else:
        _list()


def _write(target: Path, number: int | None) -> str:
    from django.db import transaction

    from reelsite.sheets import batch_files
    from solver.models import MovementBatch
    from solver.services.books import hand_over

    if not number and not hand_over.waiting().exists():
        return "No movements are waiting, so nothing was written."
    with TemporaryDirectory(dir=target if target.is_dir() else target.parent, prefix=".") as drafts:
        draft = Path(drafts, "batch")
        # A new batch is kept only once its file is whole.
        with transaction.atomic():
            batch = (
                MovementBatch.objects.filter(number=number).first()
                if number
                else hand_over.make_batch(actor=None)
            )
            if not batch:
                raise BadInput(f"There is no batch {number}.")
            path = target / f"{batch_files.file_stem(batch.number)}.csv" if target.is_dir() else target
            if path.exists():
                raise BadInput(
                    f"{path} exists, and may be a batch that is not yet booked. Nothing was written."
                )
            batch_files.write(batch, draft, path.suffix.lower()[1:])
        draft.rename(path)
    return f"{batch} is in {path}, with {hand_over.counted(batch.size)}."


def _list() -> None:
    from solver.models import MovementBatch
    from solver.services.books.hand_over import counted, waiting
    from solver.services.books.report import moment

    click.echo(f"Waiting for the next batch: {counted(waiting().count())}.")
    for batch in MovementBatch.objects.defer("rows").order_by("-number")[:_BATCHES_LISTED]:
        click.echo(f"{batch}: {counted(batch.size)}, made at {moment(batch.created_at)}.")
