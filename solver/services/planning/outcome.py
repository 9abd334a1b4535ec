"""What a plan does to each of its reels, as the cut sheet has it and as it was really cut.

The plan must have today's names.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from solver.engine.load import load_of, ship_lengths
from solver.engine.problem import Reel, longest_first
from solver.models import Assignment, Movement, Plan
from solver.services.common.reservations import by_reel, cutting_order, final_load, live
from solver.services.common.settings_in_force import settings_for

_LOSSES = ("cut_loss", "scrap", "remnant")


def real_reels(plan: Plan) -> dict[str, Reel]:
    """Those of its reels that have a little more than the solver was offered, at their real free length.

    A snapshot keeps back the difference between two classes' cuts from a reel with reservations.
    """
    if plan.state not in (Plan.State.PROPOSED, Plan.State.APPROVED):
        return {}
    earlier = live().filter(plan__lt=plan.pk, reel__in=plan.assignments.values("reel"))
    free: dict[str, int] = {}
    for number, on_reel, length, cut in earlier.values_list("reel__number", "reel__length", "length", "cut"):
        free[number] = free.get(number, on_reel) - length - cut
    if not free:
        return {}
    problem = plan.pinned_problem()
    most = max(kind.cut for kind in problem.classes.values())
    offered = (problem.reel_by_id[number] for number in free.keys() & plan.choice.values())
    return {it.id: replace(it, length=free[it.id]) for it in offered if 0 < free[it.id] - it.length <= most}


def planned_reels(plan: Plan) -> list[dict[str, Any]]:
    """The plan file's `reels`, on the real reels."""
    rows = {row["reel"]: row for row in plan.result["reels"]}
    if longer := real_reels(plan):
        problem = plan.pinned_problem()
        loads = problem.loads(plan.choice)
        for number, reel in longer.items():
            load = load_of(problem.rules, reel.length, loads[number])
            rows[number] = rows[number] | {name: getattr(load, name) for name in _LOSSES}
    return list(rows.values())


@dataclass
class ReelUse:
    """`length` is what the plan's pieces had to come from."""

    reel: str
    plant: str
    length: int = 0
    cut_loss: int = 0
    scrap: int = 0
    remnant: int = 0


def reel_uses(plan: Plan) -> tuple[list[ReelUse], dict[int, int]]:
    """Its reels, and by subitem id the length that each piece ships at.

    Once it is approved, that is what has been cut and what is still reserved, on today's reels.
    """
    rows = list(plan.assignments.select_related("reel", "plant", "subitem").order_by("pk"))
    lengths = {row.subitem_id: row.ship_length for row in rows}
    if plan.state in (Plan.State.APPROVED, Plan.State.WITHDRAWN):
        uses = _as_it_went(plan, rows, lengths)
        return sorted(uses, key=lambda use: use.reel), lengths
    problem, longer = plan.pinned_problem(), real_reels(plan)
    ids, loads = {row.subitem.label: row.subitem_id for row in rows}, problem.loads(plan.choice)
    for number, reel in longer.items():
        pieces = longest_first(loads[number])
        shipped = ship_lengths(load_of(problem.rules, reel.length, pieces), pieces)
        lengths |= {ids[piece.id]: length for piece, length in zip(pieces, shipped, strict=True)}
    reels = {**problem.reel_by_id, **longer}
    return [
        ReelUse(reel.id, reel.plant, reel.length, *(row[name] for name in _LOSSES))
        for row in planned_reels(plan)
        for reel in [reels[row["reel"]]]
    ], lengths


def _as_it_went(plan: Plan, rows: list[Assignment], lengths: dict[int, int]) -> list[ReelUse]:
    """It brings `lengths` up to date too."""
    kept = [row for row in rows if row.cutting_id or row.state == Assignment.State.RESERVED]
    uses = {row.reel_id: ReelUse(row.reel.number, row.plant.name) for row in kept}
    own = {(row.cutting_id, row.subitem_id) for row in kept}
    cuts = Movement.objects.filter(cutting__in=plan.assignments.values("cutting"), kind=Movement.Kind.CUT)
    for cut in cuts.order_by("pk"):
        if (cut.cutting_id, cut.subitem_id) in own and (use := uses.get(cut.reel_id)):
            use.cut_loss, use.scrap, use.remnant = (
                use.cut_loss + cut.cut_loss,
                use.scrap + cut.scrap,
                cut.remnant,
            )
    rules = settings_for(plan.cable_type).rules
    reserved = by_reel(live().filter(plan__lte=plan.pk, reel__in=live().filter(plan=plan).values("reel")))
    for pk, pieces in by_reel(kept).items():
        use = uses[pk]
        if waiting := reserved.get(pk):
            load = final_load(rules, pieces[0].reel.length, waiting)
            own_pieces = sorted((it for it in waiting if it.plan_id == plan.pk), key=cutting_order)
            shipped = ship_lengths(load, own_pieces)
            lengths |= {it.subitem_id: length for it, length in zip(own_pieces, shipped, strict=True)}
            use.cut_loss, use.scrap, use.remnant = (
                use.cut_loss + load.cut_loss,
                use.scrap + load.scrap,
                load.remnant,
            )
        use.length = sum(lengths[it.subitem_id] for it in pieces) + use.cut_loss + use.scrap + use.remnant
    return list(uses.values())
