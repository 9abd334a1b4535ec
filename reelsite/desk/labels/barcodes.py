"""Code 128 barcodes as SVG, drawn to an exact size."""

import re
from functools import lru_cache

from django.utils.html import format_html
from django.utils.safestring import SafeString
from pystrich.code128 import Code128Encoder

# Blank modules that a scanner needs on each side.
QUIET = 10
# In mm: four, three and two dots of a 203 dpi printer.
_MODULES = (0.5, 0.375, 0.25)


@lru_cache(maxsize=4_096)
def barcode(code: str, widest: float) -> SafeString:
    """With the broadest bars that fit `widest` mm. The style sheet gives the height."""
    bars = Code128Encoder(code).bars
    modules = len(bars) + 2 * QUIET
    module = next((size for size in _MODULES if size * modules <= widest), _MODULES[-1])
    path = "".join(
        f"M{QUIET + bar.start()} 0h{len(bar[0])}v1h-{len(bar[0])}" for bar in re.finditer("1+", bars)
    )
    return format_html(
        '<svg class="barcode" role="img" aria-label="Barcode {}" width="{}mm" viewBox="0 0 {} 1" '
        'preserveAspectRatio="none" shape-rendering="crispEdges"><path d="{}"/></svg>',
        code,
        module * modules,
        modules,
        path,
    )
