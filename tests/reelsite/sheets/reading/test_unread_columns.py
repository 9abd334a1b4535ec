"""A column that no field reads is a question if its cells could change what is cut, and otherwise not."""

import pytest

from reelsite.sheets.reading import Options
from tests.reelsite.sheets.samples import refusal, sheet

LENGTHS = [900, 700, 1200, 450, 800]


def export(kind, column):
    """Five rows of one cable, with one more column, given as "Header=cell|cell|..."."""
    header, _, cells = column.partition("=")
    start = "Drum;Item;Plant;Length" if kind == "reels" else "Order;Item;Due;Length"
    third = "East" if kind == "reels" else "2027-01-18"
    rows = zip(LENGTHS, cells.split("|"), strict=True)
    return "\n".join([f"{start};{header}", *(f"N{n};CU-16;{third};{n};{cell}" for n, cell in rows)])


def to_cut(kind, content, settings=()):
    options = Options().answered(settings)
    rows = sheet(content, kind, "m", columns=options.columns, ignore=options.ignore, means=options.means).rows
    return [row.length for row in rows if row.length and row.status in (None, "available", "open")]


@pytest.mark.parametrize(
    ("kind", "column", "label", "lengths"),
    [
        ("reels", "Residuo=900|200|1200|0|800", "is what is left", [900, 200, 1200, 800]),
        ("reels", "Netto=900|200|1200|450|800", "is what is left", [900, 200, 1200, 450, 800]),
        ("reels", "Abgang=|500|||100", "has been used", [900, 200, 1200, 450, 700]),
        ("reels", "Valid=Y|N|Y|Y|N", "No means on hold", [900, 1200, 450]),
        ("reels", "Written off=|2026-11-02|||", "A filled cell means empty or gone", [900, 1200, 450, 800]),
        ("reels", "Sold to=|Acme|||", "A filled cell means empty or gone", [900, 1200, 450, 800]),
        ("reels", "Valuation=NEW|DAMAGED|NEW|NEW|NEW", "Those are statuses", [900, 1200, 450, 800]),
        ("reels", "Test report=pass|fail|pass|pass|pass", "Those are statuses", [900, 1200, 450, 800]),
        ("orders", "Consegnato=400|700|0|0|0", "It has been shipped", [500, 1200, 450, 800]),
        ("orders", "Consegnato=907|704|0|0|0", "It has been shipped", [1200, 450, 800]),
        ("orders", "Uscite=-400|-700|0|0|0", "It has been shipped", [500, 1200, 450, 800]),
        ("orders", "Inevaso=500|0|1200|450|800", "It is what is still open", [500, 1200, 450, 800]),
        ("orders", "Pezzi=2|1|1|1|1", "It is the number of pieces", [900, 900, 700, 1200, 450, 800]),
        ("orders", "Packing=2x450|700|1200|450|800", "It is each piece's", [450, 450, 700, 1200, 450, 800]),
        ("orders", "Delivery note=|DN-1|||", "A filled cell means shipped", [900, 1200, 450, 800]),
    ],
)
def test_it_is_asked_about_and_the_answer_is_read(kind, column, label, lengths):
    content = export(kind, column)
    [question] = refusal(content, kind).faults
    [answer] = [answer for answer in question.answers if label in answer.label]
    assert column.partition("=")[0] in question.message + question.column
    assert to_cut(kind, content, answer.settings) == lengths
    assert to_cut(kind, content, question.answers[-1].settings) == LENGTHS


@pytest.mark.parametrize(
    ("kind", "column"),
    [
        ("reels", "Sezione=16|16|400|16|400"),
        ("reels", "Group=16 mm²|16 mm²|400 mm²|16 mm²|16 mm²"),
        ("reels", "Residuo=0,2|0,7|1,2|0,45|0,8"),
        ("orders", "Misura=YD|YD|YD|YD|YD"),
        ("reels", "Toestand=A|A|X|A|A"),
        ("reels", "Fill %=100|22|100|100|100"),
        ("reels", "Location type=internal|customer|internal|internal|internal"),
        ("orders", "Nuova data=2027-03-11|2027-01-18|2027-04-18|2027-01-18|2027-05-14"),
        ("orders", "Progress=0%|100%|0%|50%|0%"),
        ("orders", "Schema=500 + 2x200|300+400|whole|one length|as it comes"),
        ("orders", "St=10|90|10|80|10"),
    ],
)
def test_sizes_states_and_dates_in_unknown_words_are_asked_about(kind, column):
    [question] = refusal(export(kind, column), kind).faults
    assert column.partition("=")[0] in question.message + question.column


@pytest.mark.parametrize("kind", ["reels", "orders"])
@pytest.mark.parametrize(
    "column",
    [
        "Weight=540|420|720|270|480",
        "Vikt=545|425|725|275|485",
        "Net price=4,5|4,4|4,2|4,5|4,6",
        "Importo=4050|3080|5040|2025|3680",
        "Disc %=5|0|10|0|5",
        "Buyer=JS|MK|JS|JS|MK",
        "Notes=call first||closed on Fridays||",
        "Uwagi=brama numer dwa||dzwonic przed dostawa||",
        "Created on=2026-12-01|2026-12-02|2026-12-01|2026-11-01|2026-12-04",
        "Handläggare=J. Berg|M. Ek|J. Berg|J. Berg|M. Ek",
        "Hivatkozás=PR-1001|PR-1002|PR-1001|PR-1001|PR-1002",
        "Postnr=20095|28195|20095|20095|28195",
        "Counted Quantity=0.00|0.00|0.00|0.00|0.00",
        "Ship To State=TX|CA|TX|NY|TX",
        "Reserved Quantity=900|0|0|450|0",
    ],
)
def test_weights_prices_and_remarks_raise_no_question(kind, column):
    assert to_cut(kind, export(kind, column)) == LENGTHS


def test_a_question_shows_rows_and_what_each_flag_would_give():
    said = str(refusal(export("reels", "Residuo=900|200|1200|450|800"), target="m"))
    assert 'row 3: Drum "N700", Residuo "200", Length "700"' in said
    assert "--column length=Residuo --ignore Length\n    gives N700 200 m of CU-16 at East" in said
    assert "--ignore Residuo\n    gives N700 700 m of CU-16 at East" in said
