"""Synthetic exports with the headers and layouts of ERPs are read as they are."""

# ruff: noqa: E501 (a header is one line)

from datetime import date
from decimal import Decimal

import pytest

from tests.reelsite.sheets.samples import ORDERS, REELS, refusal, sheet, workbook

# In each, 500 m and 1,200 m are still to be cut.
ORDER_EXPORTS = {
    "SAP": """
Sales Document;Item;Name 1;Material;Order Quantity;Sales Unit;Delivery Date;Reason for Rejection;Overall Status;Open Quantity
5001;10;Acme;100234;900,000;M;15.01.2027;;B;500,000
5001;20;Acme;100234;700,000;M;15.01.2027;;C;0,000
5002;10;Beta;100235;1,2;KM;22.01.2027;;A;1,2
5003;10;Beta;100235;400,000;M;22.01.2027;02;A;400,000""",
    "Business Central": """
Document No.,Line No.,Type,No.,Quantity,Unit of Measure Code,Shipment Date,Outstanding Quantity,Quantity Shipped
S-101,10000,Item,1001,900,M,2027-01-15,500,400
S-101,20000,Charge (Item),FREIGHT,1,,2027-01-15,1,0
S-102,10000,Item,1002,1200,M,2027-01-15,1200,0
S-103,10000,Item,1002,300,M,2027-01-15,0,300""",
    "Odoo": """
Order Reference,Status,Total,Order Lines/Product,Order Lines/Quantity,Order Lines/Delivery Quantity,Order Lines/Unit of Measure
S1,Sales Order,3000.00,[CU16] Cable 16,900.00,400.00,m
,,,[CU25] Cable 25,1200.00,0.00,m
,,,[DELIV] Delivery,1.00,0.00,Units
S2,Cancelled,1000.00,[CU16] Cable 16,500.00,0.00,m
,,,[CU25] Cable 25,350.00,0.00,m""",
    "ERPNext": """
Date,Sales Order,Status,Item Code,Qty,Delivered Qty,Qty to Deliver,Qty to Bill,Amount,Delivery Date
2026-12-01,SO-1,To Deliver and Bill,CU16,900,400,500,900,1800,2027-01-15
2026-12-01,SO-2,To Bill,CU16,700,700,0,700,1400,2027-01-15
2026-12-02,SO-3,To Deliver,CU16,1200,0,1200,0,2400,2027-01-16""",
    "InvenTree": """
ID,Order,Part,Part Name,IPN,Quantity,Allocated,Shipped,Target Date,Units
1,SO-1,5,Cable 16,CU16,900,400,400,2027-01-15,m
2,SO-2,5,Cable 16,CU16,1200,0,0,2027-01-15,m""",
    "French": """
N° commande;Ligne;Code article;Qté commandée;Qté livrée;Reste à livrer;Unité;Date de livraison;Statut
C1;1;U-16;900;400;500;ML;15/01/2027;Partiellement livrée
C2;1;U-16;700;700;0;ML;15/01/2027;Soldée
C3;1;U-16;1200;0;1200;ML;22/01/2027;En cours""",
    "Spanish": """
Nº pedido;Artículo;Metros pedidos;Metros servidos;Fecha pedido;Fecha entrega;Estado
P1;RV-16;900;400;01/12/2026;15/01/2027;Parcial
P2;RV-16;700;0;01/12/2026;15/01/2027;Anulado
P3;RV-16;1200;0;01/12/2026;15/01/2027;Pendiente""",
    "German": """
Auftragsnr.;Pos.;Artikelnr.;Anzahl Längen;Einzellänge (m);Gesamtmenge (m);Geliefert (m);Liefertermin
A1;1;NYY-16;3;500;1500;1000;15.01.2027
A2;1;NYY-16;1;1200;1200;0;15.01.2027""",
    "headings": """
Item;Qty (m);Due
Order: A-1;;
X-1;500;2027-01-15
Order: A-2;;
X-1;1200;2027-01-15""",
}
# In each, 200 m and 3,000 m can be cut.
STOCK_EXPORTS = {
    "SAP": """
Material;Plant;Batch;Base Unit of Measure;Unrestricted;Value Unrestricted;In Quality Insp.;Blocked
100234;1000;0000000101;M;200,000;240,00;0,000;0,000
100234;1000;0000000102;M;0,000;0,00;0,000;1.500,000
100235;1000;0000000103;M;3.000,000;9.600,00;0,000;0,000""",
    "Business Central": """
Item No.,Lot No.,Location Code,Quantity,Remaining Quantity,Unit of Measure Code,Open
1001,L1,BLUE,900,200,M,Yes
1001,L2,BLUE,3000,3000,M,Yes
1001,L3,BLUE,1000,0,M,No""",
    "Odoo": """
Location,Product,Lot/Serial Number,Inventoried Quantity,Reserved Quantity,Available Quantity,Unit of Measure
WH/Stock,[CU16] Cable 16,L1,200.00,150.00,50.00,m
WH/Stock/Shelf 1,[CU16] Cable 16,L2,3000.00,0.00,3000.00,m""",
    "InvenTree": """
Stock Item ID,Part ID,Part,Location ID,Location,Status,Status Code,Quantity,Batch
11,5,Cable 16,7,Yard,OK,10,200,B1
12,5,Cable 16,7,Yard,Damaged,55,1500,B2
14,6,Cable 25,7,Yard,OK,10,3000,B3""",
    "marks": """
Trommel-Nr.;Kabeltyp;Meterzahl Anfang;Meterzahl Ende
T1;NYY-16;700;900
T2;NYY-16;3000;0""",
    "groups": """
Details;;Values;;Weight;
Drum;Item;Length (m);On Hand;Original;Balance
T1;NYY-16;200;Yes;400;90
T2;NYY-16;500;No;230;230
T3;NYY-16;3000;Yes;1400;1400""",
    "two rows": """
Drum;Item;Length (m);
;;Original;Balance
T1;NYY-16;900;200
T2;NYY-16;3000;3000""",
}


