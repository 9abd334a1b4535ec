"""The cut list of a week that was solved from files."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from reelsite.sheets.reading import SubitemRow
from reelsite.sheets.week import FileWeek, naturally
from reelsite.sheets.writer import Cell, Listing
from solver.engine import Plan, Reason
from solver.engine.dates import DEFAULT_FUTURE_WEEKS
from solver.engine.marks import PrintedCount

MARK_HEADERS = ("start_mark", "end_mark")
REEL_HEADERS = ("cable_type", "reel", "plant", "length", "cut_loss", "scrap", "remnant", "unit")


class Cut(NamedTuple):
    order: str
    line: str
    cable_type: str
    length: int
    reel: str | None = None
    plant: str | None = None
    ship_length: int | None = None
    reason: str | None = None
    detail: str | None = None


@dataclass(frozen=True)
class CutList:
    week: FileWeek
    run_date: date
    plans: Mapping[str, Plan]

    @cached_property
    def plan_files(self) -> dict[str, dict[str, Any]]:
        return {name: plan.to_dict() for name, plan in self.plans.items()}

    @cached_property
    def cuts(self) -> list[Cut]:
        """One for each subitem, by order, line and piece."""
        outcomes = {
            row["subitem"]: row
            for file in self.plan_files.values()
            for row in (*file["assignments"], *file["unassigned"])
        }
        return [self._cut(item, outcomes.get(item.id)) for item in self.week.subitems]

    def _cut(self, item: SubitemRow, outcome: Mapping[str, Any] | None) -> Cut:
        cut = Cut(item.order, item.line, item.cable_type, item.length)
        if outcome is None:
            detail = f"Wanted on {item.want_date}: it can wait more than {DEFAULT_FUTURE_WEEKS} weeks."
            return cut._replace(reason=Reason.NOT_DUE_YET.value, detail=detail)
        if "reason" in outcome:
            return cut._replace(reason=outcome["reason"], detail=outcome["detail"])
        reel = self.plans[item.cable_type].problem.reel_by_id[outcome["reel"]]
        return cut._replace(reel=reel.id, plant=reel.plant, ship_length=outcome["ship_length"])

    @cached_property
    def mark_headers(self) -> tuple[str, ...]:
        """None, where the stock has no marks."""
        return MARK_HEADERS if any(reel.outer_mark is not None for reel in self.week.reels) else ()

    @cached_property
    def marks(self) -> list[tuple[int | None, ...]]:
        """For each of `cuts`, under `mark_headers`. A reel is cut in the order of its plan file."""
        counts = {it.reel: PrintedCount(it.outer_mark, it.inner_mark, it.length) for it in self.week.reels}
        taken, marks = dict.fromkeys(counts, 0), {}
        for name, file in self.plan_files.items():
            for row in file["assignments"]:
                count, start = counts[row["reel"]], taken[row["reel"]]
                marks[row["subitem"]] = (count.at(start), count.at(start + row["ship_length"]))
                taken[row["reel"]] += row["ship_length"] + self.plans[name].problem.pieces[row["subitem"]].cut
        return [marks.get(item.id, (None, None))[: len(self.mark_headers)] for item in self.week.subitems]

    def as_csv(self) -> Listing:
        rows = ((*cut[:-1], *marks) for cut, marks in zip(self.cuts, self.marks, strict=True))
        return Listing("Cut list", (*Cut._fields[:-1], *self.mark_headers), rows)

    def as_workbook(self) -> list[Listing]:
        reels = (row for name, plan in self.plan_files.items() for row in self.reels_used(name, plan))
        cuts = ((*cut, self.week.unit, *marks) for cut, marks in zip(self.cuts, self.marks, strict=True))
        return [
            Listing("Cut list", (*Cut._fields, "unit", *self.mark_headers), cuts),
            Listing("Reels", REEL_HEADERS, reels),
        ]

    def as_json(self) -> dict[str, Any]:
        return {
            "unit": self.week.unit,
            "date": self.run_date.isoformat(),
            "subitems": [
                cut._asdict() | dict(zip(self.mark_headers, marks, strict=True))
                for cut, marks in zip(self.cuts, self.marks, strict=True)
            ],
            "plans": self.plan_files,
        }

    def reels_used(self, name: str, plan_file: Mapping[str, Any]) -> Iterator[tuple[Cell, ...]]:
        for row in sorted(plan_file["reels"], key=lambda row: naturally(row["reel"])):
            reel = self.plans[name].problem.reel_by_id[row["reel"]]
            losses = (row["cut_loss"], row["scrap"], row["remnant"])
            yield (name, reel.id, reel.plant, reel.length, *losses, self.week.unit)
