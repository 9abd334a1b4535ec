"""Replay the synthetic year by each method, and hold `optimize` against `constructive`.

python -m benchmarks.replay [--work STEPS] [--policy NAME ...] [--price AMOUNT ...] [--seed N ...]

The first price is the one in the tables. At each, least cost is also held against the default order.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from functools import partial
from typing import NamedTuple

import click

from reelsite.cli.replay_report import percent_change
from reelsite.cli.replay_settings import read_settings
from solver.engine import Budget
from solver.engine.goals import POLICIES
from solver.engine.replay import Figures, replay, synthetic_year, total
from solver.engine.replay.year import MONEY_SCALE

HANDLING = 25
MEASURES = ("late_weeks", "reels_handled", "short_reels", "given_away", "scrap", "freight", "money")
# The percentage by which `optimize` should be under `constructive`, with one plant and with several.
_NO_WORSE = {"late_weeks": (0, 0), "reels_handled": (10, 10), "short_reels": (0, 0)}
TARGETS = {
    "default": _NO_WORSE | {"given_away": (25, 25)},
    "least_waste": _NO_WORSE | {"given_away": (50, 50)},
    "least_cost": {"money": (13, 24), "given_away": (75, 65), "reels_handled": (10, 15)},
}


class Case(NamedTuple):
    plants: int
    seed: int
    price: str
    method: str
    policy: str = "default"


@click.command(help=__doc__)
@click.option("--work", default=400, show_default=True, help="The optimiser's steps a week.")
@click.option("--seed", "seeds", multiple=True, default=(1, 2, 3, 4, 5), show_default=True)
@click.option("--plants", multiple=True, default=(1, 3), show_default=True)
@click.option(
    "--policy",
    "policies",
    multiple=True,
    default=("default", "least_cost"),
    type=click.Choice(list(POLICIES)),
)
@click.option("--price", "prices", multiple=True, default=["4"], show_default=True, help="Of a foot.")
@click.option("--weeks", default=52, show_default=True, type=click.IntRange(1))
@click.option("--jobs", default=2, show_default=True, type=click.IntRange(1), help="Processes.")
def main(
    work: int,
    seeds: Sequence[int],
    plants: Sequence[int],
    policies: Sequence[str],
    prices: Sequence[str],
    weeks: int,
    jobs: int,
) -> None:
    contenders = [("best_fit",), ("constructive",), *(("optimize", policy) for policy in policies)]
    runs = [(prices[0], *contender) for contender in contenders]
    # No other contender looks at the price, so one replay serves for them all.
    runs += [(price, "optimize", "least_cost") for price in prices[1:] if "least_cost" in policies]
    cases = [Case(count, seed, *run) for count in plants for seed in seeds for run in runs]
    print("plants seed price method       goal order ", *(f"{name:>13}" for name in MEASURES), "  CPU s")
    results, cpu = {}, 0.0
    with ProcessPoolExecutor(jobs) as pool:
        years = pool.map(partial(_year, work, weeks), cases)
        for case, (figures, seconds) in zip(cases, years, strict=True):
            results[case], cpu = figures, cpu + seconds
            values = (f"{getattr(figures, name):13,}" for name in MEASURES)
            print("{:6} {:4} {:>5} {:12} {:11}".format(*case), *values, f"{seconds:7.0f}", flush=True)
    for count in plants:
        for policy in policies:
            print(f"\n{count} plant(s), {policy}: best fit, constructive, optimize; seeds added (each)")
            print(*_comparison(results, count, policy, seeds, prices[0]), sep="\n")
        if {"default", "least_cost"} <= set(policies):
            print(f"\n{count} plant(s), money at each price: default order, least cost; seeds added (each)")
            print(*_by_price(results, count, seeds, prices), sep="\n")
    print(f"\nMoney and freight are in thousandths. {cpu:.0f} s of CPU.")


def _year(work: int, weeks: int, case: Case) -> tuple[Figures, float]:
    began = time.process_time()
    settings = read_settings(case.policy, [case.price], str(HANDLING), None, invoiced=False)
    [scenario] = settings.applied({"Synthetic": synthetic_year(case.seed, case.plants, weeks)}).values()
    figures = total(list(replay(scenario, case.method, Budget(math.inf, work, case.seed))))
    return figures, time.process_time() - began


def _comparison(
    results: Mapping[Case, Figures], plants: int, policy: str, seeds: Sequence[int], price: str
) -> Iterator[str]:
    for name in MEASURES:
        by_hand, before, after = (
            [getattr(results[Case(plants, seed, price, *contender)], name) for seed in seeds]
            for contender in (("best_fit",), ("constructive",), ("optimize", policy))
        )
        verdict = ""
        if name in TARGETS[policy]:
            target = TARGETS[policy][name][plants > 1]
            met = 100 * sum(after) <= (100 - target) * sum(before)
            verdict = f"  target {f'-{target}%' if target else 'no more'}: {'met' if met else 'MISSED'}"
        elif name == "late_weeks":
            verdict = f"  target no more than best fit: {'met' if sum(after) <= sum(by_hand) else 'MISSED'}"
        change, each = percent_change(sum(before), sum(after)), ", ".join(map(percent_change, before, after))
        sums = " ".join(f"{sum(values):14,}" for values in (by_hand, before, after))
        yield f"  {name:14} {sums} {change:>8}  ({each}){verdict}"


def _by_price(
    results: Mapping[Case, Figures], plants: int, seeds: Sequence[int], prices: Sequence[str]
) -> Iterator[str]:
    default = [results[Case(plants, seed, prices[0], "optimize")] for seed in seeds]
    for price in prices:
        before = [_repriced(figures, Decimal(price) / Decimal(prices[0])) for figures in default]
        after = [results[Case(plants, seed, price, "optimize", "least_cost")].money for seed in seeds]
        change, each = percent_change(sum(before), sum(after)), ", ".join(map(percent_change, before, after))
        verdict = f"target no more: {'met' if sum(after) <= sum(before) else 'MISSED'}"
        yield f"  {price:14} {sum(before):14,} {sum(after):14,} {change:>8}  ({each})  {verdict}"


def _repriced(figures: Figures, factor: Decimal) -> int:
    """The same year's money if cable cost `factor` times as much: all but freight and handling is cable."""
    fixed = figures.freight + figures.reels_handled * HANDLING * MONEY_SCALE
    return fixed + round((figures.money - fixed) * factor)


if __name__ == "__main__":
    main()
