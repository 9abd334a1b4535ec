"""What a plan costs in money, and the costs to plan with, derived from prices. All in the rates' scale."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from solver.engine.load import load_on
from solver.engine.problem import Choice, Costs, Piece, Problem, Reel, Rules


@dataclass(frozen=True)
class Money:
    """`early_freight` is that of futures: it is paid now rather than later, so the `cost` goal omits it."""

    freight: int = 0
    early_freight: int = 0
    cable: int = 0
    over_shipment: int = 0
    cut: int = 0
    handling: int = 0
    keeping: int = 0
    short_reel: int = 0

    @property
    def allowances(self) -> int:
        """Not spent: they stand for the handling and waste that the reels left in stock will cause."""
        return self.keeping + self.short_reel

    @property
    def spent(self) -> int:
        return sum(vars(self).values()) - self.allowances

    def __add__(self, other: Money) -> Money:
        return Money(**{name: amount + getattr(other, name) for name, amount in vars(self).items()})


def reel_money(problem: Problem, reel: Reel, pieces: Sequence[Piece]) -> Money:
    return Money(
        freight=sum(problem.freight(reel.plant, piece) for piece in pieces if piece.due),
        early_freight=sum(problem.freight(reel.plant, piece) for piece in pieces if not piece.due),
        **load_on(problem, reel, pieces).charges,
    )


def money_of(problem: Problem, choice: Choice) -> Money:
    """The `cost` goal is its `spent` and `allowances`, less `early_freight`."""
    loads = problem.loads(choice)
    return sum((reel_money(problem, reel, loads.get(reel.id, ())) for reel in problem.reels), Money())


def costs_from_prices(
    rules: Rules,
    *,
    cable: int,
    handling: int,
    cut: int = 0,
    over_shipment_invoiced: bool = False,
    keeping: int | None = None,
    short_reel: int | None = None,
) -> Costs:
    """The costs to plan with, from what a seller knows. `cable` is the price of one unit of length.

    A reel that stays in stock will be fetched and cut again, and lose a little cable; a short one loses
    more. Those lengths are shares of `short_remnant`, so that they suit any unit and size of order.
    """
    if keeping is None:
        keeping = handling + cut + cable * rules.short_remnant // 40
    if short_reel is None:
        short_reel = cable * rules.short_remnant // 10
    return Costs(cable, 0 if over_shipment_invoiced else cable, cut, handling, keeping, short_reel)
