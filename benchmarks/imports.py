"""Time `reelsite import` on synthetic stock, as whole processes on a new SQLite database.

python -m benchmarks.imports [--reels 40000]
"""

from __future__ import annotations

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click

from reelsite.sheets.reading import limits
from reelsite.sheets.writer import Listing, csv_for_excel, write_workbook

TARGET = "40,000 reels in 15 s and 500 MB"
HEADERS = ("Drum No.", "Item", "Warehouse", "Remaining (ft)", "Bin")
_BASELINE_REELS = 1_000
# What an import that saves each row by itself would do, in one transaction.
_ROW_BY_ROW = f"""
from reelsite.cli.startup import start_django
start_django()
from django.db import transaction
from inventory.models import CableType, Plant
from solver.services.records import stock
from solver.services.setup import site
with transaction.atomic():
    site.choose_unit("ft", actor=None)
    kind, plant = CableType.objects.create(name="A"), Plant.objects.create(name="East")
    for number in range({_BASELINE_REELS}):
        stock.receive_reels([stock.NewReel(str(number), kind, plant, 900)], actor=None)
"""


def stock_file(path: Path, count: int, seed: int = 1) -> Path:
    """Another seed gives the same reels with other lengths."""
    lengths = random.Random(seed)
    rows = (
        (f"{n:07}", f"TYPE-{n % 26}", f"Plant {'ABC'[n % 3]}", lengths.randint(100, 9_000), f"Bay {n % 90}")
        for n in range(count)
    )
    with path.open("wb") as file:
        if path.suffix == ".xlsx":
            write_workbook([Listing("Stock", HEADERS, rows)], file)
        else:
            file.writelines(csv_for_excel(Listing("Stock", HEADERS, rows)))
    return path


def measure(label: str, home: Path, *arguments: object, expect: str = "") -> None:
    environment = {key: value for key, value in os.environ.items() if key != "DATABASE_URL"}
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        env=environment | {"REELSITE_HOME": str(home)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    said = process.stdout.read() if process.stdout else ""
    _, status, usage = os.wait4(process.pid, 0)
    if expect not in said or (status and not expect):
        raise click.ClickException(f"{label}: {said[-500:]}")
    wall, cpu = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    click.echo(f"{label:<46}{wall:8.1f}{cpu:8.1f}{megabytes:8.0f}")


@click.command(help=__doc__)
@click.option("--reels", default=40_000, show_default=True)
def main(reels: int) -> None:
    command = ("-m", "reelsite", "import", "reels")
    click.echo(f"Target: {TARGET}.\n{'':<46}{'wall s':>8}{'CPU s':>8}{'MB':>8}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        empty, nothing = folder / "empty", stock_file(folder / "none.csv", 0)
        measure("Making the database", empty, *command, nothing)
        measure("Start-up: a file with no reels", empty, *command, nothing)

        def new_home() -> Path:
            return shutil.copytree(empty, tempfile.mkdtemp(dir=folder), dirs_exist_ok=True)

        measure(f"Baseline: {_BASELINE_REELS:,} reels saved one at a time", new_home(), "-c", _ROW_BY_ROW)
        for count, suffix in ((reels // 4, "csv"), (reels // 2, "csv"), (reels, "csv"), (reels, "xlsx")):
            home, file = new_home(), stock_file(folder / f"reels.{suffix}", count)
            measure(f"{count:,} new reels, {suffix}", home, *command, file, expect=f" {count:,} added")
        measure("The same file again", home, *command, file, expect=f" {reels:,} unchanged")
        recount = stock_file(folder / "recount.csv", reels, seed=2)
        measure("A full count with new lengths", home, *command, recount, "--full-count", expect="Imported")
        too_many = stock_file(folder / "too-many.csv", limits.MAX_ROWS + 1_000)
        measure("Refusing a file past the limit on rows", home, *command, too_many, expect="the limit")


if __name__ == "__main__":
    main()
