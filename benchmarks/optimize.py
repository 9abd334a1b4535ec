"""The optimiser's plans, proofs, time and memory, beside best fit, the constructive method and CP-SAT.

python -m benchmarks.optimize [--seconds 10] [--cpsat 60] [--cpu-clock] [WHAT ...]

WHAT is a problem file, a folder of them, or a synthetic set: small, weeks, large, fibre or limits.
Each problem is solved in a process of its own, so that its peak memory is its own.
"""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from random import Random

import click

from solver.engine import Budget, Plan, Problem, load_problem, make_plan, problem_to_dict, solve
from solver.engine.best_fit import best_fit
from solver.engine.goals import rank
from solver.engine.synthetic import synthetic_problem


def fibre() -> Problem:
    """Every length times 20, and then made uneven, so that no common factor can help."""
    problem, draw = synthetic_problem(1, scale=20), Random(1)
    reels = tuple(replace(reel, length=reel.length + draw.randrange(20)) for reel in problem.reels)
    items = tuple(replace(item, length=item.length + draw.randrange(20)) for item in problem.subitems)
    return replace(problem, reels=reels, subitems=items)


SETS: dict[str, Callable[[], dict[str, Problem]]] = {
    "weeks": lambda: {
        "ample": synthetic_problem(11),
        "tight": synthetic_problem(12, stock=1.13),
        "scarce": synthetic_problem(13, stock=0.85),
        "large linkups": synthetic_problem(14, stock=1.5, largest_linkup=23),
        "two classes": synthetic_problem(15, stock=1.6, classes=2),
        "one plant": synthetic_problem(16, plants=1, stock=1.6),
    },
    "large": lambda: {
        "1,000 x 1,500": synthetic_problem(1, 1_000, 1_500),
        "1,000 x 1,500, scarce": synthetic_problem(1, 1_000, 1_500, stock=0.9),
    },
    "fibre": lambda: {"fibre": fibre()},
    "limits": lambda: {
        "2,000 x 3,000, 50 plants, long": synthetic_problem(1, 2_000, 3_000, 50, classes=4, scale=180),
        "2,000 x 3,000, one plant": synthetic_problem(1, 2_000, 3_000, 1, stock=0.9),
    },
}


def problems_in(what: str) -> Iterator[tuple[str, Problem]]:
    if what in SETS:
        yield from SETS[what]().items()
        return
    for path in sorted(Path(what).glob("*.json")) if Path(what).is_dir() else [Path(what)]:
        yield path.stem, load_problem(path)


def measure(problem: Problem, seconds: float, cpu_clock: bool) -> tuple[Plan, str]:
    if cpu_clock:
        time.monotonic = time.process_time
    cpu, wall = time.process_time(), time.perf_counter()
    plan = solve(problem, budget=Budget(seconds=seconds))
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    start = f"{(plan.constructive or plan).seconds:.1f} s of it constructive"
    return plan, f"CPU {cpu:.1f} s, wall {wall:.1f} s ({start}), {peak:,.0f} MB, {plan.stop}"


def cpsat_plan(problem: Problem, seconds: float) -> Plan:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.json")
        path.write_text(json.dumps(problem_to_dict(problem)))
        command = [sys.executable, "-m", "benchmarks.cpsat", str(path), "--seconds", str(seconds)]
        return make_plan(problem, json.loads(subprocess.check_output(command)), "CP-SAT")


def report(name: str, plan: Plan, cost: str, baselines: dict[str, Plan]) -> None:
    policy = plan.problem.policy
    click.echo(f"{name}: {cost}; {len(plan.proved)} of {len(policy)} goals proved")

    def row(label: str, values: dict[str, object], verdict: str = "") -> None:
        cells = "".join(f" {values.get(goal, '')!s:>{max(len(goal), 9)}}" for goal in policy)
        click.echo(f"  {label:12}{cells}  {verdict}".rstrip())

    row("", {goal: goal for goal in policy})
    ours = rank(policy, plan.score)
    for label, other in baselines.items():
        theirs = rank(policy, other.score)
        row(label, dict(other.score), "worse" if theirs < ours else "equal" if theirs == ours else "BETTER")
    row("optimize", dict(plan.score))
    row("bound", dict(plan.bounds))


def report_small() -> None:
    plans = [
        solve(synthetic_problem(seed, 12, 12, 1 + seed % 3, stock=stock, classes=1 + seed % 4))
        for seed in range(25)
        for stock in (0.85, 1.5, 4, None)
    ]
    proved = sum(plan.proved == plan.problem.policy for plan in plans)
    slowest = max(plan.seconds for plan in plans)
    click.echo(
        f"12 x 12: all goals proved on {proved} of {len(plans)}; the slowest took {slowest:.2f} s wall"
    )


@click.command(help=__doc__)
@click.argument("what", nargs=-1)
@click.option("--seconds", default=10.0, help="The optimiser's budget.")
@click.option("--cpsat", default=0.0, help="Also give CP-SAT this many seconds on two workers.")
@click.option("--cpu-clock", is_flag=True, help="Count the budget in CPU time, for a busy machine.")
def main(what: tuple[str, ...], seconds: float, cpsat: float, cpu_clock: bool) -> None:
    for source in what or ("small", "weeks"):
        if source == "small":
            report_small()
            continue
        for name, problem in problems_in(source):
            with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
                plan, cost = pool.submit(measure, problem, seconds, cpu_clock).result()
            baselines = {"best fit": make_plan(problem, best_fit(problem), "best fit")}
            baselines["constructive"] = plan.constructive or plan
            if cpsat:
                baselines["CP-SAT"] = cpsat_plan(problem, cpsat)
            report(name, plan, cost, baselines)


if __name__ == "__main__":
    main()
