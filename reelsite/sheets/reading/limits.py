"""How much one file may hold. Each limit is checked before the work that it guards."""

from __future__ import annotations

from pathlib import Path

from solver.services.books.faults import SheetError

MB = 1024 * 1024
MAX_BYTES = 20 * MB
MAX_UNPACKED_BYTES = 200 * MB
MAX_ROWS = 200_000
MAX_CELLS = 8_000_000
MAX_WORKBOOK_MEMORY = 180 * MB
# Columns and characters past these are dropped.
MAX_COLUMNS = 500
MAX_TEXT = 2_000
# Titles and the header stand within this many rows of the top.
HEAD_ROWS = 50


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise SheetError.of(f"The file is larger than {MAX_BYTES // MB} MB, the limit. Split it.")


def check_rows(count: int, allowance: int = 0) -> None:
    if count > MAX_ROWS + allowance:
        raise SheetError.of(f"The file has more than {MAX_ROWS:,} rows, the limit. Split it.")


def check_cells(count: int, widest_row: int) -> None:
    if count > MAX_CELLS:
        raise SheetError.of(
            f"The table spans more than {MAX_CELLS:,} cells, the limit. Delete the columns that are not "
            f"needed, and any stray cell far to the right: row {widest_row} is the widest."
        )


def read_file(path: Path) -> bytes:
    """A pipe has no size to ask for, so read one byte past the limit."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise SheetError.of(f"The file cannot be read: {error.strerror}.") from error
    check_size(len(data))
    return data
