"""Replay the synthetic year by each method, and hold `optimize` against `constructive`.

python -m benchmarks.replay [--work STEPS] [--jobs N]
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import click

from reelsite.cli.replay_report import percent_change
from solver.engine import Budget
from solver.engine.goals import POLICIES
from solver.engine.replay import Figures, replay, synthetic_year, total

PLANTS = (1, 3)
# Each contender is a method and a goal order; only the optimiser heeds the order.
CONTENDERS = (
    ("best_fit", "default"),
    ("constructive", "default"),
    *(("optimize", name) for name in POLICIES),
)
MEASURES = (
    "late_weeks",
    "reels_handled",
    "short_reels",
    "given_away",
    "scrap",
    "over_shipment",
    "cut_loss",
    "freight",
)
# The percentage by which `optimize` should be under `constructive`.
TARGETS = {
    "default": {"late_weeks": 0, "reels_handled": 10, "short_reels": 0, "given_away": 25},
    "least_waste": {"late_weeks": 0, "reels_handled": 10, "short_reels": 0, "given_away": 50},
}


class Case(NamedTuple):
    plants: int
    seed: int
    method: str
    policy: str


@click.command(help=__doc__)
@click.option("--work", default=1_000, show_default=True, help="The optimiser's steps a week.")
@click.option("--seed", "seeds", multiple=True, default=(1, 2, 3), show_default=True)
@click.option("--weeks", default=52, show_default=True, type=click.IntRange(1))
@click.option("--jobs", default=2, show_default=True, type=click.IntRange(1), help="Processes.")
def main(work: int, seeds: Sequence[int], weeks: int, jobs: int) -> None:
    began = time.perf_counter()
    cases = [
        Case(plants, seed, *contender) for plants in PLANTS for seed in seeds for contender in CONTENDERS
    ]
    print(f"plants seed {'method':12} {'goal order':11}", *(f"{name:>13}" for name in MEASURES), "  CPU s")
    results, cpu = {}, 0.0
    with ProcessPoolExecutor(jobs) as pool:
        for case, (figures, seconds) in zip(cases, pool.map(partial(_year, work, weeks), cases), strict=True):
            results[case], cpu = figures, cpu + seconds
            values = (f"{getattr(figures, name):13,}" for name in MEASURES)
            print("{:6} {:4} {:12} {:11}".format(*case), *values, f"{seconds:7.0f}", flush=True)
    for plants in PLANTS:
        for policy in POLICIES:
            print(f"\n{plants} plant(s), {policy}: constructive to optimize, all seeds together (and each)")
            print(*_comparison(results, plants, policy, seeds), sep="\n")
    print(f"\n{time.perf_counter() - began:.0f} s on the clock, {cpu:.0f} s of CPU.")


def _year(work: int, weeks: int, case: Case) -> tuple[Figures, float]:
    began = time.process_time()
    scenario = synthetic_year(case.seed, case.plants, weeks).with_policy(POLICIES[case.policy])
    figures = total(list(replay(scenario, case.method, Budget(math.inf, work, case.seed))))
    return figures, time.process_time() - began


def _comparison(
    results: Mapping[Case, Figures], plants: int, policy: str, seeds: Sequence[int]
) -> Iterator[str]:
    for name in MEASURES:
        before = [getattr(results[Case(plants, seed, "constructive", "default")], name) for seed in seeds]
        after = [getattr(results[Case(plants, seed, "optimize", policy)], name) for seed in seeds]
        verdict = ""
        if (target := TARGETS[policy].get(name)) is not None:
            met = 100 * sum(after) <= (100 - target) * sum(before)
            verdict = f"  target {f'-{target}%' if target else 'no more'}: {'met' if met else 'MISSED'}"
        change, each = percent_change(sum(before), sum(after)), ", ".join(map(percent_change, before, after))
        yield f"  {name:14} {sum(before):12,} {sum(after):12,} {change:>8}  ({each}){verdict}"


if __name__ == "__main__":
    main()
