"""Headers that are known, or sound harmless, over cells that mean something else."""

import pytest

from reelsite.sheets.reading import Options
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
        ("reels", "Length;Stock|3200;2000|3200;200", "is what is left", [2000, 200]),
        ("reels", "Length;In yard|3200;2000|3200;200|900;800", "is what is left", [2000, 200, 800]),
        ("reels", "Length;Amount|900;200|700;600", "is what is left", [200, 600]),
        ("reels", "Length;Sold|3200;1200|3200;3000", "has been used", [2000, 200]),
        ("reels", "Start length;End length|900;200|700;700", "what is left", [200, 700]),
        ("reels", "Opening (m);End (m)|900;200|500;650", "what is left", [200, 650]),
        ("reels", "A end;Z end|700;900|1000;4000", "between the marks", [200, 3000]),
        ("reels", "Length;In store|900;1|700;0", "No means empty", [900]),
        ("reels", "Length;Lot usable|900;Y|700;N", "No means on hold", [900]),
        ("reels", "Length;Finding|900;|700;water in the end|500;cut by a forklift", "means on hold", [900]),
        ("reels", "Length;Hold note|900;|700;see the foreman", "means on hold", [900]),
        ("reels", "Length;Location|900;WH/Stock|700;At customer site", "not in stock", [900]),
        ("orders", "Length;Killed by|900;|800;|700;JS", "means cancelled", [900, 800]),
        ("orders", "Length;Nombre|900;2|700;1", "number of pieces", [900, 900, 700]),
        ("orders", "Length;Units|900;2|700;1", "number of pieces", [900, 900, 700]),
        ("orders", "Length;Tagli|900;2|700;1", "is divided", [450, 450, 700]),
        ("orders", "Order length;No. of cuts|900;2|700;1", "whole line's", [450, 450, 700]),
        ("orders", "Length (m);Aufteilung|900;2 x 450|700;1 x 700", "each piece's", [450, 450, 700]),
        ("orders", "Qty ordered;Price unit|900;M|1,2;KM", "It is", [900, 1200]),
        ("orders", "Qty;Unit|1000;FT|2;m", "housand", [305, 610]),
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
        ("orders", "Length;Delivered this year|900;400|700;100", [500, 600]),
        ("reels", "Length;Metres left (last week)|900;400|700;100", [400, 100]),
        ("reels", "Length (m);kg/m;Stock No.|900;0,95;200|700;0,95;650", [900, 700]),
        ("orders", "Length;Warehouse;City;State|900;100;Tulsa;OK|700;200;Austin;TX", [900, 700]),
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
        "Material group|Copper|Aluminium",
        "Diameter (mm)|8|12",
        "Area|16|400",
        "Kod|P-4016|P-4400|P-4240|P-4095",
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


@pytest.mark.parametrize(
    "columns",
    [
        "Length;Order Date;Requested Receipt Date|900;2026-12-01;2027-03-15",
        "Length;Date;Production date|900;2026-12-01;2098-03-15",
        "Length;Date;Installation week|900;2026-12-01;2027-03-15",
        "Length;Due;Neuer Termin|900;2027-03-15;2027-01-08",
    ],
)
def test_a_date_that_may_be_the_wanted_one_is_asked_about(columns):
    assert "may be the date by which" in str(refusal(export("orders", columns), "orders"))


def test_a_handful_of_an_unknown_item_may_not_be_cable():
    content = "Order;Item;Qty ordered\nA;K16;900\nA;GL-20;4\n"
    [question] = refusal(content, "orders").faults
    assert [to_cut("orders", content, it.settings) for it in question.answers] == [[900], [900, 4]]


def test_a_lot_on_several_reels_is_told_apart():
    content = "ID;Material;Batch;Length\n7;A-1;L1;900\n8;A-2;L1;700\n"
    [question] = refusal(content).faults
    found = [sheet(content, columns=Options().answered(it.settings).columns).rows for it in question.answers]
    assert [[row.reel for row in rows] for rows in found] == [["7", "8"], ["A-1 L1", "A-2 L1"]]


def test_a_column_that_describes_the_cable_may_still_hold_a_status():
    content = "Drum;Item;Length;Sheath\nR1;CU-16;900;PVC\nR2;CU-35;700;Scrap\nR3;CU-50;700;\n"
    assert '"Sheath" may be a status' in str(refusal(content))
