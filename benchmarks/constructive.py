"""The constructive method's speed, memory and plans, beside best fit.

python -m benchmarks.constructive [FOLDER_OF_PROBLEMS ...]
"""

from __future__ import annotations

import resource
import sys
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

import click

from solver.engine import Plan, Problem, load_problem, make_plan
from solver.engine.best_fit import best_fit
from solver.engine.constructive import construct
from solver.engine.constructive.look_ahead import first_offer
from solver.engine.goals import score
from solver.engine.problem import Choice
from solver.engine.synthetic import synthetic_problem

GOALS_SHOWN = ("forced", "service", "waste", "reels_opened")
# Stock over the length due (None is about 2.5), the largest linkup, classes and plants.
KINDS = ((None, 6, 1, 3), (1.13, 6, 2, 3), (0.85, 12, 1, 3), (1.5, 23, 1, 3), (1.3, 6, 1, 1))


class Timed(NamedTuple):
    plan: Plan
    cpu: float
    wall: float


def timed(method: Callable[[Problem], Choice], problem: Problem) -> Timed:
    """From the problem to its checked plan file, reasons included."""
    cpu, wall = time.process_time(), time.perf_counter()
    plan = make_plan(problem, method(problem), "constructive")
    plan.to_dict()
    return Timed(plan, time.process_time() - cpu, time.perf_counter() - wall)


def weeks(subitems: int, reels: int, seeds: int) -> list[Problem]:
    return [
        synthetic_problem(seed, subitems, reels, plants, stock=stock, largest_linkup=linkup, classes=classes)
        for stock, linkup, classes, plants in KINDS
        for seed in range(seeds)
    ]


def report_size(problems: Sequence[Problem], target: str) -> None:
    ours = [timed(construct, problem) for problem in problems]
    clerks = [timed(best_fit, problem) for problem in problems]
    size = f"{len(problems[0].subitems):,} x {len(problems[0].reels):,}"
    click.echo(f"{size}, {len(problems)} synthetic weeks (target: {target})")
    for name, runs in (("constructive", ours), ("best fit", clerks)):
        cpu, wall = [run.cpu for run in runs], [run.wall for run in runs]
        totals = ", ".join(f"{goal} {sum(run.plan.score[goal] for run in runs):,}" for goal in GOALS_SHOWN)
        click.echo(
            f"  {name:13}CPU median {median(cpu):.3f} s, slowest {max(cpu):.3f} s; "
            f"wall median {median(wall):.3f} s, slowest {max(wall):.3f} s; {totals}"
        )
    worst = min(a.plan.score["service"] / b.plan.score["service"] for a, b in zip(ours, clerks, strict=True))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    click.echo(f"  service at worst {worst:.0%} of best fit's; the process's peak memory {peak:,.0f} MB")


def report_look_ahead(problems: Sequence[Problem]) -> None:
    """How much of each plan the look-ahead's provisional plan had settled before the twelve levels ran."""
    counts: Counter[str] = Counter()
    before: Counter[str] = Counter()
    after: Counter[str] = Counter()
    for problem in problems:
        homes, choice = first_offer(problem).homes, construct(problem)
        before.update(score(problem, homes))
        after.update(score(problem, choice))
        for subitem, reel in choice.items():
            if not problem.pieces[subitem].due:
                counts["futures"] += 1
            elif subitem not in homes:
                counts["added later"] += 1
            else:
                counts["on the provisional reel" if homes[subitem] == reel else "moved by the levels"] += 1
    click.echo(f"  pieces: {', '.join(f'{count:,} {name}' for name, count in counts.most_common())}")
    changes = (f"{goal} {before[goal]:,} to {after[goal]:,}" for goal in before)
    click.echo(f"  from the provisional plan to the final one: {', '.join(changes)}")


def report_folder(folder: Path) -> None:
    click.echo(f"{folder.name}: constructive / best fit")
    click.echo(f"  {'':16}{'CPU s':>7}{'assigned':>12}" + "".join(f"{goal:>15}" for goal in GOALS_SHOWN))
    for path in sorted(folder.glob("*.json")):
        problem = load_problem(path)
        ours, clerks = timed(construct, problem), timed(best_fit, problem)
        assigned = f"{len(ours.plan.choice)} of {len(problem.subitems)}"
        pairs = (f"{ours.plan.score[goal]:,} / {clerks.plan.score[goal]:,}" for goal in GOALS_SHOWN)
        click.echo(f"  {path.stem:16}{ours.cpu:7.3f}{assigned:>12}" + "".join(f"{p:>15}" for p in pairs))


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folders: Sequence[Path]) -> None:
    for folder in folders:
        report_folder(folder)
    if not folders:
        report_size(weeks(100, 150, seeds=10), "0.2 s")
        report_look_ahead(weeks(100, 150, seeds=10))
        report_size(weeks(1_000, 1_500, seeds=1), "10 s and 1 GB")


if __name__ == "__main__":
    main()
