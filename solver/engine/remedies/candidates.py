"""Each way to fill a group, at its smallest. Plants are tried best first, and the first wins a tie."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import count

from solver.engine.best_fit import best_plants
from solver.engine.problem import Reel
from solver.engine.reel_space import find_places
from solver.engine.remedies.displace import Displacer
from solver.engine.remedies.extra_reels import fewest_reels, most_from_stock
from solver.engine.remedies.remedy import Remedy, RemedyKind
from solver.engine.remedies.trial_plan import Group, Stock, worth


def from_stock(stock: Stock, group: Group, displacers: Sequence[Displacer]) -> Remedy | None:
    """In free room if there is any; else by moving others, or at the least cost to them."""
    plants = best_plants(stock.problem, group)
    for plant in plants:
        rooms = stock.rooms_at(plant, group)
        places = find_places(group, rooms) or most_from_stock(group, rooms)
        if len(places) == len(group):
            return Remedy(RemedyKind.ASSIGN, plant, places)
    ways = [way for plant in plants for d in displacers if (way := d.make_room(stock, group, plant))]
    return min(ways, key=lambda way: worth([stock.problem.pieces[s] for s in way.displaced]), default=None)


def with_other_reels(
    kind: RemedyKind, stock: Stock, group: Group, on_offer: Callable[[str], Sequence[Reel]]
) -> Remedy | None:
    """With the fewest, then the shortest, of the reels that are on offer to a plant."""
    ways = []
    for plant in best_plants(stock.problem, group):
        if found := fewest_reels(group, stock.rooms_at(plant, group), on_offer(plant)):
            reels, places = found
            ways.append(Remedy(kind, plant, places, tuple(reels)))
    return min(ways, key=lambda way: (len(way.reels), sum(reel.length for reel in way.reels)), default=None)


def with_new_reels(stock: Stock, group: Group, names: Iterator[str]) -> Remedy:
    """The least cable to make: a reel for each piece that stock cannot hold, so that no cut is lost."""
    plants = best_plants(stock.problem, group)
    in_stock = {plant: most_from_stock(group, stock.rooms_at(plant, group)) for plant in plants}
    plant = max(plants, key=lambda name: sum(piece.length for piece in group if piece.id in in_stock[name]))
    reels = {
        piece.id: Reel(next(names), plant, piece.length) for piece in group if piece.id not in in_stock[plant]
    }
    moves = in_stock[plant] | {subitem: reel.id for subitem, reel in reels.items()}
    return Remedy(RemedyKind.MAKE, plant, moves, tuple(reels.values()))


def new_reel_names(taken: Collection[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"new-{number}") not in taken)
