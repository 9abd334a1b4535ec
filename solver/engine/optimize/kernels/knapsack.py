"""Finds the most profitable loads of a family of reels, by depth-first search under knapsack bounds.

A load of two or more pieces has a *mode*: its reel is emptied or not, and is a match or not. In one
mode its profit is linear in its pieces, but for a last term in the length left over. So one table
for each mode, by piece and length left, bounds what the later pieces can add on any reel.

A piece takes any length from its own to its own plus its tolerance, so a table need not count
pieces or classes. A cell stands for `grain` units, and a piece takes either of the two nearest
numbers of cells, so a table need not grow with the reel. Both only make a bound higher: every load
that is reported has been worked out exactly.

Pieces are sorted by cut, so that a load's first piece has its smallest cut.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from solver.engine.optimize.kernels.compiler import inner, kernel, record
from solver.engine.optimize.kernels.reel_value import (
    LOAD_FIELDS,
    invites_futures,
    is_emptied,
    is_match,
    reel_value,
    remnant_value,
    spare_of,
)

NO, YES, EITHER = range(3)
BEST, ALL, APART = range(3)
_LOWEST = -np.inf
_NODES_APART = 30
_MOST_APART = 40

PIECE = record("index length cut tolerance future taken", "price")
# A load that is being built. On a kind of reel it is the base, whose `smallest_cut` is huge if it is empty.
STEP = record("piece future_size due_tolerance due_smallest_cut", "price linear", LOAD_FIELDS)
# A load is wanted if its profit is over `floor`, and pays if it is over `rent`. `best` bounds them all.
KIND = record("index left", "floor rent best surplus", LOAD_FIELDS)
MODE = record("emptied match")
JOB = record("purpose grain age least_cut most_cut least_tolerance found nodes most_nodes gave_up", "tie")


@inner
def _raise_to(out: Any, own: Any, other: Any, shift: int, added: float) -> None:
    """`out[c] = max(own[c], other[c - shift] + added)`, in a form that compiles to vector instructions."""
    shift = min(shift, len(out))
    for cell in range(shift):
        out[cell] = own[cell]
    high, mine = out[shift:], own[shift:]
    for cell in range(len(high)):
        moved = other[cell] + added
        high[cell] = moved if moved > mine[cell] else mine[cell]


@inner
def _linear(job: Any, weights: Any, mode: Any, piece: Any) -> float:
    """What a piece adds to the profit of any load in this mode."""
    value = piece.price + weights.pieces + weights.lost * piece.cut
    value += weights.aged_length * job.age * piece.length + weights.combined_pieces * (mode.match == YES)
    return value - weights.over_shipment * (piece.length + piece.cut) * (mode.emptied == YES)


@inner
def _may_join(mode: Any, piece: Any) -> bool:
    return piece.price > _LOWEST and not (piece.future and (mode.match == YES or mode.emptied == NO))


@inner
def _stretch(job: Any, mode: Any, tolerance: int) -> int:
    """In cells. Only an emptied reel ships anything over."""
    return (tolerance + job.grain - 1) // job.grain if mode.emptied == YES else 0


@inner
def _last_term(job: Any, rules: Any, weights: Any, mode: Any, low: int, high: int) -> float:
    """The most that a load can earn by leaving from `low` to `high`: as scrap, or else as spare."""
    if mode.emptied == EITHER:
        return 0.0
    best = _LOWEST
    if mode.emptied == YES:
        high = min(high, rules.scrap_limit)
        if mode.match == YES:
            high = min(high, max(rules.match_window - 2 * job.least_tolerance, 0))
        for scrap in (low, low + 1, high):
            if low <= scrap <= high:
                value = (weights.lost - weights.over_shipment) * scrap + weights.clean_end * (scrap == 0)
                best = max(best, value)
        return best
    low = max(low, rules.scrap_limit + 2 * job.least_tolerance + 1)
    if mode.match == YES:
        high = min(high, rules.match_window)
    if low <= high:
        low, high = low - job.most_cut, high - job.least_cut
        for remnant in (low, 1, rules.scrap_limit + rules.near_scrap_band + 1, rules.short_remnant):
            if low <= remnant <= high:
                best = max(best, remnant_value(rules, weights, remnant))
    return best


@inner
def _fill(job: Any, rules: Any, weights: Any, mode: Any, pieces: Any, table: Any, rows: Any) -> None:
    """`table[j, c]`: the most that the pieces after `j` can add, once `j` has left `c` cells to spare."""
    grain, later = job.grain, 0
    for cell in range(rows.shape[1]):
        rows[later, cell] = _last_term(job, rules, weights, mode, cell * grain, cell * grain + grain - 1)
    for index in range(len(pieces) - 1, -1, -1):
        piece = pieces[index]
        if not _may_join(mode, piece):
            continue
        stretch, covered, source = _stretch(job, mode, piece.tolerance), 0, later
        while 2 * covered + 1 < stretch:
            target = 3 if source == 2 else 2
            _raise_to(rows[target], rows[source], rows[source], covered + 1, 0.0)
            covered, source = 2 * covered + 1, target
        _raise_to(table[index], rows[source], rows[source], stretch - covered, 0.0)
        size, value = piece.length + piece.cut, _linear(job, weights, mode, piece)
        for cells in range(size // grain, (size + grain - 1) // grain + 1):
            _raise_to(rows[1 - later], rows[later], table[index], cells, value)
            later = 1 - later


@inner
def _add(load: Any, to: Any, pieces: Any, index: int) -> None:
    """Make `load` that of `to` with one more piece."""
    piece = pieces[index]
    load.piece, load.length, load.age, load.price = index, to.length, to.age, to.price + piece.price
    load.pieces, load.ordered, load.cuts = to.pieces + 1, to.ordered + piece.length, to.cuts + piece.cut
    load.tolerance, load.smallest_cut = to.tolerance + piece.tolerance, min(to.smallest_cut, piece.cut)
    load.futures = to.futures + piece.future
    load.future_size = to.future_size + (piece.length + piece.cut) * piece.future
    load.due_tolerance = to.due_tolerance + piece.tolerance * (1 - piece.future)
    load.due_smallest_cut = to.due_smallest_cut if piece.future else min(to.due_smallest_cut, piece.cut)


@inner
def _profit(rules: Any, weights: Any, bonus: Any, load: Any, added: int, emptied: int, match: int) -> float:
    """Exactly; minus infinity if the load is illegal, or is not of this mode."""
    ends, matches = int(is_emptied(rules, load)), int(is_match(rules, load))
    if spare_of(load) < 0 or emptied == 1 - ends or match == 1 - matches:
        return _LOWEST
    if load.futures:
        remnant = load.length - load.ordered - load.cuts + load.future_size
        invited = invites_futures(rules, remnant, load.due_smallest_cut, load.due_tolerance)
        if not (ends and invited and load.pieces > load.futures):
            return _LOWEST
    return load.price + reel_value(rules, weights, load) + bonus[4 * ends + 2 * matches + (added > 1)]


@inner
def _report(job: Any, pieces: Any, path: Any, depth: int, kind: int, barred: Any, found: Any) -> bool:
    """Write the load on the path in the next row of `found`, unless it is one of `barred`.

    A row of either is a kind, a number of pieces, and then those pieces.
    """
    for row in range(len(barred)):
        if barred[row, 0] == kind and barred[row, 1] == depth:
            shared = 0
            for step in range(depth):
                for place in range(depth):
                    shared += barred[row, 2 + place] == pieces[path[step + 1].piece].index
            if shared == depth:
                return False
    found[job.found, 0], found[job.found, 1] = kind, depth
    for step in range(depth):
        found[job.found, 2 + step] = pieces[path[step + 1].piece].index
    if job.purpose == ALL:
        job.found += 1
        job.gave_up |= job.found == len(found)
    return True


@inner
def _bound_children(
    job: Any, rules: Any, weights: Any, mode: Any, pieces: Any, table: Any, load: Any, bounds: Any
) -> None:
    """For each later piece, the most that a load can earn that goes on from this one with it."""
    room, window = load.length - load.ordered - load.cuts, _stretch(job, mode, load.tolerance)
    for index in range(load.piece + 1, len(pieces)):
        piece = pieces[index]
        size, smallest = piece.length + piece.cut, min(load.smallest_cut, piece.cut)
        spare, bounds[index] = room - size + smallest, _LOWEST
        if spare < 0 or piece.taken or not _may_join(mode, piece):
            continue
        if piece.future and load.future_size + size > rules.short_remnant + job.most_cut:
            continue
        cell = spare if job.grain == 1 else spare // job.grain
        last, stride = max(cell - window, 0), _stretch(job, mode, piece.tolerance) + 1
        rest = table[index, last]
        while cell > last:
            rest, cell = max(rest, table[index, cell]), cell - stride
        saved = (weights.over_shipment - weights.lost) * smallest * (mode.emptied == YES)
        bounds[index] = load.linear + _linear(job, weights, mode, piece) + saved + rest


@inner
def _search(
    job: Any,
    rules: Any,
    weights: Any,
    modes: Any,
    pieces: Any,
    kind: Any,
    bonus: Any,
    tables: Any,
    path: Any,
    bounds: Any,
    barred: Any,
    found: Any,
) -> float:
    """The profit of the best load that is reported. If it must give up, `kind.best` bounds the rest."""
    base, best = path[0], _LOWEST
    base.piece, base.length, base.age, base.pieces = -1, kind.length, kind.age, kind.pieces
    base.ordered, base.cuts, base.smallest_cut = kind.ordered, kind.cuts, kind.smallest_cut
    base.tolerance, base.due_tolerance = kind.tolerance, kind.tolerance
    base.due_smallest_cut = kind.smallest_cut
    floor, rising = kind.rent if job.purpose == APART else kind.floor, job.purpose != ALL
    for index in range(len(pieces)):
        if pieces[index].price > _LOWEST and not pieces[index].taken and not job.gave_up:
            _add(path[1], base, pieces, index)
            profit = _profit(rules, weights, bonus, path[1], 1, np.int64(EITHER), np.int64(EITHER))
            if profit > floor and _report(job, pieces, path, 1, kind.index, barred, found):
                best, floor = profit, profit if rising else floor
    for number in range(len(modes)):
        mode, most_bonus = modes[number], _LOWEST
        for ends in range(2):
            for matches in range(2):
                if mode.emptied != 1 - ends and mode.match != 1 - matches:
                    most_bonus = max(most_bonus, bonus[4 * ends + 2 * matches + 1])
        base.linear = most_bonus + weights.used + weights.used_length * base.length + weights.lost * base.cuts
        base.linear += weights.aged_length * base.age * base.ordered
        base.linear += (weights.pieces + weights.combined_pieces * (mode.match == YES)) * base.pieces
        base.linear += (
            weights.over_shipment * (base.length - base.ordered - base.cuts) * (mode.emptied == YES)
        )
        last_node = job.nodes + (_NODES_APART if job.purpose == APART else job.most_nodes)
        depth, entered = 0, True
        while depth >= 0 and not job.gave_up:
            load, children = path[depth], bounds[depth]
            if entered:
                job.nodes += 1
                _bound_children(job, rules, weights, mode, pieces, tables[number], load, children)
            chosen, highest = -1, floor + job.tie
            for index in range(load.piece + 1, len(pieces)):
                if children[index] > highest:
                    chosen, highest = index, children[index]
            entered = chosen >= 0 and job.nodes < last_node
            if not entered:
                if chosen >= 0:
                    kind.best = max(kind.best, highest)
                    job.gave_up |= job.purpose == ALL
                depth -= 1
                continue
            children[chosen], depth = _LOWEST, depth + 1
            _add(path[depth], load, pieces, chosen)
            path[depth].linear = load.linear + _linear(job, weights, mode, pieces[chosen])
            if depth > 1:
                profit = _profit(rules, weights, bonus, path[depth], depth, mode.emptied, mode.match)
                if profit > floor and _report(job, pieces, path, depth, kind.index, barred, found):
                    best, floor = profit, profit if rising else floor
    return best


@kernel
def search_family(
    job: Any,
    rules: Any,
    weights: Any,
    modes: Any,
    pieces: Any,
    kinds: Any,
    bonus: Any,
    tables: Any,
    rows: Any,
    path: Any,
    bounds: Any,
    barred: Any,
    found: Any,
) -> None:
    """For `ALL`, add every load over its kind's floor to `found`.

    For `BEST`, set each kind's `best`, and add its best load if that pays. Then add more that pay and
    share no piece, since a master programme gains most from columns that can be used together.
    `bonus[kind, 4 * emptied + 2 * match + several pieces]` is added to a load's profit.
    """
    for number in range(len(modes)):
        _fill(job, rules, weights, modes[number], pieces, tables[number], rows)
    purpose = job.purpose
    for turn in range(len(kinds) + (_MOST_APART + len(kinds)) * (purpose == BEST)):
        place = turn
        if turn >= len(kinds):
            job.purpose, place = APART, 0
            for other in range(len(kinds)):
                place = other if kinds[other].surplus > kinds[place].surplus else place
            if kinds[place].surplus <= 0:
                break
        kind = kinds[place]
        bound = kind.best
        kind.best = kind.floor
        if not kind.left:
            kind.best, kind.surplus = _LOWEST, 0.0
            continue
        own = bonus[kind.index]
        profit = _search(job, rules, weights, modes, pieces, kind, own, tables, path, bounds, barred, found)
        kind.best = bound if job.purpose == APART else max(kind.best, profit) + job.tie
        kind.surplus = profit - kind.rent
        if job.purpose == ALL or not kind.surplus > 0:
            kind.surplus = 0.0
            continue
        if job.purpose == APART:
            kind.left -= 1
            kind.surplus *= kind.left > 0
            for step in range(found[job.found, 1]):
                for index in range(len(pieces)):
                    pieces[index].taken |= pieces[index].index == found[job.found, 2 + step]
            found[job.found, 0] = -1 - kind.index
        job.found += 1
    job.purpose = purpose
