"""What production delivers in a past week: new reels for the orders that the stock cannot fill."""

from __future__ import annotations

from bisect import insort

from inventory.models import CableType
from reelsite.demo.trade import TradingDay
from solver.engine.best_fit import best_fit, best_plants
from solver.engine.packing import take_tightest
from solver.engine.reel_space import Space
from solver.engine.synthetic import new_reel_length
from solver.services.planning.snapshot import snapshot
from solver.services.records.stock import NewReel

_DELAYED = 0.12


def deliveries(trade: TradingDay, cable_type: CableType, may_fall_short: bool) -> list[NewReel]:
    """Each is made at the plant nearest its customer. If it `may_fall_short`, a few come a week late."""
    problem = snapshot(cable_type, trade.day).problem
    filled = best_fit(problem)
    spaces: dict[str, list[Space]] = {plant.name: [] for plant in trade.plants}
    plants = {plant.name: plant for plant in trade.plants}
    made = []
    for group in problem.groups:
        if group[0].id in filled or (may_fall_short and trade.random.random() < _DELAYED):
            continue
        for plant in best_plants(problem, group)[:1]:
            for piece in group:
                if not take_tightest(spaces[plant], piece):
                    reel = trade.reel(
                        cable_type, max(piece.length, new_reel_length(trade.random)), plants[plant]
                    )
                    insort(spaces[plant], Space(reel.length, reel.number).less(piece))
                    made.append(reel)
    return made
