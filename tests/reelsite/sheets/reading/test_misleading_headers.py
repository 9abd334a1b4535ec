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
        ("orders", "Qty ordered;Qty backordered|900;0|700;300", "changes nothing", [900, 700]),
        ("orders", "Qty ordered;Qty backordered|900;0|700;300", "still open", [300]),
        ("orders", "Length;Rechnungsmenge|900;400|700;0", "has been shipped", [500, 700]),
        ("orders", "Length;Rettifica|900;950|700;", "changes nothing", [900, 700]),
        ("orders", "Length;Pezzi|5;52|8;1", "number of pieces", [5] * 52 + [8]),
        ("orders", "Length;Shipped|900;#N/A|700;#REF!", "changes nothing", [900, 700]),
        ("orders", "Length;Mis.|2;1000 ft|3;1000 ft", "changes nothing", [2, 3]),
        ("reels", "Actual length;Cut so far|900;700|700;0", "has been used", [200, 700]),
        ("reels", "Length;New length|900;200|700;700", "is what is left", [200, 700]),
        ("reels", "Length;Restwert (m)|900;200|700;650", "is what is left", [200, 650]),
        ("reels", "Length;Job usage|900;700|700;0", "has been used", [200, 700]),
        ("reels", "Length;Receipt date|900;2020-01-15|700;2099-01-15", "is here", [900]),
        ("reels", "Length;Test failed on|900;2020-01-15|700;", "means on hold", [700]),
        ("reels", "Length;Blocked by|900;QA|700;nobody", "changes nothing", [900, 700]),
        ("reels", "Start mark;End mark;Now|5000;5900;5200|8000;8700;", "changes nothing", [900, 700]),
        ("reels", "Start mark;End mark;Now|5000;5900;5200", 'place of "End mark"', [200]),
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
        ("orders", "Ordered;Committed;Back ordered|900;500;400|700;700;0", [900, 700]),
        ("orders", "Ordered;Shipped;Committed;Back ordered|900;200;300;400|700;0;700;0", [700, 700]),
        ("orders", "Ordered;Shipped;Back ordered|900;200;700|700;700;0", [700]),
        (
            "orders",
            "Length;Approved by;Foreman;Works|900;JS;Ann Wood;NKT Ltd|700;MK;Bo Ek;Lapp GmbH",
            [900, 700],
        ),
        ("reels", "Qty in stock;Qty allocated;Free stock|900;500;400|700;0;700", [900, 700]),
        ("reels", "Length;Record ID|900;211|700;215", [900, 700]),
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
        "Description 2|3x2,5|5x16",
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
        "Length;Due;Customer change date|900;2027-03-15;2098-01-08",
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


@pytest.mark.parametrize(
    "columns",
    [
        "Length;Datum;Liefer-KW|900;14.12.2026;37/2027",
        "Length;KW|900;37",
        "Length;Wann|900;KW 37|700;2027-W38|500;KW 37",
        "Length;Wann|900;18.09.|700;19.09.",
        "Length;DRQJ|900;1270918|700;1270919",
    ],
)
def test_a_want_date_in_a_form_that_is_not_read_is_not_taken_for_now(columns):
    assert "may say when the cable is wanted" in str(refusal(export("orders", columns), "orders"))


def test_a_line_that_is_repeated_for_each_delivery_is_cut_once():
    content = "Order;Item;Order Qty;Unit;Confirmed Qty\nA;K16;900;m;300\nA;K16;900;m;600\n"
    [question] = refusal(content, "orders").faults
    assert [to_cut("orders", content, it.settings) for it in question.answers] == [[300, 600], [900, 900]]


@pytest.mark.parametrize(
    "label", ["Zwischensumme", "Sous-total", "Suma K16", "R2 Ergebnis", "Übertrag", "Razem"]
)
def test_a_total_with_every_cell_filled_is_no_reel(label):
    content = f"Drum;Item;Length\nR1;K16;900\nR2;K16;700\n{label};K16;1600\nR3;K16;500\n"
    assert to_cut("reels", content) == [900, 700, 500]


def test_reels_with_no_digit_in_their_names_are_no_totals():
    assert to_cut("reels", "Drum;Item;Length\nA;K16;900\nB;K16;700\nC;K16;1600\n") == [900, 700, 1600]


