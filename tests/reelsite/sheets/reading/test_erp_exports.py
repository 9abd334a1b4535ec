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
    "SAP, German": """
Belegdatum;VArt;Verkaufsbeleg;Pos;Auftraggeber;Material;Bezeichnung;Auftragsmenge;Offene Menge;ME;Nettopreis;Nettowert;Währg;Lieferdatum;Absagegrund;Angelegt von
01.12.2026;TA;5001;10;Acme;100234;NYY 4x16;900;500;M;4,20;3.780,00;EUR;15.01.2027;;MUE
01.12.2026;TA;5001;20;Acme;100235;NYY 4x25;700;700;M;6,50;4.550,00;EUR;15.01.2027;Zu teuer;MUE
03.12.2026;TA;5002;10;Beta;100235;NYY 4x25;1.200;1.200;M;6,50;7.800,00;EUR;22.01.2027;;SCH
03.12.2026;TA;5003;10;Beta;100235;NYY 4x25;400;0;M;6,50;2.600,00;EUR;22.01.2027;;SCH""",
    "SAP, French": """
Document de vente;Poste;Donneur d'ordre;Article;Désignation;Quantité d'ordre;Quantité ouverte;UQ;Date de livraison;Motif de refus;Valeur nette
5001;10;Acme;100234;RV 16;900;500;M;15.01.2027;;3.780,00
5001;20;Acme;100235;RV 25;700;700;M;15.01.2027;02;4.550,00
5002;10;Beta;100235;RV 25;1.200;1.200;M;22.01.2027;;7.800,00""",
    "SAP, Spanish": """
Documento de ventas;Posición;Solicitante;Material;Denominación;Cantidad de pedido;Cantidad pendiente;UM;Fecha de entrega;Motivo de rechazo;Valor neto
5001;10;Acme;100234;RV 16;900;500;M;15.01.2027;;3.780,00
5001;20;Acme;100235;RV 25;700;700;M;15.01.2027;02;4.550,00
5002;10;Beta;100235;RV 25;1.200;1.200;M;22.01.2027;;7.800,00""",
    "SAP, short headers": """
SD Doc.;Item;SaTy;Doc. Date;Sold-to pt;Material;Order qty;ConfirmQty;Open qty;SU;Dlv.Date;Rj;DlBl;Net price;Curr.;Plnt
5001;10;OR;01.12.2026;1001;100234;900;900;500;M;15.01.2027;;;4,20;EUR;1000
5001;20;OR;01.12.2026;1001;100235;700;0;700;M;15.01.2027;02;;6,50;EUR;1000
5002;10;OR;02.12.2026;1002;100235;1.200;1.200;1.200;M;22.01.2027;;;6,50;EUR;1000
5003;10;OR;02.12.2026;1002;100235;300;0;300;M;22.01.2027;;01;6,50;EUR;1000""",
    "Business Central, German": """
Belegart;Belegnr.;Verk. an Deb.-Nr.;Art;Nr.;Beschreibung;Lagerortcode;Menge;Einheitencode;Zeilenbetrag ohne MwSt.;Warenausg.-Datum;Restmenge;Menge geliefert
Auftrag;1001;10000;Artikel;K16;Kabel 16;BLAU;900;M;3.780,00;15.01.2027;500;400
Auftrag;1001;10000;Sachkonto;8400;Fracht;;1;;85,00;15.01.2027;1;0
Auftrag;1002;20000;Artikel;K25;Kabel 25;BLAU;1.200;M;7.800,00;22.01.2027;1.200;0""",
    "Business Central, French": """
Type document;N° document;N° donneur d'ordre;Type;N°;Désignation;Code magasin;Quantité;Code unité;Montant ligne HT;Date d'expédition;Quantité restante;Qté expédiée
Commande;1001;10000;Article;K16;Câble 16;BLEU;900;M;3 780,00;15/01/2027;500;400
Commande;1001;10000;Compte général;7085;Port;;1;;85,00;15/01/2027;1;0
Commande;1002;20000;Article;K25;Câble 25;BLEU;1 200;M;7 800,00;22/01/2027;1 200;0""",
    "Business Central, Spanish": """
Tipo documento;Nº documento;Venta a-Nº cliente;Tipo;Nº;Descripción;Cód. almacén;Cantidad;Cód. unidad medida;Importe línea excl. IVA;Fecha envío;Cantidad pendiente;Cantidad enviada
Pedido;1001;10000;Producto;K16;Cable 16;AZUL;900;M;3.780,00;15/01/2027;500;400
Pedido;1002;20000;Producto;K25;Cable 25;AZUL;1.200;M;7.800,00;22/01/2027;1.200;0""",
    "Odoo, German": """
Auftragsreferenz;Kunde;Lieferdatum;Status;Auftragszeilen/Produkt;Auftragszeilen/Menge;Auftragszeilen/Gelieferte Menge;Auftragszeilen/Maßeinheit
S1;Acme;2027-01-15;Verkaufsauftrag;[CU16] Kabel;900;400;m
;;;;[CU25] Kabel;1200;0;m
S2;Beta;2027-01-15;Storniert;[CU25] Kabel;300;0;m""",
    "Odoo, for import": """
id,name,partner_id,commitment_date,state,order_line/product_id,order_line/product_uom_qty,order_line/qty_delivered,order_line/product_uom,order_line/price_unit
__export__.sale_order_21_ab,S00021,Acme,2027-01-15 09:00:00,sale,[CU16] Cable 16,900.0,400.0,m,4.2
,,,,,[CU25] Cable 25,1200.0,0.0,m,6.5
__export__.sale_order_22_cd,S00022,Beta,2027-01-18 09:00:00,cancel,[CU16] Cable 16,500.0,0.0,m,4.2""",
    "ERPNext, data export": """
ID,Customer,Date,Status,% Delivered,% Amount Billed,ID (Items),Item Code (Items),Item Name (Items),Delivery Date (Items),Quantity (Items),UOM (Items),UOM Conversion Factor (Items),Delivered Qty (Items),Rate (Items)
SAL-ORD-2026-00001,Acme,2026-12-01,To Deliver and Bill,19.05,0,a1b2c3,CU16,Cable 16,2027-01-15,900,Meter,1,400,4.2
,,,,,,d4e5f6,CU25,Cable 25,2027-01-22,1200,Meter,1,0,6.5
SAL-ORD-2026-00002,Beta,2026-12-02,Draft,0,0,g7h8i9,CU25,Cable 25,2027-01-22,300,Meter,1,0,6.5""",
    "ERPNext, pending items": """
Sales Order,Customer,Date,Project,Item,Qty,Delivered Qty,Qty to Deliver,Rate,Amount,Amount to Deliver,Available Qty,Projected Qty,Item Delivery Date,Delay Days,Item Name,Description,Item Group,Warehouse
SO-1,Acme,2026-12-01,,CU16,900,400,500,4.2,3780,2100,3200,2700,2027-01-15,-22,Cable 16,Cable 16,Cables,Stores - AC
SO-2,Beta,2026-12-02,,CU25,1200,0,1200,6.5,7800,7800,800,-400,2027-01-22,-29,Cable 25,Cable 25,Cables,Stores - AC""",
    "NetSuite": """
Internal ID,Date,Document Number,Name,Item,Memo,Quantity,Quantity Committed,Quantity Fulfilled/Received,Quantity Billed,Units,Item Rate,Amount,Status,Ship Date,Location,Closed,Line ID
8812,12/1/2026,SO1001,Acme,THHN-12,,900,500,400,400,M,0.42,378.00,Pending Billing/Partially Fulfilled,1/15/2027,Dallas,No,1
8813,12/2/2026,SO1002,Beta,THHN-10,call first,1200,0,0,0,M,0.65,780.00,Pending Fulfillment,1/22/2027,Dallas,No,1
8813,12/2/2026,SO1002,Beta,THHN-12,,300,0,0,0,M,0.42,126.00,Pending Fulfillment,1/22/2027,Dallas,Yes,2
8814,12/2/2026,SO1003,Beta,THHN-12,,800,0,800,0,M,0.42,336.00,Pending Billing,1/22/2027,Dallas,No,1""",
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
    "SAP, German": """
Material;Materialkurztext;Werk;LOrt;Charge;BME;Frei verwendbar;Währg;Wert frei verwend.;In QualPrüfung;Nicht freier Bestand;Gesperrt;Retouren
100234;NYY-J 4x16;1000;0001;101;M;200;EUR;840,00;0;0;0;0
100234;NYY-J 4x16;1000;0001;102;M;0;EUR;0,00;900;0;0;0
100235;NYY-J 4x25;1000;0002;103;M;3.000;EUR;19.600,00;0;0;0;0
100235;NYY-J 4x25;1000;0001;104;M;0;EUR;0,00;0;0;1.500;0""",
    "SAP, a table's fields": """
MATNR;WERKS;LGORT;CHARG;LVORM;CLABS;CUMLM;CINSM;CEINM;CSPEM;MEINS
100234;1000;0001;101;;200.000;0.000;0.000;0.000;0.000;M
100234;1000;0001;102;X;700.000;0.000;0.000;0.000;0.000;M
100234;1000;0001;103;;3000.000;0.000;0.000;0.000;0.000;M
100234;1000;0001;104;;0.000;0.000;0.000;0.000;800.000;M""",
    "Odoo, with counts": """
Location,Product,Product Category,Lot/Serial Number,Package,Owner,On Hand Quantity,Reserved Quantity,Unit of Measure,Value,Company,Counted Quantity,Difference,Scheduled Date
WH/Stock,[CU16] Cable 16,All / Cable,L1,,,200.00,150.00,m,840.00,My Company,0.00,0.00,2026-12-31
WH/Stock/Shelf 1,[CU16] Cable 16,All / Cable,L2,,,3000.00,0.00,m,12600.00,My Company,0.00,0.00,2026-12-31
WH/Stock/Shelf 1,[GL] Gland,All / Parts,,,,40.00,0.00,Units,100.00,My Company,0.00,0.00,2026-12-31""",
    "Odoo, German": """
Lagerort;Produkt;Los-/Seriennummer;Vorrätige Menge;Reservierte Menge;Maßeinheit;Unternehmen
WH/Bestand;[CU16] Kabel 16;L1;200,00;150,00;m;Firma
WH/Bestand;[CU16] Kabel 16;L2;3000,00;0,00;m;Firma""",
    "ERPNext": """
ID,Item,Item Name,Batch Quantity,Batch UOM,Manufacturing Date,Expiry Date,Disabled,Supplier
B1,CU16,Cable 16,200,Meter,2026-03-01,,0,Nexa
B2,CU16,Cable 16,3000,Meter,2026-04-01,,0,Nexa
B3,CU16,Cable 16,700,Meter,2026-04-01,,1,Nexa""",
    "InvenTree, one batch on two reels": """
Stock Item ID,Part ID,Part,Supplier Part ID,Supplier ID,Supplier,Location ID,Location,Quantity,Serial,Batch,Status Code,Status,Customer ID,Installed In,Build ID,Parent ID,Sales Order ID,Purchase Order ID,Packaging,Link,Notes,Purchase Price,Last Updated,Stocktake,Expiry Date,Review Needed,Delete on Deplete
11,5,Cable 16,3,1,Nexa,7,Yard,200.00000,,B1,10,OK,,,,,,4,Reel,,,3.10,2026-12-01,2026-11-01,,False,True
12,5,Cable 16,3,1,Nexa,7,Yard,1500.00000,,B1,75,Quarantined,,,,,,4,Reel,,,3.10,2026-12-01,,,False,True
14,6,Cable 25,4,1,Nexa,7,Yard,3000.00000,,B3,10,OK,,,,,,5,Reel,,,4.90,2026-12-03,,,False,True""",
    "Spanish": """
Bobina;Código;Descripción;Almacén;Metros iniciales;Metros actuales;Peso bruto;Situación;Proveedor
B1;RV-16;RV-K 4G16;Madrid;900;200;260;Disponible;Top Cable
B2;RV-16;RV-K 4G16;Madrid;3.000;3.000;3.150;Disponible;Top Cable
B3;RV-25;RV-K 4G25;Madrid;1.000;1.000;1.550;Bloqueada;Miguélez""",
    "German": """
Trommel-Nr.;Artikel-Nr.;Bezeichnung;Lager;Stellplatz;Lieferlänge;Restlänge;Trommelgröße;Cu-Zahl;Eingang;KTG;Bemerkung
T1;K16;NYY 4x16;Nord;A1;900;200;100;614;02.11.2026;ja;
T2;K16;NYY 4x16;Nord;A2;3.000;3.000;160;614;15.11.2026;nein;hinten links""",
    "marks, Spanish": """
Bobina;Artículo;Metro inicial;Metro final
T1;K16;700;900
T2;K16;1000;4000""",
    "marks, bare": """
Drum;Item;Start;End
T1;K16;700;900
T2;K16;1000;4000""",
    "the Stock page, pasted": """
Reel;Cable type;Plant;Length;Reserved;Status
R1;K16;East;200 m;150 m;Reserved 3 pieces
R2;K16;East;3000 m;;Available""",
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
    "a row of units": """
Drum;Item;Length;Weight;Cost
;;m;kg;$
T1;NYY-16;200;190;4,20
T2;NYY-16;3000;2850;4,20""",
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
    assert row[1:4] == ("A", Decimal("4.5005"), "500 1000")


