"""The settings in force for a cable type: its own, else the site's, else the unit's defaults."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from inventory.models import CableType, Site
from solver.engine.dates import DEFAULT_FUTURE_WEEKS, DEFAULT_PROCESSING_DAYS
from solver.engine.problem import DEFAULT_CLASS, DEFAULT_RULES, Rules, SubitemClass, show_length
from solver.services.common.money import Prices, prices_for


@dataclass(frozen=True)
class SettingsInForce:
    unit: str
    rules: Rules
    standard: SubitemClass
    processing_days: int
    future_weeks: int
    prices: Prices | None = None

    def show(self, length: int) -> str:
        return show_length(length, self.unit)


def settings_for(cable_type: CableType, site: Site | None = None) -> SettingsInForce:
    site = site or Site.load()
    unit = site.unit or Site.Unit.FEET.value

    def first_set(**defaults: Any) -> dict[str, Any]:
        choices = {name: (getattr(cable_type, name), getattr(site, name), d) for name, d in defaults.items()}
        return {name: next(v for v in values if v is not None) for name, values in choices.items()}

    return SettingsInForce(
        unit,
        Rules(**first_set(**asdict(DEFAULT_RULES[unit]))),
        SubitemClass(**first_set(**asdict(DEFAULT_CLASS[unit]))),
        prices=prices_for(cable_type, site),
        **first_set(processing_days=DEFAULT_PROCESSING_DAYS, future_weeks=DEFAULT_FUTURE_WEEKS),
    )
