"""The flags that say how to read a spreadsheet, for `import`, `solve` and `replay`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple

import click

from solver.engine.problem import UNITS

Command = Callable[..., None]
FILES = ("reels", "orders", "rates", "shutdowns")


class _Flag(NamedTuple):
    name: str
    help: str
    metavar: str = ""
    choices: tuple[str, ...] = ()
    repeats: bool = False


# By the field of the reader's `Options` that each sets.
_FLAGS = {
    "columns": _Flag("--column", "Where a field is. Join headers with +.", "FIELD=HEADER", repeats=True),
    "ignore": _Flag("--ignore", "A column that changes nothing.", "HEADER", repeats=True),
    "means": _Flag(
        "--means", "What a status or unit of your own means.", "[HEADER:]WORD=MEANING", repeats=True
    ),
    "unit": _Flag(
        "--unit", "Of lengths that state none, and of a new site.", choices=("ft", "kft", "m", "km")
    ),
    "date_order": _Flag("--date-order", "For dates that read both ways.", choices=("dmy", "mdy")),
    "decimal_mark": _Flag("--decimal-mark", "For numbers that read both ways.", choices=("point", "comma")),
    "sheet": _Flag("--sheet", "Where a workbook has several that could be meant.", "NAME"),
    "encoding": _Flag("--encoding", "Where a text file is not read rightly, such as cp1250.", "NAME"),
}
_FOR_SEVERAL = _FLAGS | {
    "unit": _FLAGS["unit"]._replace(
        help="The plan's unit. After KIND:, that of one file's lengths, which may be kft or km too.  "
        "[default: m if both files are, or ft]"
    ),
    "plant": _Flag("--plant", "Of reels that name none.", "NAME"),
}
_FILE_HELP = {
    "reels": "A spreadsheet of reels.",
    "orders": "A spreadsheet of orders, to go with --reels.",
    "rates": "Freight rates, to go with them.",
    "shutdowns": "Plants' shutdowns, to go with them.",
}
SEVERAL_FILES_HELP = (
    "A flag on how to read a spreadsheet holds for every file. For one file, put its kind first, as in "
    '--sheet orders:Backlog or --column "reels:length=Rest".'
)


@dataclass(frozen=True)
class FileFlags:
    """`settings` are those of one kind of file, or under "" of all. `given` names each flag that was used."""

    paths: Mapping[str, Path]
    unit: str
    settings: Mapping[str, Sequence[tuple[str, str]]]
    given: Sequence[str]


def one_file(command: Command) -> Command:
    """Adds the flags, and passes them on as `settings`: pairs of an option and its text."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        given = {key: arguments.pop(key) or () for key in _FLAGS}
        pairs = [(key, text) for key, it in given.items() for text in ([it] if isinstance(it, str) else it)]
        command(settings=[_checked(*pair) for pair in pairs], **arguments)

    for key, flag in reversed(_FLAGS.items()):
        kind = click.Choice(flag.choices) if flag.choices else None
        metavar = flag.metavar or None
        run = click.option(flag.name, key, type=kind, metavar=metavar, multiple=flag.repeats, help=flag.help)(
            run
        )
    return run


def several_files(command: Command) -> Command:
    """Adds a flag for each kind of file and those on how to read them, and passes all on as `files`."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        paths = {kind: path for kind in FILES if (path := arguments.pop(kind))}
        given, unit = [f"--{kind}" for kind in paths], ""
        settings: dict[str, list[tuple[str, str]]] = {kind: [] for kind in ("", *FILES)}
        for key, flag in _FOR_SEVERAL.items():
            for text in arguments.pop(key):
                given.append(flag.name)
                kind, colon, rest = text.partition(":")
                if colon and kind in FILES:
                    if kind not in paths:
                        raise click.BadParameter(f"there is no --{kind} file.", param_hint=flag.name)
                    settings[kind].append(_checked(key, rest))
                elif key == "unit":
                    unit = text
                else:
                    settings[""].append(_checked(key, text))
        command(files=FileFlags(paths, unit, settings, given), **arguments)

    options = [
        click.option(f"--{kind}", type=click.Path(path_type=Path), metavar="FILE", help=_FILE_HELP[kind])
        for kind in FILES
    ]
    for key, flag in _FOR_SEVERAL.items():
        bare = UNITS if key == "unit" else flag.choices
        kind = (
            click.Choice([*bare, *(f"{file}:{it}" for file in FILES for it in flag.choices)])
            if bare
            else None
        )
        metavar = flag.metavar or "|".join(bare)
        options.append(
            click.option(flag.name, key, type=kind, metavar=metavar, multiple=True, help=flag.help)
        )
    for option in reversed(options):
        run = option(run)
    return run


def _checked(key: str, text: str) -> tuple[str, str]:
    examples = {"columns": "length=Quantity", "means": "Z3=on_hold"}
    if key in examples and "=" not in text:
        flag = _FLAGS[key]
        raise click.BadParameter(
            f"{text!r} is not {flag.metavar}, such as {examples[key]}.", param_hint=flag.name
        )
    return key, text
