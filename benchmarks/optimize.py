"""The optimiser's plans, proofs, time and memory, beside the constructive method and other solvers.

python -m benchmarks.optimize [OPTIONS] [WHAT ...]

WHAT is a problem file, a folder of them, or a synthetic set: small, weeks, cost, awkward, large or limits.
Budgets and times are in CPU seconds, so a busy machine changes little. Start-up is left out.
Each problem is solved in a process of its own, so that its peak memory is its own.
"""

from __future__ import annotations

import resource
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import click

from benchmarks.rivals import Answer, Rival
from benchmarks.weeks import SETS
from solver.engine import Budget, Plan, Problem, load_problem, solve
from solver.engine.goals import rank
from solver.engine.optimize.warm_up import warm_up
from solver.engine.synthetic import synthetic_problem


def problems_in(what: str, seed: int) -> Iterator[tuple[str, Problem]]:
    if what in SETS:
        yield from SETS[what](seed).items()
        return
    for path in sorted(Path(what).glob("*.json")) if Path(what).is_dir() else [Path(what)]:
        yield path.stem, load_problem(path)


def measure(problem: Problem, seconds: float) -> tuple[Answer, float]:
    """The answer, and the peak memory in MB."""
    warm_up()
    time.monotonic = time.process_time
    began = time.process_time()
    plan = solve(problem, budget=Budget(seconds=seconds))
    answer = Answer(plan, len(plan.proved), time.process_time() - began)
    return answer, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def verdict(ours: Plan, theirs: Plan) -> str:
    mine, other = (rank(ours.problem.policy, plan.score) for plan in (ours, theirs))
    return "worse" if other < mine else "equal" if other == mine else "BETTER"


def report(name: str, ours: Answer, peak: float, others: dict[str, Answer]) -> None:
    plan, policy = ours.plan, ours.plan.problem.policy
    gap = ""
    if "cost" in plan.bounds:
        gap = f", cost within {1 - plan.bounds['cost'] / max(plan.score['cost'], 1):.2%} of its bound"
    click.echo(f"{name}: {peak:,.0f} MB, {plan.stop}{gap}")

    def row(label: str, values: dict[str, object], note: str = "") -> None:
        cells = "".join(f" {values.get(goal, '')!s:>{max(len(goal), 9)}}" for goal in policy)
        click.echo(f"  {label:13}{cells}  {note}".rstrip())

    row("", {goal: goal for goal in policy})
    row("constructive", dict((plan.constructive or plan).score))
    for label, other in others.items():
        note = f"{other.proved} proved, {other.seconds:.1f} s, {verdict(plan, other.plan)}"
        row(label, dict(other.plan.score), note)
    row("optimize", dict(plan.score), f"{ours.proved} proved, {ours.seconds:.1f} s")
    row("bound", dict(plan.bounds))


def report_small() -> None:
    answers = [
        measure(synthetic_problem(seed, 12, 12, 1 + seed % 3, stock=stock, classes=1 + seed % 4), 10)[0]
        for seed in range(25)
        for stock in (0.85, 1.5, 4, None)
    ]
    proved = sum(answer.proved == len(answer.plan.problem.policy) for answer in answers)
    slowest = max(answer.seconds for answer in answers)
    click.echo(f"12 x 12: all goals proved on {proved} of {len(answers)}; the slowest took {slowest:.2f} s")


def report_totals(results: list[dict[str, Answer]]) -> None:
    for label in results[0] if results else ():
        answers = [result[label] for result in results]
        whole = sum(answer.proved == len(answer.plan.problem.policy) for answer in answers)
        verdicts = Counter(verdict(result["optimize"].plan, result[label].plan) for result in results)
        click.echo(
            f"{label}: {sum(answer.proved for answer in answers)} goals and {whole} whole problems proved, "
            f"{sum(answer.seconds for answer in answers):.1f} s"
            + "".join(f", {word} on {count}" for word, count in verdicts.items() if label != "optimize")
        )


@click.command(help=__doc__)
@click.argument("what", nargs=-1)
@click.option("--seconds", default=10.0, help="The optimiser's budget.")
@click.option("--seed", default=7, help="Chooses the synthetic weeks.")
@click.option("--release", metavar="PYTHON", help="Also run the Reelsite that this interpreter has.")
@click.option("--packingsolver", metavar="PYTHON", help="Also run PackingSolver, on bin packing only.")
@click.option("--cpsat", is_flag=True, help="Also run CP-SAT, on two workers for its time each.")
@click.option("--their-seconds", default=60.0, help="The budget of those three.")
@click.option("--cache", type=Path, help="A folder in which to keep their answers.")
def main(
    what: tuple[str, ...],
    seconds: float,
    seed: int,
    release: str | None,
    packingsolver: str | None,
    cpsat: bool,
    their_seconds: float,
    cache: Path | None,
) -> None:
    pythons = {"release": release, "PackingSolver": packingsolver, "CP-SAT": cpsat and sys.executable}
    rivals = [Rival(name, their_seconds, python, cache) for name, python in pythons.items() if python]
    for source in what or ("small", "weeks"):
        if source == "small":
            report_small()
            continue
        results = []
        for name, problem in problems_in(source, seed):
            with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
                ours, peak = pool.submit(measure, problem, seconds).result()
            others = {rival.name: rival.solve(problem) for rival in rivals}
            report(name, ours, peak, others)
            results.append({"optimize": ours} | others)
        report_totals(results)


if __name__ == "__main__":
    main()