def test_a_line_with_no_requested_date_is_wanted_by_its_shipment_date():
    content = "Order,Item,Length,Requested Delivery Date,Shipment Date\nA,X-1,900,2027-03-15,2027-03-12\n"
    rows = sheet(content + "B,X-1,700,,2027-03-22\n", "orders").rows
    assert [row.want_date for row in rows] == [date(2027, 3, 15), date(2027, 3, 22)]


def test_a_bare_code_beside_a_description_names_the_cable():
    [row] = sheet("Touret;Référence;Désignation;Longueur\nT1;R2V-16;Câble 4G16;900\n").rows
    assert (row.cable_type, row.cable_description) == ("R2V-16", "Câble 4G16")
    [price] = sheet("No.,Description,Unit Price\n1001,Cable 16,4.20\n", "prices").rows
    assert price.cable_type == "1001"


def test_locked_is_open_only_to_odoo():
    content = "Order,Item,Length,Status\nA,X-1,900,Locked\n"
    assert to_cut(content + "B,X-1,700,Quotation\n", "orders") == [900]
    assert "not understood" in str(refusal(content, "orders"))


def test_a_reel_that_has_gone_needs_no_plant():
    assert to_cut(REELS.strip() + ",In Stock\nR1,A,East,900,True\nR2,A,,700,False\n", "reels") == [900]
    assert "every row needs its plant" in str(refusal(REELS + "R1,A,East,900\nR2,A,,700\n"))


def test_a_row_in_one_cell_is_no_footer():
    content = 'Order;Item;Length\nA;X-1;900\n"B;X-1;700"\nC;X-1;500\n'
    assert str(refusal(content, "orders")).startswith("row 3: Quotation marks make one cell")
