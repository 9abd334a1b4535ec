"""Places pinned subitems and the rest of their linkups, or names the pins that conflict."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from solver.engine.checker import reel_faults
from solver.engine.packing import pack, spaces_by_plant
from solver.engine.problem import Piece, Problem, ProblemError, listed

_SEARCH_STEPS = 1_000_000


@dataclass(frozen=True)
class _Conflict:
    pins: Sequence[Piece]
    why: str
    proved: bool = True


def place_pins(problem: Problem) -> dict[str, str]:
    """A legal choice for the pinned subitems and the rest of their linkups, or a `ProblemError`."""
    choice, conflicts = _place(problem)
    if conflicts:
        raise ProblemError(" ".join(map(_refusal, conflicts)))
    return choice


def holding_pins(problem: Problem) -> tuple[Problem, list[str]]:
    """The problem less the pins that cannot hold, and a sentence for each of those."""
    if not any(item.pinned_reel for item in problem.subitems):
        return problem, []
    sentences: list[str] = []
    while conflicts := _place(problem)[1]:
        # One pin from each conflict, the least urgent: the others may hold without it.
        dropped = {}
        for conflict in conflicts:
            pin = min(conflict.pins, key=lambda piece: (piece.urgency, piece.length, piece.id))
            dropped[pin.id] = f"The pin of {pin.id} to reel {pin.pinned_reel} was dropped: {conflict.why}"
        sentences += dropped.values()
        problem = _without_pins(problem, dropped)
    return problem, sentences


def _without_pins(problem: Problem, subitems: Collection[str]) -> Problem:
    kept = (replace(item, pinned_reel=None) if item.id in subitems else item for item in problem.subitems)
    return replace(problem, subitems=tuple(kept))


def _refusal(conflict: _Conflict) -> str:
    pins = listed([f"{piece.id} on {piece.pinned_reel}" for piece in conflict.pins], most=50)
    if conflict.proved:
        return f"These pins cannot all hold, and that is proved ({pins}): {conflict.why}"
    return f"These pins may not all hold, though that is not proved ({pins}): {conflict.why}"


def _place(problem: Problem) -> tuple[dict[str, str], list[_Conflict]]:
    pins = sorted((piece for piece in problem.pieces.values() if piece.pinned_reel), key=lambda p: p.id)
    choice = {pin.id: str(pin.pinned_reel) for pin in pins}
    linkups = [g for g in problem.groups if len(g) > 1 and any(piece.pinned_reel for piece in g)]
    conflicts = (
        list(_lone_conflicts(problem, pins))
        or list(_shared_reel_conflicts(problem, choice))
        or list(_plant_conflicts(problem, linkups))
        or list(_place_linkups(problem, linkups, choice))
    )
    return choice, conflicts


def _lone_conflicts(problem: Problem, pins: Sequence[Piece]) -> Iterator[_Conflict]:
    for pin in pins:
        if (reel := problem.reel_by_id.get(str(pin.pinned_reel))) is None:
            yield _Conflict([pin], f"reel {pin.pinned_reel} is not in stock.")
        elif fault := next(reel_faults(problem, reel, [pin]), None):
            yield _Conflict([pin], fault.message)
        elif barred := [p for p in problem.group_of(pin) if not problem.supplies(reel.plant, p)]:
            member = min(piece.id for piece in barred)
            yield _Conflict(
                [pin], f"{reel.plant} may not supply {member}, which is in linkup {pin.linkup} too."
            )


def _shared_reel_conflicts(problem: Problem, choice: dict[str, str]) -> Iterator[_Conflict]:
    for reel, pins in problem.loads(choice).items():
        if fault := next(reel_faults(problem, problem.reel_by_id[reel], pins), None):
            yield _Conflict(pins, fault.message)


def _plant_conflicts(problem: Problem, linkups: Sequence[Sequence[Piece]]) -> Iterator[_Conflict]:
    for members in linkups:
        if len(plants := _pinned_plants(problem, members)) > 1:
            yield _Conflict(
                [piece for piece in members if piece.pinned_reel],
                f"linkup {members[0].linkup} must come from one plant, not from {listed(plants)}.",
            )


def _pinned_plants(problem: Problem, members: Sequence[Piece]) -> list[str]:
    return sorted({problem.reel_by_id[piece.pinned_reel].plant for piece in members if piece.pinned_reel})


def _place_linkups(
    problem: Problem, linkups: Sequence[Sequence[Piece]], choice: dict[str, str]
) -> Iterator[_Conflict]:
    """Add to `choice` the members that pins drag in. Plants do not affect one another."""
    dragged: dict[str, list[Piece]] = defaultdict(list)
    for members in linkups:
        dragged[_pinned_plants(problem, members)[0]] += [piece for piece in members if not piece.pinned_reel]
    spaces = spaces_by_plant(problem, choice)
    for plant, pieces in sorted(dragged.items()):
        packing = pack(spaces[plant], pieces, _SEARCH_STEPS)
        if packing.choice is not None:
            choice.update(packing.choice)
        else:
            yield from _blame(problem, plant, pieces, packing.proved)


def _blame(problem: Problem, plant: str, dragged: Sequence[Piece], proved: bool) -> Iterator[_Conflict]:
    """Name the pins of any linkup that fails by itself; failing that, all the plant's that take room."""
    labels = sorted({str(piece.linkup) for piece in dragged})
    hopeless = []
    for label in labels:
        pins = [piece for piece in problem.linkups[label] if piece.pinned_reel]
        rest = [piece for piece in dragged if piece.linkup == label]
        spaces = spaces_by_plant(problem, {pin.id: str(pin.pinned_reel) for pin in pins})[plant]
        alone = pack(spaces, rest, _SEARCH_STEPS // (4 * len(labels)))
        if alone.choice is None and alone.proved:
            hopeless.append(_no_room(problem, plant, pins, rest, proved=True))
    shortest = min(piece.length for piece in dragged)
    involved = [
        piece
        for piece in problem.pieces.values()
        if piece.pinned_reel
        and (reel := problem.reel_by_id[piece.pinned_reel]).plant == plant
        and (piece.linkup in labels or reel.length >= shortest)
    ]
    yield from hopeless or [_no_room(problem, plant, involved, dragged, proved)]


def _no_room(
    problem: Problem, plant: str, pins: Sequence[Piece], rest: Sequence[Piece], proved: bool
) -> _Conflict:
    labels = listed(sorted({str(piece.linkup) for piece in rest}))
    total = problem.show(sum(piece.length for piece in rest))
    outcome = f"{plant} has no room" if proved else f"a limited search found no room at {plant}"
    return _Conflict(
        sorted(pins, key=lambda piece: piece.id),
        f"a linkup ships whole from one plant, and beside the pinned subitems {outcome} for the rest of "
        f"{labels}: {listed([piece.id for piece in rest])}, {total} in all.",
        proved,
    )
