"""Headers that are known, or sound harmless, over cells that mean something else."""

import pytest

from tests.reelsite.sheets.reading.test_unread_columns import to_cut
from tests.reelsite.sheets.samples import refusal, sheet


def export(kind, columns):
    """Rows of one cable, from "Header;Header|cell;cell|..."."""
    header, *rows = columns.split("|")
    start = "Drum;Type" if kind == "reels" else "Order;Type"
    return "\n".join([f"{start};{header}", *(f"N{n};NYY;{row}" for n, row in enumerate(rows))])


@pytest.mark.parametrize(
    ("kind", "columns", "label", "lengths"),
    [
        ("reels", "Length;Bin|900;A-01|700;QC-HOLD", "on hold", [900]),
        ("reels", "Length;Warehouse|900;Stores - AC|700;Scrap Warehouse - AC", "on hold", [900]),
        ("reels", "Length;Stock group|900;Good stock|700;Scrap stock", "Those are statuses", [900]),
        ("reels", "Länge;Länge netto|900;200|700;300", 'It is "Länge netto"', [200, 300]),
        ("reels", "Length;Remaining value|900;200|700;700", "is what is left", [200, 700]),
        ("reels", "Length;Confirmed length|900;200|700;650", "is what is left", [200, 650]),
        ("reels", "Length;On hand|500;85|1000;170", 'It is "Length"', [500, 1000]),
        ("reels", "Length;Current|500;85|1000;85", 'It is "Length"', [500, 1000]),
        ("reels", "Length;Blocked|900;2|700;0", "changes nothing", [900, 700]),
        ("reels", "Length;Inspection|2500;2026|2400;2025", "changes nothing", [2500, 2400]),
        ("reels", "Length;ETA|900;2020-01-15|700;", "all in stock", [900, 700]),
        ("reels", "Length;ETA|900;2020-01-15|700;", "not here yet", [700]),
        ("orders", "Order Qty;Shipped|900;1|700;0", "Yes means shipped", [700]),
        ("orders", "Order Qty;Open|900;1|700;0", "No means shipped", [900]),
        ("orders", "Length;Invoice qty|900;900|700;300", "has been shipped", [400]),
        ("orders", "Length;Actual qty|900;900|700;300", "has been shipped", [400]),
        ("orders", "Length;Qty cancelled|900;900", "has been shipped", []),
        ("orders", "Length;Pieces;Pieces shipped;Pieces cancelled|900;4;1;2|700;1;0;0", "either", [900, 700]),
        ("orders", "Length;Due;Ship date|900;2027-01-18;2026-12-10|700;2027-01-18;", "means shipped", [700]),
        (
            "orders",
            "Length;Due;Invoice date|900;2027-01-18;2026-12-10|700;2027-01-18;",
            "means shipped",
            [700],
        ),
        ("orders", "Length;Order category|900;Standard|700;Return", "Those are statuses", [900]),
        ("orders", "Original length;Revised length|900;950|700;700", "It is the length", [950, 700]),
        ("orders", "Length;Balance|250;0|500;12000", "changes nothing", [250, 500]),
        ("orders", "Length;Qty|2;4", "number of pieces", [2, 2, 2, 2]),
        ("orders", "Length;Qty|2;4", "whole line's", [2, 2]),
        ("orders", "Length;Ship together|900;1|700;", "linkup's label", [900, 700]),
    ],
)
def test_it_is_asked_about_and_the_answer_is_read(kind, columns, label, lengths):
    content = export(kind, columns)
    [question] = refusal(content, kind).faults
    [answer] = [answer for answer in question.answers if label in answer.label]
    assert to_cut(kind, content, answer.settings) == lengths


@pytest.mark.parametrize(
    ("kind", "columns", "lengths"),
    [
        ("reels", "Bruttolänge;Nettolänge|900;200", [200]),
        ("reels", "Length;On hand|900;200|700;650", [200, 650]),
        ("reels", "Length;Available from|900;2020-01-15|700;2099-01-15", [900]),
        ("orders", "Cut length;Qty;UOM|2;4;EA", [2, 2, 2, 2]),
        ("orders", "Length;Payment hold|900;Y|700;N", [700]),
        ("orders", "Length;Balance|900;900|700;300", [900, 300]),
        (
            "orders",
            "Length;Due;Status;Ship date|900;2027-01-18;Shipped;2026-12-10|700;2027-01-18;Open;",
            [700],
        ),
    ],
)
def test_what_is_plain_is_read_without_a_question(kind, columns, lengths):
    assert to_cut(kind, export(kind, columns)) == lengths


@pytest.mark.parametrize(
    "column",
    [
        "Dim|3x16 RE|4x95 SM|5x6 RE|1x240 RM",
        "Category|Cat5e|Cat6A",
        "Mode|SM|MM",
        "Esecuzione|" + "|".join([f"E{n}" for n in range(15)] * 2),
    ],
)
def test_what_tells_apart_the_cables_of_a_type_is_asked_about(column):
    content = export("reels", "Length;" + column.replace("|", "|900;"))
    assert "may tell apart cables" in str(refusal(content))


def test_a_division_does_not_take_the_place_of_a_warehouse():
    assert sheet(export("reels", "Length;Division;Warehouse|900;Power;East")).rows[0].plant == "East"
    assert sheet(export("reels", "Longueur;Division;Magasin|900;Lyon;0001")).rows[0].plant == "Lyon"


def test_a_length_in_a_remark_is_pointed_out():
    notes = sheet(export("reels", "Length;Notes|900;only 200 m left|700;by the door")).notes
    assert '"Notes" is not read, but says "only 200 m left": row 2.' in notes
