"""Simulated annealing over small ruin-and-recreate moves.

It maximises a weighted sum of the goals, and keeps the best legal plan that it passes, by the goals'
own order. On the way a reel may be overfull, and a higher goal may fall below its best, at prices
that rise for as long as that lasts.

Pieces are sorted by `size`, their length with a cut. Reels are sorted by plant and length; the last
one stands for "left out", and is alone at the last plant. `allowed[piece, reel]` has every rule
that does not depend on a reel's other pieces.
"""

from __future__ import annotations

from math import log
from typing import Any

from solver.engine.optimize.kernels.compiler import inner, kernel, record
from solver.engine.optimize.kernels.reel_value import (
    LOAD_FIELDS,
    invites_futures,
    is_emptied,
    reel_value,
    spare_of,
)

NONE = -1
_FAR = 1 << 40

# `mate` leads round a linkup's members. `after` and `before` link a reel's pieces, and `next_moved` the
# pieces of the move in hand, each of which `was` on another reel.
PIECE = record("length cut tolerance size future mate reel best after before was next_moved")
# `start` and `stop` span the reels of its plant. The `base_` totals are of pieces that cannot move.
REEL = record(
    "plant start stop sealed first room excess new_excess touched next_touched "
    "base_pieces base_ordered base_cuts base_tolerance base_smallest_cut",
    "value new_value surcharge",
    LOAD_FIELDS,
)
STATE = record("random moved touched refused excess focus improved", "excess_price cooling")
GOAL = record("", "weight least_weight value best")


@inner
def _below(state: Any, count: int) -> int:
    """A random whole number under `count`, from Marsaglia's xorshift generator."""
    bits = state.random ^ (state.random << 13)
    bits ^= (bits >> 7) & (2**57 - 1)
    state.random = bits ^ (bits << 17)
    return ((state.random >> 33) & 0x7FFFFFFF) * count >> 31


@inner
def _link(pieces: Any, reels: Any, index: int, to: int) -> None:
    piece = pieces[index]
    if piece.reel != NONE:
        if piece.before == NONE:
            reels[piece.reel].first = piece.after
        else:
            pieces[piece.before].after = piece.after
        if piece.after != NONE:
            pieces[piece.after].before = piece.before
        reels[piece.reel].room += piece.size
    reel = reels[to]
    piece.reel, piece.before, piece.after = to, NONE, reel.first
    if reel.first != NONE:
        pieces[reel.first].before = index
    reel.first = index
    reel.room -= piece.size


@inner
def _touch(state: Any, reels: Any, index: int) -> None:
    if not reels[index].touched and index != len(reels) - 1:
        reels[index].touched, reels[index].next_touched = 1, state.touched
        state.touched = index


@inner
def _put(state: Any, pieces: Any, reels: Any, allowed: Any, index: int, to: int) -> None:
    """Make this a part of the move in hand."""
    if to == NONE or not allowed[index, to]:
        state.refused = 1
        return
    piece = pieces[index]
    if piece.was == NONE:
        piece.was, piece.next_moved = piece.reel, state.moved
        state.moved = index
    _touch(state, reels, piece.reel)
    _touch(state, reels, to)
    _link(pieces, reels, index, to)


@inner
def _sum_up(rules: Any, pieces: Any, reel: Any) -> bool:
    """Work out a reel's totals. False if it may not carry this load, however long it were."""
    count, ordered, cuts = reel.base_pieces, reel.base_ordered, reel.base_cuts
    tolerance, smallest = reel.base_tolerance, reel.base_smallest_cut
    futures = future_size = future_tolerance = 0
    due_smallest, index = smallest, reel.first
    while index != NONE:
        piece = pieces[index]
        count, ordered, cuts = count + 1, ordered + piece.length, cuts + piece.cut
        tolerance, smallest = tolerance + piece.tolerance, min(smallest, piece.cut)
        if piece.future:
            futures, future_size = futures + 1, future_size + piece.size
            future_tolerance += piece.tolerance
        else:
            due_smallest = min(due_smallest, piece.cut)
        index = piece.after
    reel.pieces, reel.ordered, reel.cuts, reel.tolerance = count, ordered, cuts, tolerance
    reel.smallest_cut, reel.futures = smallest if count else 0, futures
    if reel.sealed and count > 1:
        return False
    return futures == 0 or (
        count > futures
        and is_emptied(rules, reel)
        and invites_futures(rules, reel.room + future_size, due_smallest, tolerance - future_tolerance)
    )


@inner
def _any_on(state: Any, pieces: Any, reel: Any) -> int:
    count, index = 0, reel.first
    while index != NONE:
        count, index = count + 1, pieces[index].after
    index = reel.first
    for _ in range(_below(state, count)):
        index = pieces[index].after
    return index


