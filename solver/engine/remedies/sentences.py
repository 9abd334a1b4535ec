"""Describes remedies in words for staff."""

from __future__ import annotations

from solver.engine.eligibility import tag_names
from solver.engine.problem import Problem, listed
from solver.engine.remedies.remedy import Remedy, RemedyKind
from solver.engine.remedies.trial_plan import Group

MOST_NAMES = 6


def remedy_sentence(problem: Problem, group: Group, remedy: Remedy) -> str:
    action = {
        RemedyKind.ASSIGN: _assign,
        RemedyKind.RELEASE: _release,
        RemedyKind.TRANSFER: _transfer,
        RemedyKind.WAIT: _wait,
        RemedyKind.MAKE: _make,
        RemedyKind.FORCE: _force,
    }[remedy.kind](problem, group, remedy)
    own = {piece.id for piece in group}
    others = {subitem: reel for subitem, reel in remedy.moves.items() if subitem not in own}
    parts = [f"{action}."]
    if moved := [f"{subitem} to {reel}" for subitem, reel in others.items() if reel]:
        parts.append(f"To make room, move {listed(moved, len(moved))}.")
    if futures := [subitem for subitem in others if not problem.pieces[subitem].due]:
        parts.append(f"{listed(futures, MOST_NAMES)}, not due yet, would wait.")
    if closed := max(problem.closed_weeks(remedy.plant, piece) for piece in group):
        parts.append(f"{remedy.plant} is shut down for {closed} week{'s' * (closed > 1)} of the preparation.")
    return " ".join(parts)


def obstacle_sentence(problem: Problem, group: Group) -> str:
    """For a group that no plant may supply."""
    plants = {piece.id: problem.plants_for([piece]) for piece in group}
    if stuck := next((piece for piece in group if not plants[piece.id]), None):
        if not problem.plants:
            return "No reel can help: there is no plant."
        if stuck.plant:
            cause = f"{stuck.id} must come from {stuck.plant}, which does not ship to {stuck.destination}"
        else:
            cause = f"no plant ships to {stuck.destination}, where {stuck.id} is going"
        return f"No reel can help: {cause}. Add a freight rate, or change the destination."
    limits = {
        tuple(sorted(names)): subitem for subitem, names in plants.items() if len(names) < len(problem.plants)
    }
    causes = [f"{subitem} can come only from {' or '.join(names)}" for names, subitem in limits.items()]
    return (
        f"No reel can help: linkup {group[0].linkup} must come from one plant, but {listed(causes)}. "
        "Add a freight rate, or split the linkup."
    )


def _where(group: Group, remedy: Remedy) -> str:
    reels = list(dict.fromkeys(str(remedy.moves[piece.id]) for piece in group))
    return f"{listed(reels, MOST_NAMES)} at {remedy.plant}"


def _assign(problem: Problem, group: Group, remedy: Remedy) -> str:
    return f"Assign it to {_where(group, remedy)}: the cable is in stock"


def _release(problem: Problem, group: Group, remedy: Remedy) -> str:
    reels = [f"{reel.id} ({problem.show(reel.length)})" for reel in remedy.reels]
    return f"Release held reel{'s' * (len(reels) > 1)} {listed(reels, len(reels))} at {remedy.plant}"


def _transfer(problem: Problem, group: Group, remedy: Remedy) -> str:
    reels = [f"{reel.id} ({problem.show(reel.length)}) from {reel.plant}" for reel in remedy.reels]
    return f"Move reel{'s' * (len(reels) > 1)} {listed(reels, len(reels))} to {remedy.plant}"


def _wait(problem: Problem, group: Group, remedy: Remedy) -> str:
    reels = [f"{reel.id} ({problem.show(reel.length)})" for reel in remedy.reels]
    names = f"reel{'s' * (len(reels) > 1)} {listed(reels, len(reels))}"
    return f"Wait for {names}, expected at {remedy.plant} by {remedy.arrives}"


def _make(problem: Problem, group: Group, remedy: Remedy) -> str:
    lengths = [
        problem.show(reel.length) + (f" with {tag_names(reel.tags)}" if reel.tags else "")
        for reel in remedy.reels
    ]
    if len(lengths) > MOST_NAMES:
        reels = f"{len(lengths)} reels, {problem.show(sum(reel.length for reel in remedy.reels))} in all,"
        if tags := {tag for reel in remedy.reels for tag in reel.tags}:
            reels += f" with {tag_names(tags)} where needed,"
    else:
        reels = f"{'reels' if len(lengths) > 1 else 'a reel'} of at least {listed(lengths, MOST_NAMES)}"
    rest = "; the rest of the linkup is in stock there" if len(lengths) < len(group) else ""
    return f"Make {reels} at {remedy.plant}{rest}"


def _force(problem: Problem, group: Group, remedy: Remedy) -> str:
    pieces = [problem.pieces[subitem] for subitem in remedy.displaced]
    names = list(dict.fromkeys(f"linkup {piece.linkup}" if piece.linkup else piece.id for piece in pieces))
    lost = problem.show(sum(piece.length for piece in pieces))
    verb = "It is forced, so put it on" if all(piece.forced for piece in group) else "Force it onto"
    return f"{verb} {_where(group, remedy)}, at the cost of {listed(names, len(names))} ({lost})"
