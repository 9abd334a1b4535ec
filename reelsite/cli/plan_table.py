"""A plan as plain text, for a terminal or a printer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from rich.cells import cell_len

from solver.engine import Plan, Stop
from solver.engine.goals import GOALS

Cell = str | int

_STOPS = {
    Stop.PROVED: "Every goal is proved best.",
    Stop.TIME_LIMIT: "The search reached its time limit.",
    Stop.WORK_LIMIT: "The search reached its work limit.",
    Stop.CANCELLED: "The search was stopped.",
    Stop.SOLVER_ERROR: "The search failed part of the way.",
    None: "Made by the constructive method.",
}


def plan_table(plan: Plan) -> str:
    cuts = ["Reel", "Plant", "Length", "Subitem", "Ordered", "Ships", "Cut loss", "Scrap", "Remnant"]
    waiting = [[row.subitem, f"{row.reason.label}. {row.detail}"] for row in plan.unassigned]
    parts = [
        _aligned(cuts, list(_cuts(plan))),
        _aligned(["Unassigned", "Why"], waiting),
        _aligned(["Goal", "Value", "Bound", ""], list(_goals(plan))),
        _money(plan) if plan.problem.priced else "",
        f"{len(plan.choice):,} of {len(plan.problem.subitems):,} subitems assigned; "
        f"lengths in {plan.problem.unit}. {_STOPS[plan.stop]}",
    ]
    return "\n\n".join(filter(None, parts))


def _cuts(plan: Plan) -> Iterator[list[Cell]]:
    """A line for each piece. A reel's own figures stand beside its first."""
    written = plan.to_dict()
    by_reel = groupby(written["assignments"], key=lambda row: row["reel"])
    for outcome, (name, assignments) in zip(written["reels"], by_reel, strict=True):
        reel = plan.problem.reel_by_id[name]
        before: list[Cell] = [reel.id, reel.plant, reel.length]
        after = [outcome["cut_loss"], outcome["scrap"], outcome["remnant"]]
        for row in assignments:
            ordered = plan.problem.pieces[row["subitem"]].length
            yield [*before, row["subitem"], ordered, row["ship_length"], *after]
            before = after = ["", "", ""]


def _goals(plan: Plan) -> Iterator[list[Cell]]:
    for goal in plan.problem.policy:
        yield [
            GOALS[goal].label,
            plan.score[goal],
            plan.bounds.get(goal, ""),
            "proved" * (goal in plan.proved),
        ]


def _money(plan: Plan) -> str:
    money = plan.to_dict()["money"]
    lines = [
        f"Spent, in the rates' scale: {money['spent']:,}. "
        f"Allowed for the reels left in stock: {money['keeping'] + money['short_reel']:,}."
    ]
    if baseline := money["best_fit"]:
        lines.append(f"Best fit would spend {baseline['spent']:,}, and assign {baseline['filled']:,}.")
    if "cost" in plan.bounds and "cost" not in plan.proved:
        lines.append(f"The cost is within {plan.score['cost'] - plan.bounds['cost']:,} of the best possible.")
    return "\n".join(lines)


def _aligned(headings: Sequence[str], rows: Sequence[Sequence[Cell]]) -> str:
    """Numbers to the right, text to the left, and no column that is empty."""
    columns = []
    for heading, *cells in zip(headings, *rows, strict=True):
        if any(cell != "" for cell in cells):
            texts = [heading, *(f"{cell:,}" if isinstance(cell, int) else cell for cell in cells)]
            width, numbers = max(map(cell_len, texts)), any(isinstance(cell, int) for cell in cells)
            padded = ((text, " " * (width - cell_len(text))) for text in texts)
            columns.append([pad + text if numbers else text + pad for text, pad in padded])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))
