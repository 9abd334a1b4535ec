"""`reelsite replay`: many weeks in memory, by each method, with no database."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

import click
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from reelsite.cli import BadInput
from reelsite.cli.budget import budget_from
from reelsite.cli.reading_flags import SEVERAL_FILES_HELP, FileFlags, several_files
from reelsite.cli.replay_report import ReplayReport
from reelsite.cli.replay_settings import TRIABLE, read_settings, variants
from reelsite.cli.watching import library_output_to_stderr
from solver.engine import Budget, ProblemError
from solver.engine.goals import POLICIES
from solver.engine.replay import CONTENDERS, Figures, Scenario, replay, synthetic_year
from solver.engine.replay.year import DESTINATIONS, WEEKS

MOST_WEEKS = 520
USUAL_SECONDS = 1.0


@click.command("replay", epilog=SEVERAL_FILES_HELP)
@several_files
@click.option(
    "--date",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="The first run's date.  [default: when the first order falls due]",
)
@click.option(
    "--plants", type=click.IntRange(1, len(DESTINATIONS)), help="Of the synthetic year.  [default: 1]"
)
@click.option(
    "--weeks",
    type=click.IntRange(1, MOST_WEEKS),
    help=f"[default: {WEEKS}, or with files until the last order falls due]",
)
@click.option("--policy", type=click.Choice(list(POLICIES)), default="default", help="The goal order.")
@click.option(
    "--price",
    "prices",
    multiple=True,
    metavar="[TYPE=]AMOUNT",
    help="Of a foot or metre of cable, to show money. Repeat it for each type.",
)
@click.option("--handling", metavar="AMOUNT", help="The cost of fetching a reel. It goes with --price.")
@click.option("--cut-cost", metavar="AMOUNT", help="The cost of making a cut.  [default: 0]")
@click.option("--invoiced", is_flag=True, help="Over-shipment is invoiced, so it costs nothing.")
@click.option(
    "--try",
    "tries",
    multiple=True,
    metavar="NAME=A,B",
    help=f"Replay each value, and name the one that costs least. NAME is one of: {', '.join(TRIABLE)}.",
)
@click.option(
    "--seconds",
    type=click.FloatRange(min=0),
    help=f"The optimiser's time a week and type.  [default: {USUAL_SECONDS:g}, or no limit with --work]",
)
@click.option(
    "--work", type=click.IntRange(min=0), help="Stop after so many steps, so that a replay repeats."
)
@click.option("--seed", type=click.IntRange(0, 2**31 - 1), default=0, help="Of the year and the optimiser.")
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv"]),
    default="table",
    help="The table has totals; csv has every week.",
)
@click.option(
    "--chart", type=click.Path(dir_okay=False, writable=True, path_type=Path), help="An .svg to write."
)
def command(
    files: FileFlags,
    date: datetime | None,
    plants: int | None,
    weeks: int | None,
    policy: str,
    prices: tuple[str, ...],
    handling: str | None,
    cut_cost: str | None,
    invoiced: bool,
    tries: tuple[str, ...],
    seconds: float | None,
    work: int | None,
    seed: int,
    output_format: str,
    chart: Path | None,
) -> None:
    """Compare the methods over many weeks, each week's remnants becoming the next week's stock.

    Without --reels and --orders it replays a synthetic year. With them, a reel that has a received date
    is a delivery.
    """
    budget = budget_from(seconds, work, seed, USUAL_SECONDS)
    settings = read_settings(policy, prices, handling, cut_cost, invoiced)
    tried = variants(settings, tries)
    if chart and tried:
        raise BadInput("--chart compares the methods, and cannot be used with --try.")
    _check_chart(chart)
    has_files = {"reels", "orders"} <= files.paths.keys()
    if has_files and not plants:
        # Imported here, so that the synthetic year does not wait for the spreadsheet libraries.
        from reelsite.cli.replay_files import read_scenarios

        start = date.date() if date else None
        source, scenarios = read_scenarios(files, start, weeks, MOST_WEEKS)
    elif has_files:
        raise BadInput("--plants is for the synthetic year. Your reels file names its own plants.")
    elif files.given or date:
        raise BadInput("Give both --reels and --orders, or else neither, and no --date or flag about files.")
    else:
        source = f"Synthetic orders, seed {seed}, {plants or 1} plant{'s' * ((plants or 1) > 1)}"
        scenarios = {"Synthetic": synthetic_year(seed, plants or 1, weeks or WEEKS)}
    methods = ["best_fit"] if tried else CONTENDERS
    runs = {method: (method, settings.applied(scenarios)) for method in methods}
    runs |= {label: ("optimize", variant.applied(scenarios)) for label, variant in tried.items()}
    if not any("policy=" in label for label in tried):
        source += f", {policy.replace('_', ' ')} goal order"
    site = next(iter(scenarios.values())).site
    with library_output_to_stderr():
        results = _run(runs, budget)
    report = ReplayReport(source, site.unit, results, priced=bool(prices))
    table = report.ranking if tried else report.table
    click.echo(report.csv() if output_format == "csv" else table(), nl=False)
    if chart:
        _write_chart(chart, report)


def _check_chart(chart: Path | None) -> None:
    """Before the replay, so that a long one is not lost to a mistyped name."""
    if chart and chart.suffix.lower() != ".svg":
        raise BadInput(f"--chart names a file that ends in .svg, not {chart.name}.")
    if chart and not chart.parent.is_dir():
        raise BadInput(f"{chart} cannot be written: there is no folder {chart.parent}.")


def _write_chart(chart: Path, report: ReplayReport) -> None:
    try:
        chart.write_text(report.chart(), encoding="utf-8")
    except OSError as error:
        raise BadInput(f"{chart} cannot be written: {error.strerror}.") from error


def _run(runs: Mapping[str, tuple[str, Mapping[str, Scenario]]], budget: Budget) -> dict[str, list[Figures]]:
    """The weeks of each labelled run, a method on some cable types, summed over those types."""
    results = {}
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as bars:
        for label, (method, scenarios) in runs.items():
            weeks = len(next(iter(scenarios.values())).weeks)
            summed = results[label] = [Figures()] * weeks
            bar = bars.add_task(f"{label:12}", total=weeks * len(scenarios))
            for name, scenario in scenarios.items():
                try:
                    for week, figures in enumerate(replay(scenario, method, budget)):
                        summed[week] += figures
                        bars.advance(bar)
                except ProblemError as error:
                    raise BadInput(f"{name}: {error}") from error
            if bars.disable:
                click.echo(f"Replayed {label}.", err=True)
    return results
