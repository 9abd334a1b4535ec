"""Line charts as SVG, for pages and for files. Attributes only, so a strict security policy allows them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby
from math import ceil, floor, log10

WIDTH, HEIGHT = 560, 270
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 515, 58, 240
_INK, _MUTED, _GRID = "#1c2530", "#55606e", "#dde2e8"
# Colour, dashes and marker: any one of them tells the lines apart.
_STYLES = (
    ("#1459a6", "none", "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0"),
    ("#b4530a", "7 4", "m-3-3h6v6h-6z"),
    ("#1c6b45", "2 3", "m0-4l4 7h-8z"),
)
_MOST_MARKERS = 30
_MOST_LABELS = 5


@dataclass(frozen=True)
class Series:
    """None is a gap in the line."""

    name: str
    values: Sequence[float | None]


@dataclass(frozen=True)
class Chart:
    """Up to three series, each with a value for every label. `summary` is read out in its place."""

    title: str
    labels: Sequence[str]
    series: Sequence[Series]
    summary: str

    def svg(self, placement: str = "") -> str:
        step, steps = _scale(max((v for line in self.series for v in line.values if v), default=0))
        parts = [
            f"<title>{escape(self.title)}</title><desc>{escape(self.summary)}</desc>",
            _text(12, 22, self.title, f'font-size="15" font-weight="600" fill="{_INK}"'),
            *self._axes(step, steps),
            *self._key(),
            *(part for index in range(len(self.series)) for part in self._line(index, step * steps)),
        ]
        return _document(WIDTH, HEIGHT, f'role="img" {placement}', parts)

    def _x(self, index: int) -> float:
        share = index / (len(self.labels) - 1) if len(self.labels) > 1 else 0.5
        return round(_LEFT + share * (_RIGHT - _LEFT), 1)

    def _axes(self, step: int, steps: int) -> Iterator[str]:
        for tick in range(steps + 1):
            y = _y(tick, steps)
            yield f'<path d="M{_LEFT} {y}H{_RIGHT}" stroke="{_GRID if tick else _MUTED}"/>'
            yield _text(_LEFT - 8, y + 4, _short(tick * step), 'text-anchor="end"')
        for index in range(len(self.labels) - 1, -1, -ceil(len(self.labels) / _MOST_LABELS)):
            yield f'<path d="M{self._x(index)} {_BOTTOM}v5" stroke="{_MUTED}"/>'
            yield _text(self._x(index), _BOTTOM + 19, self.labels[index], 'text-anchor="middle"')

    def _key(self) -> Iterator[str]:
        for index, line in enumerate(self.series if len(self.series) > 1 else ()):
            x = _LEFT + 155 * index
            yield _stroke(index, f"M{x} 40h36", [f"{x + 18} 40"])
            yield _text(x + 42, 44, line.name)

    def _line(self, index: int, top: int) -> Iterator[str]:
        every = ceil(len(self.labels) / _MOST_MARKERS)
        values = enumerate(self.series[index].values)
        for missing, stretch in groupby(values, key=lambda point: point[1] is None):
            if not missing:
                points = [f"{self._x(at)} {_y(value or 0, top)}" for at, value in stretch]
                yield _stroke(index, f"M{'L'.join(points)}", points[::-every])


def side_by_side(charts: Sequence[Chart]) -> str:
    """One file of several charts, two abreast."""
    width, height = 2 * WIDTH, ceil(len(charts) / 2) * HEIGHT
    parts = [
        chart.svg(f'x="{index % 2 * WIDTH}" y="{index // 2 * HEIGHT}" width="{WIDTH}" height="{HEIGHT}"')
        for index, chart in enumerate(charts)
    ]
    paper = f'<rect width="{width}" height="{height}" fill="#fff"/>'
    return _document(width, height, f'width="{width}" height="{height}"', [paper, *parts]) + "\n"


def _document(width: int, height: int, attributes: str, parts: Sequence[str]) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" {attributes} '
        f'font-family="system-ui, sans-serif" font-size="12" fill="{_MUTED}">{"".join(parts)}</svg>'
    )


def _scale(largest: float) -> tuple[int, int]:
    """A round step, and how many of them, five at most, reach the largest value."""
    rough = max(1.0, largest / 5)
    power = 10 ** floor(log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return step, max(1, ceil(largest / step))


def _short(value: int) -> str:
    for size, suffix in ((10**9, "bn"), (10**6, "M")):
        if value >= size:
            return f"{value / size:,g}{suffix}"
    return f"{value:,}"


def _y(value: float, top: int) -> float:
    return round(_BOTTOM - value / top * (_BOTTOM - _TOP), 1)


def _stroke(style: int, path: str, marked: Sequence[str]) -> str:
    colour, dashes, marker = _STYLES[style]
    return (
        f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/>'
        f'<path d="{"".join(f"M{point}{marker}" for point in marked)}" fill="{colour}"/>'
    )


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x}" y="{y}" {attributes}>{escape(text)}</text>'