@inner
def _best_fit(state: Any, pieces: Any, reels: Any, allowed: Any, index: int, near: int) -> int:
    """At the plant of reel `near`, another reel: the tightest that holds the piece, or else the roomiest."""
    piece = pieces[index]
    # Now and then it asks for more room than it needs, so that the choice varies.
    needed = piece.length + (_below(state, piece.size) if _below(state, 4) == 0 else 0)
    best, least = NONE, 2 * _FAR
    for other in range(reels[near].stop - 1, reels[near].start - 1, -1):
        if reels[other].length < piece.length:
            break
        left = reels[other].room - needed
        misfit = left if left >= 0 else _FAR - left
        if misfit < least and allowed[index, other] and other != piece.reel:
            best, least = other, misfit
    return best


@inner
def _may_go(pieces: Any, reels: Any, allowed: Any, index: int, to: int) -> bool:
    """Whether the piece may go there while the rest of its linkup stays."""
    piece = pieces[index]
    stays = piece.mate == index or reels[piece.reel].plant == reels[to].plant
    return stays and piece.reel != to and allowed[index, to]


@inner
def _filler(state: Any, pieces: Any, reels: Any, allowed: Any, to: int) -> int:
    """One of the longest pieces that fit what is left of a reel, or just fail to."""
    low, high, room = 0, len(pieces), reels[to].room + pieces[0].cut
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if pieces[middle].size <= room else (low, middle)
    top = min(low - (_below(state, 5) > 0), len(pieces) - 1)
    for index in range(top, max(top - 12, -1), -1):
        if pieces[index].was == NONE and _may_go(pieces, reels, allowed, index, to) and _below(state, 4):
            return index
    return NONE


@inner
def _rehome(state: Any, pieces: Any, reels: Any, allowed: Any, index: int, vacated: int) -> None:
    """Move a piece off its reel: to the one that was vacated, or by best fit at that plant or its own."""
    piece, nowhere = pieces[index], len(reels) - 1
    to = nowhere if piece.future else vacated
    fits = reels[to].room >= piece.length
    if not (_may_go(pieces, reels, allowed, index, to) and _below(state, 8) < (7 if fits else 2)):
        to = _best_fit(state, pieces, reels, allowed, index, piece.reel)
        if piece.mate == index and (to == NONE or reels[to].room < piece.length):
            near = vacated if _below(state, 2) else _below(state, len(reels))
            other = _best_fit(state, pieces, reels, allowed, index, near)
            if other != NONE and reels[other].room >= piece.length:
                to = other
            elif allowed[index, nowhere] and _below(state, 3) == 0:
                to = nowhere
    _put(state, pieces, reels, allowed, index, to)


@inner
def _move_group(state: Any, pieces: Any, reels: Any, allowed: Any, first: int, near: int) -> None:
    """Move a piece and its mates to the plant of reel `near`."""
    index = first
    while True:
        to = near if near == len(reels) - 1 else _best_fit(state, pieces, reels, allowed, index, near)
        _put(state, pieces, reels, allowed, index, to)
        index = pieces[index].mate
        if index == first or state.refused:
            return


@inner
def _change_plant(state: Any, pieces: Any, reels: Any, allowed: Any, index: int) -> None:
    """A group goes to another plant, or is left out. Others may make way for it."""
    nowhere, home = len(reels) - 1, pieces[index].reel
    near = nowhere if _below(state, 6) == 0 else reels[_below(state, nowhere)].stop - 1
    if reels[near].plant == reels[home].plant:
        state.refused = 1
        return
    other = _below(state, len(pieces))
    exchange = reels[pieces[other].reel].plant == reels[near].plant
    if exchange:
        _move_group(state, pieces, reels, allowed, other, nowhere if allowed[other, nowhere] else home)
    _move_group(state, pieces, reels, allowed, index, near)
    if exchange and pieces[other].reel == nowhere and home != nowhere and _below(state, 3):
        _move_group(state, pieces, reels, allowed, other, home)
    member = index
    while near != nowhere and not state.refused:
        reel = reels[pieces[member].reel]
        for _ in range(2):
            if reel.room + pieces[member].cut < 0:
                _rehome(state, pieces, reels, allowed, _any_on(state, pieces, reel), home)
        member = pieces[member].mate
        if member == index:
            return


