"""`reelsite solve`: a plan from a problem file or two spreadsheets, with no database."""

from __future__ import annotations

import io
import json
import os
import sys
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import click

from reelsite.cli import BadInput
from reelsite.cli.budget import budget_from
from reelsite.cli.plan_table import plan_table
from reelsite.cli.reading_flags import SEVERAL_FILES_HELP, FileFlags, several_files
from reelsite.cli.watching import watched_solver
from solver.engine import METHODS, Budget, Plan, Problem, ProblemError, load_problem, read_problem
from solver.engine.input_warnings import input_warnings
from solver.engine.json_input import read_json

_FILE = click.Path(path_type=Path)


@click.command("solve", epilog=SEVERAL_FILES_HELP)
@click.argument("problem_file", metavar="[PROBLEM.json]", type=_FILE, required=False)
@click.option("--method", type=click.Choice(METHODS), default=METHODS[0], show_default=True)
@click.option(
    "--seconds",
    type=click.FloatRange(min=0),
    help=f"The optimiser's time for each cable type.  [default: {Budget.seconds:g}, or no limit with --work]",
)
@click.option("--work", type=click.IntRange(min=0), help="Stop after so many steps, so that a run repeats.")
@click.option("--seed", type=click.IntRange(0, 2**31 - 1), default=0, help="The optimiser's random seed.")
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "json", "csv"]),
    help="csv is for spreadsheets.  [default: a table on a terminal, otherwise json]",
)
@click.option("--output", type=_FILE, help="Write to this file. For spreadsheets it may end in .xlsx.")
@click.option(
    "--date", type=click.DateTime(["%Y-%m-%d"]), metavar="YYYY-MM-DD", help="The run date.  [default: today]"
)
@several_files
def command(
    problem_file: Path | None,
    method: str,
    seconds: float | None,
    work: int | None,
    seed: int,
    output_format: str | None,
    output: Path | None,
    date: datetime | None,
    files: FileFlags,
) -> None:
    """Solve a problem file (- reads it from a pipe), or spreadsheets of reels and orders.

    Ctrl-C stops the search and gives the best plan so far.
    """
    budget = budget_from(seconds, work, seed, Budget.seconds)
    _check_output(output, inputs=[problem_file, *files.paths.values()])
    solve = watched_solver(method, budget)
    if problem_file:
        flags = [*files.given, *["--date"] * bool(date), *["--format csv"] * (output_format == "csv")]
        if flags:
            raise BadInput(f"{flags[0]} is for spreadsheets, and cannot be used with a problem file.")
        _solve_file(problem_file, solve, output_format, output)
    elif {"reels", "orders"} <= files.paths.keys():
        # Imported here, so that a problem file does not wait for the spreadsheet libraries.
        from reelsite.cli.solve_sheets import run

        run(
            files,
            run_date=date.date() if date else None,
            output_format=output_format,
            output=output,
            solve=solve,
        )
    else:
        raise BadInput("Give a problem file, or both --reels and --orders. See reelsite solve --help.")


def _check_output(output: Path | None, inputs: list[Path | None]) -> None:
    """Before the search, so that a long one is not lost to a mistyped name."""
    if output is None:
        return
    if os.path.isdir(output):
        raise BadInput(f"--output {output} is a folder. Name a file.")
    if not os.path.isdir(output.parent):
        raise BadInput(f"--output {output} cannot be written: there is no folder {output.parent}.")
    exists = os.path.exists(output)
    if not os.access(output if exists else output.parent, os.W_OK):
        raise BadInput(f"--output {output} cannot be written: permission is denied.")
    if exists and any(path and os.path.exists(path) and output.samefile(path) for path in inputs):
        raise BadInput(f"--output {output} would overwrite the input.")


def _solve_file(
    path: Path, solve: Callable[[Problem], Plan], output_format: str | None, output: Path | None
) -> None:
    if output and output.suffix.lower() in (".csv", ".xlsx"):
        raise BadInput(
            f"{output.suffix} is for --reels and --orders. A problem file's plan is JSON or a table."
        )
    piped_in = str(path) == "-"
    try:
        problem = read_problem(read_json(sys.stdin.buffer)) if piped_in else load_problem(path)
        for warning in input_warnings(problem):
            click.echo(f"Warning: {warning}", err=True)
        plan = solve(problem)
    except ProblemError as error:
        raise BadInput(str(error) if piped_in else f"{path}: {error}") from error
    as_table = output_format == "table" or (not output_format and not output and sys.stdout.isatty())
    _write(plan_table(plan) if as_table else json.dumps(plan.to_dict(), indent=2), output)


def _write(text: str, output: Path | None) -> None:
    if output is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        click.echo(text)
        return
    try:
        output.write_text(f"{text}\n", encoding="utf-8")
    except OSError as error:
        raise BadInput(f"--output {output} cannot be written: {error.strerror}.") from error
