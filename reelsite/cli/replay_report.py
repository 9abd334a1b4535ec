"""A replay's figures as a table, a CSV file and a chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from itertools import accumulate

from reelsite.charts import Chart, Series, side_by_side
from solver.engine.replay import Figures, total
from solver.engine.replay.year import MONEY_SCALE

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
_MONEY_HEADINGS = {"money": "Money", "spent": "  spent", "write_off": "  short reels left"}
_RANKED = ("money", "late_weeks", "unfilled", "reels_handled", "given_away")
_CHARTED = {
    "given_away": "Given away so far: scrap and over-shipment ({unit})",
    "reels_handled": "Reels handled so far",
    "late_weeks": "Late subitem-weeks so far",
    "short_reels": "Short reels in stock",
}


@dataclass(frozen=True)
class ReplayReport:
    """`results` has the weeks of each method, or of best fit and each setting that was tried."""

    title: str
    unit: str
    results: Mapping[str, Sequence[Figures]]
    priced: bool = False

    def table(self) -> str:
        totals = {method: total(weeks) for method, weeks in self.results.items()}
        rows = [["", *totals, "change"]]
        for name in [*_HEADINGS, *(_MONEY_HEADINGS if self.priced else ())]:
            values = {method: getattr(figures, name) for method, figures in totals.items()}
            if name != "freight" or any(values.values()):
                change = percent_change(values["constructive"], values["optimize"])
                rows.append([self._heading(name), *(self._shown(name, v) for v in values.values()), change])
        notes = ["The change is from constructive to optimize."]
        if self.priced:
            notes.append(self._against_best_fit("optimize"))
        return self._page(rows, notes)

    def ranking(self) -> str:
        """The settings that were tried, cheapest first, and then best fit."""
        totals = {label: total(weeks) for label, weeks in self.results.items()}
        tried = sorted((label for label in totals if label != "best_fit"), key=lambda n: totals[n].money)
        rows = [["", *map(self._heading, _RANKED)]]
        for label in (*tried, "best_fit"):
            rows.append([label, *(self._shown(name, getattr(totals[label], name)) for name in _RANKED)])
        tied = [label for label in tried if totals[label].money == totals[tried[0]].money]
        best = min(tied, key=lambda label: totals[label].late_weeks)
        notes = [f"Least money: {best}{', in a tie' * (len(tied) > 1)}.", self._against_best_fit(best)]
        promptest = min(tried, key=lambda label: totals[label].late_weeks)
        if totals[promptest].late_weeks < totals[best].late_weeks:
            notes.append(f"Lateness is not in the money, and {promptest} is late least often.")
        return self._page(rows, notes)

    def csv(self) -> str:
        names = [field.name for field in fields(Figures) if self.priced or field.name not in _MONEY_HEADINGS]

        def cell(name: str, value: int) -> str:
            return str(Decimal(value) / MONEY_SCALE if name in _MONEY_HEADINGS else value)

        rows = [["method", "week", *names]]
        for label, weeks in self.results.items():
            for number, week in enumerate(weeks, start=1):
                rows.append([label, str(number), *(cell(name, getattr(week, name)) for name in names)])
        return "".join(",".join(row) + "\n" for row in rows)

    def chart(self) -> str:
        return side_by_side([self._chart(name, title) for name, title in _CHARTED.items()])

    def _heading(self, name: str) -> str:
        return (_HEADINGS | _MONEY_HEADINGS)[name].format(unit=self.unit)

    def _shown(self, name: str, value: int) -> str:
        is_money = self.priced and name in ("freight", *_MONEY_HEADINGS)
        return f"{Decimal(value) / MONEY_SCALE:,.2f}" if is_money else f"{value:,}"

    def _against_best_fit(self, label: str) -> str:
        ours, theirs = (total(self.results[run]) for run in (label, "best_fit"))
        spent = f"{self._shown('spent', theirs.spent)} where {label} spent {self._shown('spent', ours.spent)}"
        filled = f", and filled {theirs.filled:,} subitems to its {ours.filled:,}"
        return f"Best fit would have spent {spent}{filled * (ours.filled != theirs.filled)}."

    def _page(self, rows: Sequence[Sequence[str]], notes: Sequence[str]) -> str:
        first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
        lines = ["   ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in rows]
        weeks = len(self.results["best_fit"])
        return "\n".join([f"{self.title}: {weeks} week{'s' * (weeks > 1)}.", "", *lines, "", *notes, ""])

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
