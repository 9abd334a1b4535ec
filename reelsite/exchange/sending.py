"""Writes each batch of movements to the exchange folder, exactly once.

A batch is stored only when its draft is on the disk, and the draft then moves to `out/` in one step. So
after a crash, a draft with a batch is moved and one without is deleted, whatever the ERP has taken away.
"""

from __future__ import annotations

from collections.abc import Iterator
from errno import EEXIST

from django.db import transaction

from inventory import clock
from reelsite.exchange.folder import Folder, move, sync
from reelsite.sheets import batch_files
from solver.models import MovementBatch
from solver.services.books import hand_over
from solver.services.common.errors import Conflict


def send_all(folder: Folder) -> Iterator[MovementBatch]:
    """The caller holds the folder's lock."""
    yield from _deliver_drafts(folder)
    if not hand_over.waiting().exists():
        return
    try:
        with transaction.atomic():
            batch = hand_over.make_batch(actor=None)
            batch_files.write(batch, folder.working / f"{batch_files.file_stem(batch.number)}.csv", "csv")
            sync(folder.working)
            batch.written_at = clock.now()
            batch.save(update_fields=["written_at"])
    except Conflict:  # somebody has just made a batch of them
        return
    yield from _deliver_drafts(folder)


def has_work(folder: Folder) -> bool:
    return any(folder.working.glob("*.csv")) or hand_over.waiting().exists()


def _deliver_drafts(folder: Folder) -> Iterator[MovementBatch]:
    written = MovementBatch.objects.exclude(written_at=None).defer("rows")
    for draft in sorted(folder.working.glob("*.csv")):
        if batch := written.filter(number=int(draft.stem.rpartition("-")[2])).first():
            target = folder.out / draft.name
            if target.exists():  # a restored site gives out its last numbers again
                message = f"an earlier {draft.name} is still in out/. Book it and move it away"
                raise FileExistsError(EEXIST, message)
            move(draft, target)
            yield batch
        else:
            draft.unlink()