def to_cut(content, kind, target="m", **options):
    rows = sheet(content, kind, target, **options).rows
    return [row.length for row in rows if row.length and row.status in (None, "available", "open")]


@pytest.mark.parametrize("system", ORDER_EXPORTS)
def test_only_what_is_still_open_is_cut(system):
    assert to_cut(ORDER_EXPORTS[system], "orders") == [500, 1200]


@pytest.mark.parametrize("system", STOCK_EXPORTS)
def test_only_what_is_left_and_free_is_stock(system):
    assert to_cut(STOCK_EXPORTS[system], "reels") == [200, 3000]


def test_a_row_says_how_its_quantities_were_given():
    rows = sheet(ORDER_EXPORTS["Business Central"], "orders", "m").rows
    assert [(row.net, row.pieces, row.shipped_length, row.status) for row in rows] == [
        (True, 1, 400, None),
        (True, 1, 0, None),
        (True, 0, 300, "shipped"),
    ]


def test_lines_that_are_not_cable_are_listed_but_a_cable_is_never_one():
    content = "Order;Item;Qty;Unit\nA;X-1;900;m\nA;DRUM;2;pcs\nA;SURCHARGE;120;kg\n"
    assert "Skipped as not cable: rows 3 (DRUM) and 4 (SURCHARGE)." in sheet(content, "orders").notes
    assert "X-1 is a cable" in str(refusal(content + "B;X-1;2;pcs\n", "orders"))


def test_a_name_beside_its_code_is_the_description():
    [row] = sheet("Drum;Product;Internal Reference;Length\nR1;Power cable 16;CU-16;900\n").rows
    assert (row.cable_type, row.cable_description) == ("CU-16", "Power cable 16")


def test_a_status_of_the_sites_own_can_be_mapped():
    content = REELS.strip() + ",Status\nR1,A,East,900,Z3\nR2,A,East,800,Allocated\n"
    assert "--means Status:Z3=on_hold" in str(refusal(content))
    assert to_cut(content, "reels", means={"z3": "on_hold"}) == [800]


def test_m_among_feet_may_be_a_thousand_feet():
    content = "Order,Item,Qty,UoM\nA,X-1,900,FT\nB,X-1,2.5,M\n"
    assert "a thousand feet" in str(refusal(content, "orders"))
    assert to_cut(content, "orders", "ft", means={"UoM:M": "kft"}) == [900, 2500]


def test_a_customer_is_not_a_plant():
    content = "Location,Product,Lot,Length\nWH/Stock,A,L1,200\nPartners/Customers,A,L1,700\n"
    assert "may not be a place where cable is in stock" in str(refusal(content))
    assert to_cut(content, "reels", means={"Partners/Customers": "empty"}) == [200]


def test_no_date_and_no_rows_are_said():
    assert "wanted now" in " ".join(sheet("Order,Item,Length\nA,X-1,900\n", "orders").notes)
    assert "The file has a header and no rows." in sheet(ORDERS, "orders").notes


def test_one_workbook_has_a_sheet_for_each_kind():
    book = workbook(
        One=[["Drum", "Item", "Length"], ["R1", "A", 900]],
        Two=[["Order", "Item", "Length", "Due"], ["SO", "A", 500, date(2027, 1, 18)]],
    )
    assert (to_cut(book, "reels"), to_cut(book, "orders")) == ([900], [500])


def test_a_reels_terms_and_papers():
    [here, coming] = sheet(
        "reel,cable_type,length,Date made,tags,sealed,Kept for,Expected date,Outer mark,Inner mark,lot,maker,"
        "certificate\nR1,A,900,2026-03-14,ul,yes,Acme,,1000,100,007,Nexa,C-1\nR2,A,500,,,,,2027-02-15,,,,,\n"
    ).rows
    assert (here.made_on, here.tags, here.sealed, here.kept_for) == (date(2026, 3, 14), "ul", True, "Acme")
    assert (here.outer_mark, here.inner_mark) == (1000, 100)
    assert (here.lot, here.maker, here.certificate, here.status) == ("007", "Nexa", "C-1", None)
    assert (coming.status, coming.expected_on) == ("expected", date(2027, 2, 15))


def test_an_orders_terms():
    header = "order,cable_type,length,needs,order_plant,ship_together,Customer PO,Ship To City\n"
    [row] = sheet(header + "SO,A,900,ul,East,yes,PO-7,Leeds\n", "orders").rows
    assert (row.needs, row.order_plant, row.ship_together) == ("ul", "East", True)
    assert (row.purchase_order, row.destination) == ("PO-7", "Leeds")


def test_a_price_is_converted_to_the_sites_unit():
    [row] = sheet("Item;Price per km;Drum sizes\nA;4500,50;500 1000\n", "prices", "m").rows
    assert row[1:] == ("A", Decimal("4.5005"), "500 1000")
