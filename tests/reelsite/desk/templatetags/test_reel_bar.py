from xml.etree import ElementTree

from reelsite.desk.templatetags.reel_bar import BarPiece, reel_bar


def drawing(length, pieces, scrap=0, remnant=0, scale=0):
    return ElementTree.fromstring(
        reel_bar(length, pieces, scrap=scrap, remnant=remnant, unit="m", scale=scale)
    )


def shapes(svg):
    """Left to right: what each is, where it starts and how wide it is, in per cent."""
    found = [(r.get("class"), float(r.get("x")[:-1]), float(r.get("width")[:-1])) for r in svg.iter("rect")]
    return sorted(found, key=lambda shape: shape[1])


def captions(svg, size="bar-wide"):
    return [text.text for text in svg.iter("text") if text.get("class") == size]


def test_pieces_cuts_and_the_remnant_are_to_scale():
    assert shapes(drawing(1000, [BarPiece("A", 500, 10), BarPiece("B", 200, 10)], remnant=280)) == [
        ("bar-piece", 0, 50),
        ("bar-cut", 50, 1),
        ("bar-piece", 51, 20),
        ("bar-cut", 71, 1),
        ("bar-remnant", 72, 28),
    ]


def test_a_shorter_reel_is_a_shorter_bar():
    svg = drawing(1000, [BarPiece("A", 900, 0)], scrap=100, scale=2000)
    assert shapes(svg) == [("bar-piece", 0, 45), ("bar-scrap", 45, 5)]


def test_every_mark_is_a_symbol_and_a_word_as_well_as_a_colour():
    svg = drawing(900, [BarPiece("A", 900, 0, lateness=2, forced=True, linked=True)])
    assert captions(svg) == ["◆▲∞ A · 900"]
    assert svg.get("aria-label") == "900 m: A, 900 m, forced, late, linkup"


def test_a_caption_shortens_to_fit_and_the_mark_goes_last():
    pieces = [BarPiece("SO-1001/1", length, 0, lateness=1) for length in (300, 100, 20)]
    assert captions(drawing(1000, pieces)) == ["▲ SO-1001/1 · 300", "▲ 100", "▲"]
    assert captions(drawing(1000, pieces), "bar-narrow") == ["▲ 300", "▲"]


def test_a_label_stays_text():
    label = "</text><a href='x'>\"&"
    svg = drawing(900, [BarPiece(label, 900, 0)])
    assert captions(svg) == [f"{label} · 900"]
    assert label in svg.get("aria-label")
