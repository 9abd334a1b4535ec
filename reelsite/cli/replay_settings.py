"""The prices and settings that a replay runs with, and the variants of them that --try asks for."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from itertools import product
from typing import Any

from reelsite.cli import BadInput
from solver.engine import ProblemError, problem_to_dict, read_problem
from solver.engine.goals import POLICIES
from solver.engine.money import costs_from_prices
from solver.engine.problem import MAX_LENGTH, STANDARD, listed
from solver.engine.replay import Scenario
from solver.engine.replay.year import MONEY_SCALE

MOST_VARIANTS = 24
MOST_MONEY = 1_000_000


@dataclass(frozen=True)
class Settings:
    """Money is in thousandths. `prices` is by cable type, with "" for the rest. None keeps a default."""

    policy: str
    prices: Mapping[str, int]
    handling: int
    cut: int
    invoiced: bool
    keeping: int | None = None
    short_reel: int | None = None
    scrap_limit: int | None = None
    tolerance: int | None = None
    tolerance_percent: Decimal | None = None

    def applied(self, scenarios: Mapping[str, Scenario]) -> dict[str, Scenario]:
        if unknown := sorted(self.prices.keys() - {"", *map(str.casefold, scenarios)}):
            raise BadInput(f"--price names {listed(unknown)}, but orders are for {listed(list(scenarios))}.")
        if self.policy == "least_cost" and not self.prices:
            raise BadInput("The least_cost order needs --price and --handling.")
        return {name: self._on(name, scenario) for name, scenario in scenarios.items()}

    def _on(self, name: str, scenario: Scenario) -> Scenario:
        site = scenario.site
        rules = replace(site.rules, **self._given("scrap_limit"))
        standard = replace(site.classes[STANDARD], **self._given("tolerance", "tolerance_percent"))
        site = replace(site, rules=rules, classes={STANDARD: standard}, policy=POLICIES[self.policy])
        if self.prices:
            if (price := self.prices.get(name.casefold(), self.prices.get(""))) is None:
                raise BadInput(f"{name} has no price. Add --price {name}=AMOUNT, or one for all other types.")
            known = self._given("handling", "cut", "keeping", "short_reel")
            costs = costs_from_prices(rules, cable=price, over_shipment_invoiced=self.invoiced, **known)
            site = replace(site, costs=costs)
        try:
            return replace(scenario, site=read_problem(problem_to_dict(site)))
        except ProblemError as error:
            raise BadInput(f"{name}: {error}") from error

    def _given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}


def read_settings(
    policy: str, prices: Sequence[str], handling: str | None, cut: str | None, invoiced: bool
) -> Settings:
    if not prices and (handling or cut or invoiced):
        raise BadInput("--handling, --cut-cost and --invoiced go with --price.")
    if prices and handling is None:
        raise BadInput("--price needs --handling, the cost of fetching a reel.")
    by_type: dict[str, int] = {}
    for name, _, amount in (price.rpartition("=") for price in prices):
        if name.strip().casefold() in by_type:
            raise BadInput(f"--price is given twice for {name or 'all cable types'}.")
        by_type[name.strip().casefold()] = _money("--price", amount)
    if any(price == 0 for price in by_type.values()):
        raise BadInput("--price must be more than 0.")
    return Settings(
        policy, by_type, _money("--handling", handling or "0"), _money("--cut-cost", cut or "0"), invoiced
    )


def variants(base: Settings, tries: Sequence[str]) -> dict[str, Settings]:
    """Every combination of the values that each NAME=A,B gives, by a label that spells it out."""
    if tries and not base.prices:
        raise BadInput("--try names the setting that costs least, so it needs --price and --handling.")
    axes: dict[str, dict[str, object]] = {}
    for given, _, values in (text.partition("=") for text in tries):
        if (name := given.strip().replace("-", "_")) not in TRIABLE or not values:
            raise BadInput(f"--try takes NAME=A,B with one of: {', '.join(TRIABLE)}.")
        texts = [text.strip() for text in values.split(",")]
        axes.setdefault(name, {}).update({text: TRIABLE[name](f"--try {name}", text) for text in texts})
    if {"keeping", "short_reel"} & axes.keys() and "least_cost" not in axes.get("policy", [base.policy]):
        raise BadInput("keeping and short_reel make a difference only with --policy least_cost.")
    found = {}
    for texts_chosen in product(*axes.values()) if axes else ():
        chosen = dict(zip(axes, texts_chosen, strict=True))
        changes: dict[str, Any] = {name: axes[name][text] for name, text in chosen.items()}
        found[" ".join(f"{name}={text}" for name, text in chosen.items())] = replace(base, **changes)
        if len(found) > MOST_VARIANTS:
            raise BadInput(f"--try asks for more than {MOST_VARIANTS} combinations, each a whole replay.")
    return found


def _number(option: str, text: str, most: int, decimals: int) -> Decimal:
    try:
        if 0 <= (number := Decimal(text)) <= most and number == round(number, decimals):
            return number
    except InvalidOperation:
        pass
    kind = f"a number with up to {decimals} decimals" if decimals else "a whole number"
    raise BadInput(f'{option} must be {kind}, from 0 to {most:,}, not "{text}".')


def _money(option: str, text: str) -> int:
    return int(_number(option, text, MOST_MONEY, 3) * MONEY_SCALE)


def _length(option: str, text: str) -> int:
    return int(_number(option, text, MAX_LENGTH, 0))


def _policy(option: str, text: str) -> str:
    if text not in POLICIES:
        raise BadInput(f'{option} takes {", ".join(POLICIES)}, not "{text}".')
    return text


TRIABLE: dict[str, Callable[[str, str], object]] = {
    "policy": _policy,
    "keeping": _money,
    "short_reel": _money,
    "scrap_limit": _length,
    "tolerance": _length,
    "tolerance_percent": lambda option, text: _number(option, text, 100, 2),
}
