"""Headers that release 1.0 understood still name the same field."""

import pytest

from reelsite.sheets.reading import Kind, Options, SheetError, open_table, read

# For some kinds of file and a field, the headers that 1.0 read as that field.
HEADERS = {
    ("reels", "reel"): "reel, reel no, drum, spool, coil, bobbin, trommel, touret, bobine, bobina, carrete, "
    "cable reel, reel tag, drum serial, lot, batch, serial, tag, charge, lot serial, id",
    (
        "reels orders",
        "cable_type",
    ): "cable type, type cable, kabeltyp, tipo cable, cable, kabel, material, matnr, "
    "cable product, product, part, part no, sku, article, artikel, stock item, catalog, "
    "catalogue, item, type, typ, description, cable description, item description, "
    "cable spec, spec",
    (
        "reels rates",
        "plant",
    ): "plant, mfg plant, stocking plant, plnt, werk, werks, usine, planta, from, origin, "
    "ship from, shipping plant, source, source warehouse, warehouse, whse, whs, wh, site, "
    "depot, branch, facility, factory, lager, entrepot, almacen, store, stocking location, "
    "stock location, location, standort",
    ("reels", "length"): "remaining, remainder, rem length, left, balance, bal, current length, curr qty, "
    "actual length, available, avail qty, residual, rest, on hand, qty on hand, "
    "length restante, unrestricted, unrestricted stock, qoh, cable length, net length, "
    "stock length, tested length, length on reel, reel length, stock, bestand, footage, len, "
    "lange, longueur, longitud, feet",
    (
        "reels orders rates",
        "unit",
    ): "unit, length unit, length uom, base unit, stock uom, sales unit, unit of measure, uom, "
    "um, bun, einheit, unite, u/m",
    (
        "reels orders",
        "hold",
    ): "hold, on hold, qc hold, qa hold, quality hold, credit hold, hold flag, held, blocked, "
    "quarantine, quarantined",
    (
        "reels",
        "location",
    ): "location, loc, storage, bin, storage bin, storage location, yard location, bay, rack, "
    "sloc, lagerplatz",
    ("orders", "order"): "order, sales order, so, sales document, sales doc, auftrag, commande, pedido, "
    "customer order, work order, document, doc, po, customer po, purchase order, ord no",
    (
        "orders",
        "length",
    ): "cut length, piece length, order length, ordered length, required length, req length, "
    "open length, section length, segment length, run length, item length, line length, "
    "length each, length per piece, length per cut, length remaining, remaining length, "
    "footage",
    (
        "orders",
        "want_date",
    ): "want, wanted, wanted by, date wanted, customer want date, required date, requested, "
    "request date, req date, need by, needed on, due, due date, requested delivery date, "
    "wunschtermin, deadline, delivery, delivery date, del date, deliver by, liefertermin, "
    "lieferdatum, date livraison, fecha entrega, promise, promised date, ship by, ship date, "
    "requested ship date, scheduled ship date, date, termin",
    (
        "orders",
        "line",
    ): "line, order line, so line, line item, ln, pos, position, subitem, ligne, linea, item, "
    "order item, so item",
    (
        "orders",
        "pieces",
    ): "pieces, pcs, cuts, lengths, count, piece count, cut count, qty pcs, qty cuts, stuck, "
    "anzahl, qty, order qty",
    (
        "orders",
        "destination",
    ): "destination, dest, destination zone, zone, freight zone, ship zone, delivery zone, "
    "ship to, deliver to",
    ("orders", "class"): "class, subitem class, tolerance class",
    (
        "orders",
        "customer",
    ): "customer, customer name, client name, client, kunde, cliente, sold to, sold-to party, account, cust",
    ("orders", "linkup"): "linkup, linkup label, linkup group, link, linked, link group, ship together",
    (
        "orders",
        "forced",
    ): "force, forced, rush, urgent, emergency, expedite, expedited, hot, eilig, rush order, hot flag",
    ("rates", "destination"): "zone, freight zone, to, ship to, deliver to, region",
    (
        "rates",
        "rate",
    ): "freight rate, rate usd, rate per, freight, cost, price, tariff, freight cost, rate cents",
    (
        "rates",
        "transit_days",
    ): "transit, transit time, days transit, days, lead time, lead time days, lead time (days)",
    (
        "shutdowns",
        "first_day",
    ): "first, start, starts, begin, from, von, shutdown start, closed from, date from, start date",
    ("shutdowns", "last_day"): "last, end, ends, to, until, through, thru, bis, end date",
    ("shutdowns", "reason"): "description, note, notes, comment, remarks, name",
}
NEEDED = {
    "reels": ["reel", "cable_type", "plant", "length"],
    "orders": ["order", "line", "cable_type", "length", "want_date"],
    "rates": ["plant", "destination", "rate"],
    "shutdowns": ["plant", "first_day", "last_day"],
}
CELLS = {
    "reel": "R1,R2,R3",
    "order": "SO-1,SO-2,SO-3",
    "line": "1,1,2",
    "cable_type": "PULP-600,PULP-600,FIB-48",
    "plant": "East,West,East",
    "length": "2400,1350,880",
    "unit": "m,m,m",
    "pieces": "2,1,3",
    "location": "A-1,B-2,C-3",
    "destination": "Z1,Z1,Z2",
    "class": "prepared,,prepared",
    "customer": "Acme,Bolt,Acme",
    "linkup": "L1,L1,",
    "rate": "0.45,0.3,0.25",
    "transit_days": "2,3,1",
    "reason": "Works,Holiday,Repair",
    **dict.fromkeys(["hold", "forced"], ",yes,"),
    **dict.fromkeys(["want_date", "first_day"], "2027-03-15,2027-03-19,2027-04-20"),
    "last_day": "2027-03-25,2027-03-29,2027-04-27",
}


def rows_under(kind, field, header):
    names = dict.fromkeys([*NEEDED[kind], field])
    columns = [[header if name == field else name, *CELLS[name].split(",")] for name in names]
    text = "\n".join(map(",".join, zip(*columns, strict=True)))
    try:
        rows = read(open_table(text.encode(), Kind(kind), Options()), "ft").rows
    except SheetError as error:
        return str(error)
    # `net` only records that the header said "open" or "remaining", and `uncounted` follows from it.
    return [row._asdict() | {"net": None, "uncounted": None} for row in rows]


@pytest.mark.parametrize(("kinds", "field"), HEADERS)
def test_a_header_is_read_as_its_field(kinds, field):
    for kind in kinds.split():
        expected = rows_under(kind, field, field)
        assert not isinstance(expected, str), expected
        headers = HEADERS[kinds, field].split(", ")
        assert [header for header in headers if rows_under(kind, field, header) != expected] == []
