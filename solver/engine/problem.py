"""The problem: one cable type's reels, subitems and plants for a week, with its settings and limits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

UNITS = ("ft", "m")
STANDARD = "standard"
MAX_SUBITEMS = 2_000
MAX_REELS = 3_000
MAX_PLANTS = 50
MAX_LENGTH = 1_000_000
# With these, every goal stays within a 64-bit integer.
MAX_RATE = 1_000_000_000
MAX_REEL_COST = 1_000_000_000_000
MAX_WEEKS = 100_000

# Subitem id to reel id. A subitem that is not assigned is absent.
Choice = Mapping[str, str]


class ProblemError(ValueError):
    """The problem cannot be solved as given; the message names the cause."""


@dataclass(frozen=True)
class Rules:
    scrap_limit: int = 100
    match_window: int = 20
    full_reel_window: int = 50
    near_scrap_band: int = 50
    short_remnant: int = 500


@dataclass(frozen=True)
class SubitemClass:
    tolerance: int
    cut_allowance: int
    tolerance_percent: Decimal = Decimal(0)

    def tolerance_for(self, length: int) -> int:
        return self.tolerance + int(length * self.tolerance_percent // 100)

    @property
    def cut(self) -> int:
        """A cut makes two ends, and each is tested."""
        return 2 * self.cut_allowance


@dataclass(frozen=True)
class Costs:
    """In the rates' scale. The first two are for a unit of length, and the rest for a cut or a reel."""

    cable: int = 0
    over_shipment: int = 0
    cut: int = 0
    handling: int = 0
    keeping: int = 0
    short_reel: int = 0


NO_COSTS = Costs()
DEFAULT_RULES = {"ft": Rules(), "m": Rules(30, 6, 15, 15, 150)}
DEFAULT_CLASS = {"ft": SubitemClass(10, 3), "m": SubitemClass(3, 1)}


@dataclass(frozen=True)
class Plant:
    id: str
    shutdown_weeks: frozenset[int] = frozenset()
    rates: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Reel:
    id: str
    plant: str
    length: int
    sealed: bool = False
    tags: frozenset[str] = frozenset()
    kept_for: str | None = None
    age: int = 0


@dataclass(frozen=True)
class Subitem:
    """A subitem as the problem file states it."""

    id: str
    length: int
    class_name: str = STANDARD
    lateness: int = 0
    forced: bool = False
    linkup: str | None = None
    destination: str | None = None
    preparation_weeks: int = 2
    plant: str | None = None
    pinned_reel: str | None = None
    needs: frozenset[str] = frozenset()
    customer: str | None = None


@dataclass(frozen=True, kw_only=True)
class Piece(Subitem):
    """A subitem as the rules see it: its class looked up, and its linkup's lateness applied."""

    tolerance: int
    cut: int

    @property
    def due(self) -> bool:
        return self.lateness >= 0

    @property
    def urgency(self) -> tuple[bool, int]:
        """A sort key: the more urgent piece has the larger one."""
        return self.forced, self.lateness


@dataclass(frozen=True)
class Problem:
    """Immutable: `dataclasses.replace` makes a variant. `classes` always holds `standard`."""

    plants: tuple[Plant, ...]
    reels: tuple[Reel, ...]
    subitems: tuple[Subitem, ...]
    unit: str
    rules: Rules
    classes: Mapping[str, SubitemClass]
    policy: tuple[str, ...]
    costs: Costs = NO_COSTS

    @property
    def priced(self) -> bool:
        return self.costs != NO_COSTS

    @cached_property
    def plant_by_id(self) -> dict[str, Plant]:
        return {plant.id: plant for plant in self.plants}

    @cached_property
    def reel_by_id(self) -> dict[str, Reel]:
        return {reel.id: reel for reel in self.reels}

    @cached_property
    def pieces(self) -> dict[str, Piece]:
        urgency: dict[str, int] = {}
        for item in self.subitems:
            if item.linkup:
                own = _own_lateness(item)
                urgency[item.linkup] = max(own, urgency.get(item.linkup, own))
        return {
            item.id: self._piece(item, urgency[item.linkup] if item.linkup else _own_lateness(item))
            for item in self.subitems
        }

    @cached_property
    def linkups(self) -> dict[str, tuple[Piece, ...]]:
        members: dict[str, list[Piece]] = defaultdict(list)
        for piece in self.pieces.values():
            if piece.linkup:
                members[piece.linkup].append(piece)
        return {label: tuple(pieces) for label, pieces in members.items()}

    @cached_property
    def groups(self) -> list[tuple[Piece, ...]]:
        """Every linkup and lone piece, in an order that does not depend on the input's."""
        lone = [(piece,) for piece in self.pieces.values() if not piece.linkup]
        linked = [longest_first(members) for members in self.linkups.values()]
        return sorted([*lone, *linked], key=lambda group: group[0].id)

    def plants_for(self, group: Sequence[Piece]) -> list[str]:
        """The plants that may supply all of these pieces, by name."""
        return [plant for plant in sorted(self.plant_by_id) if all(self.supplies(plant, p) for p in group)]

    def supplies(self, plant: str, piece: Piece) -> bool:
        return self.rate(plant, piece) is not None

    def group_of(self, piece: Piece) -> tuple[Piece, ...]:
        """The pieces that ship together with this one, itself included."""
        return self.linkups[piece.linkup] if piece.linkup else (piece,)

    def rate(self, plant: str, piece: Piece) -> int | None:
        """Freight per unit of length, or None where the plant may not supply the piece."""
        if piece.plant is not None and piece.plant != plant:
            return None
        rates = self.plant_by_id[plant].rates
        if not rates or piece.destination is None:
            return 0
        return rates.get(piece.destination)

    def freight(self, plant: str, piece: Piece) -> int:
        return (self.rate(plant, piece) or 0) * piece.length

    def closed_weeks(self, plant: str, piece: Piece) -> int:
        return sum(0 <= week < piece.preparation_weeks for week in self.plant_by_id[plant].shutdown_weeks)

    def loads(self, choice: Choice) -> dict[str, list[Piece]]:
        """The pieces on each reel that has any."""
        loads: dict[str, list[Piece]] = defaultdict(list)
        for subitem, reel in choice.items():
            loads[reel].append(self.pieces[subitem])
        return dict(loads)

    def show(self, length: int) -> str:
        return show_length(length, self.unit)

    def _piece(self, item: Subitem, lateness: int) -> Piece:
        kind = self.classes[item.class_name]
        stated: dict[str, Any] = vars(item) | {"lateness": lateness}
        return Piece(**stated, tolerance=kind.tolerance_for(item.length), cut=kind.cut)


def show_length(length: int, unit: str) -> str:
    return f"{length:,} {unit}"


def longest_first(pieces: Iterable[Piece]) -> tuple[Piece, ...]:
    return tuple(sorted(pieces, key=lambda piece: (-piece.length, -piece.cut, piece.id)))


def listed(names: Sequence[str], most: int = 5) -> str:
    """Names for a sentence: "A, B and C", or "A, B and 7 more"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else "".join(names)


def rates_warning(has_rates: Mapping[str, bool]) -> str | None:
    """What to say before a run in which only some of the plants have freight rates."""
    without = [plant for plant, has in has_rates.items() if not has]
    if 0 < len(without) < len(has_rates):
        return f"No freight rates for {listed(without)}: a plant with none ships anywhere, free of charge."
    return None


def _own_lateness(item: Subitem) -> int:
    return max(item.lateness, 0) if item.forced or item.pinned_reel else item.lateness
