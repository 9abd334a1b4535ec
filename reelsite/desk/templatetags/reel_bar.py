"""A reel drawn to scale. Built here and not in a template, since a plan has hundreds of shapes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

from django.utils.safestring import SafeString

from solver.engine.problem import show_length

SYMBOLS = {"forced": "◆", "late": "▲", "future": "»", "linkup": "∞"}

# How many characters fit along a whole bar. The style sheet shows the captions of one width.
_CHARACTERS = {"bar-wide": 80, "bar-narrow": 48}


@dataclass(frozen=True)
class BarPiece:
    """`length` is what ships, and `cut` what is lost after it."""

    label: str
    length: int
    cut: int
    lateness: int = 0
    forced: bool = False
    linked: bool = False

    @property
    def marks(self) -> list[str]:
        flags = (self.forced, self.lateness > 0, self.lateness < 0, self.linked)
        return [mark for mark, flag in zip(SYMBOLS, flags, strict=True) if flag]


@dataclass(frozen=True)
class _Stretch:
    length: int
    attributes: str
    title: str
    captions: Sequence[str] = ()


def reel_bar(
    length: int, pieces: Sequence[BarPiece], *, scrap: int, remnant: int, unit: str, scale: int = 0
) -> SafeString:
    """The full width stands for `scale`, or for the reel's own length where that is more."""
    whole, start = max(length, scale, 1), 0
    stretches = [stretch for stretch in _stretches(pieces, scrap, remnant, unit) if stretch.length > 0]
    shapes: list[str] = []
    cuts: list[str] = []
    for stretch in stretches:
        shape = _shape(stretch, 100 * start / whole, 100 * stretch.length / whole)
        # A cut is thinner than its neighbours' outlines, so it is drawn over them.
        (cuts if "bar-cut" in stretch.attributes else shapes).append(shape)
        start += stretch.length
    words = escape(f"{show_length(length, unit)}: " + "; ".join(stretch.title for stretch in stretches))
    return SafeString(f'<svg class="bar" role="img" aria-label="{words}">{"".join(shapes + cuts)}</svg>')


def _stretches(pieces: Sequence[BarPiece], scrap: int, remnant: int, unit: str) -> Iterator[_Stretch]:
    for piece in pieces:
        marks = piece.marks
        symbols = "".join(SYMBOLS[mark] for mark in marks)
        short = f"{symbols} {piece.length:,}".strip()
        title = ", ".join([piece.label, show_length(piece.length, unit), *marks])
        captions = (f"{symbols} {piece.label} · {piece.length:,}".strip(), short, symbols, symbols[:1])
        yield _Stretch(piece.length, f'class="{" ".join(["bar-piece", *marks[:1]])}"', title, captions)
        yield _Stretch(piece.cut, 'class="bar-cut"', f"cut loss {show_length(piece.cut, unit)}")
    yield _Stretch(scrap, 'class="bar-scrap" fill="url(#scrap)"', f"scrap {show_length(scrap, unit)}")
    captions_left = (f"{remnant:,} left", f"{remnant:,}")
    yield _Stretch(remnant, 'class="bar-remnant"', f"remnant {show_length(remnant, unit)}", captions_left)


def _shape(stretch: _Stretch, x: float, width: float) -> str:
    place = f'x="{x:.3f}%" width="{width:.3f}%" height="100%"'
    shape = f"<rect {stretch.attributes} {place}><title>{escape(stretch.title)}</title></rect>"
    texts = []
    for size, characters in _CHARACTERS.items():
        room = width * characters / 100
        if caption := next((text for text in stretch.captions if len(text) <= room), ""):
            texts.append(f'<text class="{size}" x="{x + width / 2:.3f}%" y="18">{escape(caption)}</text>')
    return shape + "".join(texts)
