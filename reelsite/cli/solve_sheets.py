"""`reelsite solve --reels FILE --orders FILE`: a cut list, with no database."""

from __future__ import annotations

import io
import json
import sys
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path

import click
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from reelsite.cli import BadInput
from reelsite.cli.reading_flags import FileFlags
from reelsite.sheets.cut_list import CutList
from reelsite.sheets.reading import Kind, Options, SheetError
from reelsite.sheets.week import FileWeek, read_week
from reelsite.sheets.writer import csv_for_excel, csv_text, write_workbook
from solver.engine import Plan, Problem, ProblemError

_SUFFIXES = (".xlsx", ".csv", ".json")


def load_week(files: FileFlags, options: Options) -> FileWeek:
    paths = {Kind(kind): path for kind, path in files.paths.items()}
    try:
        week = read_week(paths, files.unit, files.settings, options)
    except SheetError as error:
        raise BadInput(str(error)) from error
    for note in week.notes:
        click.echo(note, err=True)
    return week


def run(
    files: FileFlags,
    *,
    run_date: date | None,
    output_format: str | None,
    output: Path | None,
    solve: Callable[[Problem], Plan],
) -> None:
    if output and output.suffix.lower() not in _SUFFIXES:
        raise BadInput(f"--output names a file that ends in {', '.join(_SUFFIXES)}, not {output.name}.")
    run_date = run_date or date.today()
    week = load_week(files, Options(today=max(run_date, date.today())))
    try:
        plans = {name: solve(problem) for name, problem in week.problems(run_date).items()}
    except ProblemError as error:
        raise BadInput(str(error)) from error
    cut_list = CutList(week, run_date, plans)
    if output:
        _save(cut_list, output)
    if output_format or not output:
        _print(cut_list, output_format or ("table" if sys.stdout.isatty() else "json"))


def _save(cut_list: CutList, output: Path) -> None:
    content = io.BytesIO()
    match output.suffix.lower():
        case ".xlsx":
            write_workbook(cut_list.as_workbook(), content)
        case ".csv":
            content.writelines(csv_for_excel(cut_list.as_csv()))
        case _:
            content.write(_json(cut_list))
    try:
        output.write_bytes(content.getvalue())
    except OSError as error:
        raise BadInput(f"{output} cannot be written: {error.strerror}.") from error
    click.echo(f"Wrote {output}. {_summary(cut_list)}", err=True)


def _print(cut_list: CutList, output_format: str) -> None:
    if output_format == "csv":
        click.echo("".join(csv_text(cut_list.as_csv())).encode(), nl=False)
    elif output_format == "json":
        click.echo(_json(cut_list), nl=False)
    else:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        console = Console(
            width=None if sys.stdout.isatty() else 160, highlight=False, markup=False, emoji=False
        )
        for name in cut_list.plans:
            for part in _tables(cut_list, name):
                console.print(part)
        console.print(_summary(cut_list))


def _json(cut_list: CutList) -> bytes:
    return f"{json.dumps(cut_list.as_json(), indent=2, ensure_ascii=False)}\n".encode()


def _tables(cut_list: CutList, name: str) -> Iterator[Table | Text]:
    yield Text(name, style="bold")
    marked = [
        (cut, marks)
        for cut, marks in zip(cut_list.cuts, cut_list.marks, strict=True)
        if cut.cable_type == name
    ]
    ends = ("From mark>", "To mark>")[: len(cut_list.mark_headers)]
    reels = _table(
        "Reel", "Plant", "Length>", "Order", "Line", "Ordered>", "Ships>", *ends, "Scrap>", "Left>"
    )
    for _, reel, plant, length, _, scrap, left, _ in cut_list.reels_used(name, cut_list.plan_files[name]):
        pieces = sorted((it for it in marked if it[0].reel == reel), key=lambda it: -it[0].length)
        for cut, marks in pieces:
            head = (reel, plant, length) if cut is pieces[0][0] else ("", "", "")
            tail = (scrap, left) if cut is pieces[-1][0] else ("", "")
            shown = (*("" if mark is None else str(mark) for mark in marks), *tail)
            reels.add_row(*map(_cell, (*head, cut.order, cut.line, cut.length, cut.ship_length, *shown)))
    waiting = _table("Not assigned", "Line", "Ordered>", "Why")
    for cut, _marks in marked:
        if cut.reason:
            waiting.add_row(*map(_cell, (cut.order, cut.line, cut.length, cut.detail)))
    yield from (table for table in (reels, waiting) if table.row_count)


def _table(*headers: str) -> Table:
    """A header that ends in ">" is of numbers. Cells fold, since an id cut short is another id."""
    columns = (
        Column(header.rstrip(">"), justify="right" if header.endswith(">") else "left", overflow="fold")
        for header in headers
    )
    return Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)


def _cell(value: object) -> Text:
    return Text(f"{value:,}" if isinstance(value, int) else str(value))


def _summary(cut_list: CutList) -> str:
    reels = [cut.reel for cut in cut_list.cuts if cut.reel]
    return (
        f"Subitems assigned: {len(reels):,} of {len(cut_list.cuts):,}. Reels used: {len(set(reels)):,}. "
        f"Lengths are in {cut_list.week.unit}, for the run of {cut_list.run_date}."
    )