def test_a_heading_that_only_the_last_rows_have_is_asked_about():
    content = "Drum;Item;Length\nR1;K16;900\nAwaiting write-down:;;\nR2;K16;700\n"
    [question] = refusal(content).faults
    assert to_cut("reels", content, question.answers[0].settings) == [900]


def test_a_second_table_with_other_headers_is_refused():
    content = "Drum;Item;Length (m)\nR1;K16;900\n\nDrum;Item;Length (ft)\nR2;K16;700\n"
    assert 'A second table starts here, with "Length (ft)"' in str(refusal(content))


def test_what_is_open_under_amount_may_be_money():
    content = (
        ";;Quantity;;Amount;\nOrder;Item;Ordered;UoM;Total;Open\nA;K16;900;m;400;400\nB;K16;700;m;300;0\n"
    )
    assert '"Amount Open" may change' in str(refusal(content, "orders"))


@pytest.mark.parametrize(
    ("top", "length"),
    [
        ("Drum;Item;Qty (M ft)", 2000),
        ("Drum;Item;On hand (M')", 2000),
        ("Quantities in thousands of feet\n\nDrum;Item;Length", 2000),
        ("Longueurs en mètres\n\nDrum;Item;Length", 6),
    ],
)
def test_a_unit_in_a_header_or_a_title(top, length):
    assert sheet(f"{top}\nR1;K16;2\n").rows[0].length == length


def test_a_capital_m_over_small_lengths_may_be_a_thousand_feet():
    content = "Drum;Item;Qty (M)\nR1;K16;2\n"
    [question] = refusal(content).faults
    found = [sheet(content, means=Options().answered(it.settings).means) for it in question.answers]
    assert [it.rows[0].length for it in found] == [2000, 6]


def test_lengths_in_yards_are_not_read_as_feet():
    assert "not yards" in str(refusal("All lengths in yards\n\nDrum;Item;Length\nR1;K16;900\n"))


def test_a_line_is_not_finished_by_a_delivery_in_another_unit():
    content = "Order;Item;Order qty;Sales unit;Delivered qty\nA;K16;1.2;KM;400\n"
    assert "may be in another unit" in str(refusal(content, "orders"))
    assert to_cut("orders", content.replace("Delivered qty", "Delivered (m)")) == [800]


def test_one_code_with_two_colours_is_asked_about():
    content = "Drum;Item;Description;Length\nR1;1001;Wire black;900\nR2;1001;Wire red;700\n"
    assert "may tell apart cables" in str(refusal(content))


def test_a_status_that_the_row_belies_is_pointed_out():
    content = "Order;Item;Ordered;Shipped;Status\nA;K16;900;0;Invoiced\nB void;K16;700;702;Invoiced\n"
    notes = sheet(content, "orders").notes
    assert "Read as finished for their status, though not all has shipped: row 2." in notes
    assert '"B void" is read as a name, and not as a status: row 3.' in notes


def grouped(first, second):
    return f"Drum;Type;Length;Bin\n{first}\nA;NYY;2;x\nB;NYY;3;x\n{second}\nC;THHN;700;x\nD;THHN;600;x"


@pytest.mark.parametrize(
    ("first", "second", "lengths"),
    [
        ("NYY (km)", "THHN (m)", [2000, 3000, 700, 600]),
        ("NYY in kilometres", "THHN in feet", [2000, 3000, 213, 182]),
        ("NYY 500 m drums", "THHN 1000 ft drums", [2, 3, 700, 600]),
    ],
)
def test_a_groups_heading_gives_the_unit_of_its_rows(first, second, lengths):
    assert [row.length for row in sheet(grouped(first, second), target="m").rows] == lengths


def test_a_group_with_no_unit_among_others_is_asked_about():
    assert "no unit, while others are in km" in str(refusal(grouped("NYY (km)", "THHN")))


@pytest.mark.parametrize("mark", ['""""', "''", "〃", "dito"])
def test_a_ditto_mark_is_no_name(mark):
    assert "ditto mark" in str(refusal(f"Order,Type,Length\nA,NYY,900\n{mark},NYY,800\n", "orders"))