@inner
def _refill(state: Any, pieces: Any, reels: Any, allowed: Any, index: int) -> None:
    """Take up to two pieces off a reel, fill it up with one or two others, and find the first a place."""
    nowhere, to = len(reels) - 1, pieces[index].reel
    first = second = NONE
    vacated = to
    if to == nowhere or _below(state, 3) == 0:
        to = _below(state, nowhere) if _below(state, 2) else pieces[_below(state, len(pieces))].reel
        if to == nowhere or not _may_go(pieces, reels, allowed, index, to):
            state.refused = 1
            return
        first = _any_on(state, pieces, reels[to]) if _below(state, 4) else NONE
    elif _below(state, 6):
        first = index
    if first != NONE and _below(state, 2):
        second = _any_on(state, pieces, reels[to])
    freed = pieces[first].size if first != NONE else 0
    freed += pieces[second].size if second != NONE and second != first else 0
    reels[to].room += freed
    if vacated != to:
        _put(state, pieces, reels, allowed, index, to)
    filler = _filler(state, pieces, reels, allowed, to) if reels[to].room > 0 else NONE
    reels[to].room -= freed
    if filler != NONE and (vacated == to or _below(state, 4)):
        other = pieces[filler].reel
        _put(state, pieces, reels, allowed, filler, to)
    else:
        other = vacated
    if first != NONE:
        _rehome(state, pieces, reels, allowed, first, other)
    if second != NONE and second != first:
        _rehome(state, pieces, reels, allowed, second, other if vacated == to else vacated)
    if other != nowhere and other != to and _below(state, 6) == 0:
        _change_reel(state, pieces, reels, allowed, other)


@inner
def _change_reel(state: Any, pieces: Any, reels: Any, allowed: Any, index: int) -> None:
    """A whole load changes places with that of a reel that is about as long as it needs."""
    reel = reels[index]
    if reel.first == NONE:
        return
    low, high, needed = reel.start, reel.stop, reel.length - reel.room - pieces[reel.first].cut
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if reels[middle].length < needed else (low, middle)
    other = low + _below(state, 1 + _below(state, 4)) if _below(state, 4) else index + _below(state, 7) - 3
    if other == index or not reel.start <= other < reel.stop:
        return
    theirs = reels[other].first
    while reel.first != NONE and not state.refused:
        _put(state, pieces, reels, allowed, reel.first, other)
    while theirs != NONE and not state.refused:
        following = pieces[theirs].after
        _put(state, pieces, reels, allowed, theirs, index)
        theirs = following


@inner
def _propose(state: Any, pieces: Any, reels: Any, allowed: Any) -> None:
    index, move = _below(state, len(pieces)), _below(state, 20)
    home = pieces[index].reel
    if move < 11:
        _refill(state, pieces, reels, allowed, index)
    elif move < 14:
        other = index + 1 + _below(state, 1 + _below(state, 12))
        if other < len(pieces):
            to = pieces[other].reel
            if _may_go(pieces, reels, allowed, index, to) and _may_go(pieces, reels, allowed, other, home):
                _put(state, pieces, reels, allowed, index, to)
                _put(state, pieces, reels, allowed, other, home)
    elif move < 16 or home == len(reels) - 1:
        _change_plant(state, pieces, reels, allowed, index)
    elif move < 18:
        _rehome(state, pieces, reels, allowed, index, _below(state, len(reels)))
    else:
        _change_reel(state, pieces, reels, allowed, home)


@inner
def _shed_futures(state: Any, rules: Any, pieces: Any, reels: Any, allowed: Any) -> None:
    """Leave out the futures that the move has made illegal, with their linkups."""
    index = state.touched
    while index != NONE:
        reel = reels[index]
        if reel.futures and not _sum_up(rules, pieces, reel):
            on = reel.first
            while on != NONE and not state.refused:
                if pieces[on].future:
                    _move_group(state, pieces, reels, allowed, on, len(reels) - 1)
                    on = reel.first
                else:
                    on = pieces[on].after
        index = reel.next_touched


@inner
def _change(state: Any, rules: Any, terms: Any, pieces: Any, reels: Any, worth: Any) -> float:
    """What the move in hand adds to the weighted sum."""
    change, index = 0.0, state.moved
    while index != NONE:
        piece = pieces[index]
        change += worth[index, reels[piece.reel].plant] - worth[index, reels[piece.was].plant]
        index = piece.next_moved
    index = state.touched
    while index != NONE:
        reel = reels[index]
        if not _sum_up(rules, pieces, reel):
            state.refused = 1
        reel.new_value, reel.new_excess = reel_value(rules, terms, reel), max(-spare_of(reel), 0)
        change += reel.new_value - reel.value
        change -= state.excess_price * (1 + reel.surcharge) * (reel.new_excess - reel.excess)
        index = reel.next_touched
    return change


