"""A replay's figures as a table, a CSV file and a chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from itertools import accumulate

from reelsite.charts import Chart, Series, side_by_side
from solver.engine.replay import Figures, total

_HEADINGS = {
    "filled": "Subitems filled",
    "unfilled": "Due and unfilled at the end",
    "late_weeks": "Late subitem-weeks",
    "reels_handled": "Reels handled",
    "given_away": "Given away ({unit})",
    "scrap": "  scrap",
    "over_shipment": "  over-shipment",
    "cut_loss": "Cut loss ({unit})",
    "freight": "Freight",
    "short_reels": "Short reels at the end",
    "stock": "Stock at the end ({unit})",
}
_CHARTED = {
    "given_away": "Given away so far: scrap and over-shipment ({unit})",
    "reels_handled": "Reels handled so far",
    "late_weeks": "Late subitem-weeks so far",
    "short_reels": "Short reels in stock",
}


@dataclass(frozen=True)
class ReplayReport:
    """`results` has each method's weeks."""

    title: str
    unit: str
    results: Mapping[str, Sequence[Figures]]

    def table(self) -> str:
        totals = {method: total(weeks) for method, weeks in self.results.items()}
        rows = [["", *totals, "change"]]
        for name, heading in _HEADINGS.items():
            values = {method: getattr(figures, name) for method, figures in totals.items()}
            if name != "freight" or any(values.values()):
                change = percent_change(values["constructive"], values["optimize"])
                rows.append([heading.format(unit=self.unit), *(f"{v:,}" for v in values.values()), change])
        first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
        lines = ["   ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in rows]
        weeks = len(self.results["optimize"])
        opening = f"{self.title}: {weeks} week{'s' * (weeks > 1)}."
        return "\n".join([opening, "", *lines, "", "The change is from constructive to optimize.", ""])

    def csv(self) -> str:
        rows = [("method", "week", *(field.name for field in fields(Figures)))]
        for method, weeks in self.results.items():
            rows += [(method, str(n), *map(str, astuple(week))) for n, week in enumerate(weeks, start=1)]
        return "".join(",".join(row) + "\n" for row in rows)

    def chart(self) -> str:
        return side_by_side([self._chart(name, title) for name, title in _CHARTED.items()])

    def _chart(self, name: str, title: str) -> Chart:
        lines = []
        for method, weeks in reversed(list(self.results.items())):
            values = [getattr(week, name) for week in weeks]
            lines.append(Series(method, values if name in Figures.LEVELS else list(accumulate(values))))
        labels = [f"Week {number + 1}" for number in range(len(lines[0].values))]
        ends = ", ".join(f"{line.name} {line.values[-1]:,}" for line in lines)
        return Chart(title.format(unit=self.unit), labels, lines, f"At the end: {ends}.")


def percent_change(before: int, after: int) -> str:
    if before == after:
        return "same"
    return f"{after / before - 1:+.1%}" if before else f"{after:+,}"
