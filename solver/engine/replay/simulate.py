"""Runs one method through a scenario, cutting every plan as it stands, and totals the figures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace

from solver.engine.best_fit import best_fit
from solver.engine.dates import DEFAULT_FUTURE_WEEKS, within_horizon
from solver.engine.load import load_of
from solver.engine.money import money_of
from solver.engine.plan import Plan, make_plan
from solver.engine.problem import Problem, ProblemError, Reel, Subitem
from solver.engine.problem_file import problem_to_dict, read_problem
from solver.engine.replay.scenario import Scenario
from solver.engine.search import Budget, Stop
from solver.engine.solving import solve

CONTENDERS = ("best_fit", "constructive", "optimize")


@dataclass(frozen=True)
class Figures:
    """One week's, or the total of many. `LEVELS` are what there is when the week ends.

    With costs, `spent` is the money spent, and `write_off` what the short reels in stock are likely to lose.
    """

    filled: int = 0
    late_weeks: int = 0
    reels_handled: int = 0
    over_shipment: int = 0
    scrap: int = 0
    cut_loss: int = 0
    freight: int = 0
    unfilled: int = 0
    short_reels: int = 0
    stock: int = 0
    spent: int = 0
    write_off: int = 0

    LEVELS = ("unfilled", "short_reels", "stock", "write_off")

    @property
    def given_away(self) -> int:
        return self.scrap + self.over_shipment

    @property
    def money(self) -> int:
        """What replays are compared on: without the write-off, it would pay never to scrap a tail."""
        return self.spent + self.write_off

    def __add__(self, other: Figures) -> Figures:
        return Figures(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))


def total(weeks: Sequence[Figures]) -> Figures:
    return replace(sum(weeks, Figures()), **{level: getattr(weeks[-1], level) for level in Figures.LEVELS})


def replay(scenario: Scenario, method: str, budget: Budget) -> Iterator[Figures]:
    """Each week's figures as it is solved. The budget is the optimiser's, for each week."""
    stock: dict[str, Reel] = {}
    waiting: list[Subitem] = []
    for number, week in enumerate(scenario.weeks):
        stock = {name: replace(reel, age=reel.age + 1) for name, reel in stock.items()}
        stock |= {reel.id: reel for reel in week.deliveries}
        waiting += week.orders
        try:
            plan = _plan(_problem(scenario.site, number, list(stock.values()), waiting), method, budget)
        except ProblemError as error:
            raise ProblemError(f"In week {number + 1}: {error}") from error
        yield _cut(plan, stock)
        waiting = [item for item in waiting if item.id not in plan.choice]


def _problem(site: Problem, week: int, reels: Sequence[Reel], waiting: Sequence[Subitem]) -> Problem:
    plants = tuple(
        replace(plant, shutdown_weeks=frozenset(w - week for w in plant.shutdown_weeks if w >= week))
        for plant in site.plants
    )
    aged = (replace(item, lateness=item.lateness + week) for item in waiting)
    subitems = within_horizon(aged, DEFAULT_FUTURE_WEEKS)
    # Through the file's reader, for its limits.
    return read_problem(problem_to_dict(replace(site, plants=plants, reels=tuple(reels), subitems=subitems)))


def _plan(problem: Problem, method: str, budget: Budget) -> Plan:
    if method == "best_fit":
        return make_plan(problem, best_fit(problem), method)
    plan = solve(problem, method, budget)
    # The optimiser takes Ctrl-C as the end of one search; here it is the end of them all.
    if plan.stop is Stop.CANCELLED:
        raise KeyboardInterrupt
    # A weekly run falls back on the constructive plan; here that would pass for the optimiser's figures.
    if plan.stop is Stop.SOLVER_ERROR:
        raise ProblemError(f"the optimiser failed ({plan.stop_detail}).")
    return plan


def _cut(plan: Plan, stock: dict[str, Reel]) -> Figures:
    """Leave each reel's remnant in stock."""
    problem = plan.problem
    loads = {
        reel: load_of(problem.rules, stock[reel].length, pieces)
        for reel, pieces in problem.loads(plan.choice).items()
    }
    for reel, load in loads.items():
        if load.remnant:
            stock[reel] = replace(stock[reel], length=load.remnant)
        else:
            del stock[reel]
    unfilled = sum(piece.due and piece.id not in plan.choice for piece in problem.pieces.values())
    money = money_of(problem, plan.choice)
    return Figures(
        filled=len(plan.choice),
        late_weeks=unfilled,
        reels_handled=len(loads),
        over_shipment=sum(load.over_shipment for load in loads.values()),
        scrap=sum(load.scrap for load in loads.values()),
        cut_loss=sum(load.cut_loss for load in loads.values()),
        freight=money.freight + money.early_freight,
        unfilled=unfilled,
        short_reels=plan.score["short_reels"],
        stock=sum(reel.length for reel in stock.values()),
        spent=money.spent if problem.priced else 0,
        write_off=plan.score["short_reels"] * problem.costs.cable * problem.rules.short_remnant // 4,
    )
