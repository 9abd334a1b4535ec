"""A batch of movements as a table, and as a file."""

from __future__ import annotations

import os
from datetime import datetime
from pathlib import Path
from typing import Any

from django.utils import timezone

from reelsite.sheets.writer import Cell, Listing, Word, csv_for_excel, write_workbook
from solver.models import MovementBatch
from solver.services.books.hand_over import COLUMNS


def file_stem(number: int) -> str:
    return f"movements-{number:06}"


def listing(batch: MovementBatch) -> Listing:
    return Listing(
        "Movements", COLUMNS, ([_cell(key, row.get(key)) for key in COLUMNS] for row in batch.rows)
    )


def _cell(column: str, value: Any) -> Cell:
    if column == "time":
        return timezone.localtime(datetime.fromisoformat(value)).replace(tzinfo=None, microsecond=0)
    return Word(value) if column in ("kind", "unit") else value


def write(batch: MovementBatch, path: Path, suffix: str) -> None:
    """As `csv` or `xlsx`. It is on the disk when this returns."""
    with path.open("wb") as file:
        if suffix == "csv":
            file.writelines(csv_for_excel(listing(batch)))
        else:
            write_workbook([listing(batch)], file)
        file.flush()
        os.fsync(file.fileno())