@inner
def _finish_move(
    state: Any, rules: Any, pieces: Any, reels: Any, goals: Any, terms: Any, gain: Any, shares: Any
) -> None:
    """Keep the move in hand, or undo it if it was refused."""
    while state.moved != NONE:
        index, piece = state.moved, pieces[state.moved]
        here, there = reels[piece.reel].plant, reels[piece.was].plant
        if state.refused:
            _link(pieces, reels, index, piece.was)
        elif here != there:
            for goal in range(len(goals)):
                goals[goal].value += gain[index, here, goal] - gain[index, there, goal]
        state.moved, piece.was = piece.next_moved, NONE
    while state.touched != NONE:
        index, reel = state.touched, reels[state.touched]
        if not state.refused:
            state.excess += reel.new_excess - reel.excess
            reel.value, reel.excess = reel.new_value, reel.new_excess
            for goal in range(len(goals)):
                share = reel_value(rules, terms[goal], reel)
                goals[goal].value += share - shares[index, goal]
                shares[index, goal] = share
        state.touched, reel.touched = reel.next_touched, 0


@inner
def _keep_if_best(state: Any, pieces: Any, goals: Any) -> None:
    first = 0
    while first < len(goals) and goals[first].value == goals[first].best:
        first += 1
    if first < len(goals) and goals[first].value > goals[first].best:
        state.improved = 1
        for goal in range(len(goals)):
            goals[goal].best = goals[goal].value
        for index in range(len(pieces)):
            pieces[index].best = pieces[index].reel


@inner
def _reweigh(state: Any, goals: Any, term_table: Any, gain: Any, worth: Any) -> None:
    """Cool by one step, and move the prices. The last row of `term_table` is the weighted sum."""
    state.excess_price *= 1.05 if state.excess else 0.87
    state.excess_price = min(max(state.excess_price, 1e-7), 50.0)
    behind = False
    for index in range(len(goals)):
        goal = goals[index]
        if index >= state.focus:
            goal.weight *= state.cooling
        elif goal.value < goal.best and not behind:
            goal.weight, behind = min(goal.weight * 1.05, 1e4), True
        else:
            goal.weight = max(goal.weight * (0.93 if not behind else 1.0), goal.least_weight)
    for term in range(term_table.shape[1]):
        total = 0.0
        for index in range(len(goals)):
            total += goals[index].weight * term_table[index, term]
        term_table[len(goals), term] = total
    for piece in range(len(worth)):
        for plant in range(worth.shape[1]):
            total = 0.0
            for index in range(len(goals)):
                total += goals[index].weight * gain[piece, plant, index]
            worth[piece, plant] = total


@kernel
def anneal(
    state: Any,
    rules: Any,
    pieces: Any,
    reels: Any,
    allowed: Any,
    goals: Any,
    terms: Any,
    term_table: Any,
    gain: Any,
    worth: Any,
    shares: Any,
    rounds: int,
    moves: int,
) -> None:
    """Go on for some rounds of `moves` moves, each at one temperature. `terms` is a view of `term_table`.

    The first call starts from each piece's `best` reel. A group that is not allowed there is moved.
    """
    weighted = terms[len(goals)]
    starting = pieces[0].reel == NONE
    if starting:
        for index in range(len(pieces)):
            _link(pieces, reels, index, pieces[index].best)
            for goal in range(len(goals)):
                goals[goal].value += gain[index, reels[pieces[index].reel].plant, goal]
        for index in range(len(reels)):
            _touch(state, reels, index)
        _change(state, rules, weighted, pieces, reels, worth)
        _finish_move(state, rules, pieces, reels, goals, terms, gain, shares)
        for goal in range(len(goals)):
            goals[goal].best = goals[goal].value
    for _ in range(rounds):
        _reweigh(state, goals, term_table, gain, worth)
        for index in range(len(reels) - 1):
            _sum_up(rules, pieces, reels[index])
            # The price rises most on a reel that stays overfull, which passes the excess around.
            reels[index].surcharge = 0.95 * reels[index].surcharge + (reels[index].excess > 0)
            reels[index].value = reel_value(rules, weighted, reels[index])
        for move in range(moves):
            state.refused = 0
            evicted = starting and move < len(pieces) and not allowed[move, pieces[move].reel]
            if evicted:
                near = len(reels) - 1
                while near > 0 and not allowed[move, near]:
                    near -= 1
                _move_group(state, pieces, reels, allowed, move, near)
            else:
                _propose(state, pieces, reels, allowed)
            if state.moved == NONE:
                continue
            if not state.refused:
                _shed_futures(state, rules, pieces, reels, allowed)
                change = _change(state, rules, weighted, pieces, reels, worth)
                if change < 0 and not evicted:
                    state.refused |= change < -15 or change < log((_below(state, 1 << 30) + 1) / (1 << 30))
            _finish_move(state, rules, pieces, reels, goals, terms, gain, shares)
            if not state.refused and not state.excess:
                _keep_if_best(state, pieces, goals)
        starting = False
