"""Labels in ZPL, the language of Zebra's printers and of many others."""

from __future__ import annotations

import re
from collections.abc import Iterator
from textwrap import wrap

from reelsite.desk.labels.barcodes import QUIET
from reelsite.desk.labels.content import MARGIN, PrintedLabel, Size

DOTS_PER_MM = {"203": 8, "300": 12}
_VALUES_AT = 30  # mm from the left
_BARS = 20  # mm high
# The built-in font's usual letter is about half as wide as it is high. This leaves room for capitals.
_LETTER = 0.58
_UNSAFE = re.compile(r"[^A-Za-z0-9 .,:/#()+-]")


def as_zpl(label: PrintedLabel, size: Size, dots: int) -> str:
    return "\n".join(["^XA", *_commands(label, size, dots), "^XZ", ""])


def _commands(label: PrintedLabel, size: Size, dots: int) -> Iterator[str]:
    y: float = MARGIN

    def text(words: str, x: float, height: float, most: int = 1) -> Iterator[str]:
        """Wrapped here, since ZPL's own wrapping gives a backslash a meaning."""
        nonlocal y
        letters = int((size.width - MARGIN - x) / (height * _LETTER))
        for line in wrap(words, letters, max_lines=most, placeholder="..."):
            yield f"^FO{round(x * dots)},{round(y * dots)}^A0N,{round(height * dots)}{_field(line)}"
            y += height * 1.1

    yield f"^CI28^PW{round(size.width * dots)}^LL{round(size.height * dots)}^LH0,0"
    yield from text(label.kind, MARGIN, 3.5)
    yield from text(label.name, MARGIN, 9 if len(label.name) <= 17 else 4.5, most=3)
    yield from text(label.length, MARGIN, 12)
    yield from text(label.cable, MARGIN, 5, most=2)
    bars_at = size.height - MARGIN - _BARS - 5
    for place, (name, value) in enumerate(label.facts):
        top = y = y + 1.5
        yield from text(name, MARGIN, 3)
        y, still_to_come = top, (len(label.facts) - place - 1) * 6
        yield from text(
            value, _VALUES_AT, 4, most=max(1, min(3, int((bars_at - 2 - y - still_to_come) / 4.4)))
        )
    # In subset B, a character is 11 modules, and the start, check and stop are 35.
    modules = 11 * len(label.code) + 35
    module = min(dots // 2, int((size.width - 2 * MARGIN) * dots) // (modules + 2 * QUIET))
    left = (round(size.width * dots) - module * modules) // 2
    yield f"^FO{left},{round(bars_at * dots)}^BY{module}^BCN,{_BARS * dots},Y,N,N{_field(label.code)}"


def _field(text: str) -> str:
    """All but the plainest characters go as hexadecimal UTF-8, so that no text can be a command."""
    escaped = _UNSAFE.sub(lambda found: "".join(f"_{byte:02X}" for byte in found[0].encode()), text)
    return f"^FH_^FD{escaped}^FS"
