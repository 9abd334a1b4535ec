"""Writes a random synthetic week as an ERP might export it. The week that it means is known.

A `foreign` export heads the columns that matter with made-up words, so only their cells can give them away.
"""

from datetime import date, timedelta
from random import Random

from tests.reelsite.sheets.samples import workbook

CABLES = {"CU-16": 0.31, "CU-95": 1.24, "FO-48": 0.12}  # kilograms a metre


class Export:
    def __init__(self, random: Random, foreign: bool):
        self.random, self.foreign, self.columns = random, foreign, {}
        self.count = random.choice([4, 6, 12, 40])
        self.cables = [random.choice(list(CABLES)) for _ in range(self.count)]

    def add(self, headers, cells):
        header = self.random.choice(headers.split("|"))
        self.columns[header] = list(cells)

    def add_decisive(self, headers, cells):
        made_up = "".join(self.random.choice(["zu", "vo", "qi", "xe", "wy"]) for _ in range(4)).title()
        self.add(made_up if self.foreign else headers, cells)

    def some(self):
        """A tick for each row: at least one of each."""
        ticks = [True, False] + [self.random.random() < 0.3 for _ in range(self.count - 2)]
        self.random.shuffle(ticks)
        return ticks

    def add_harmless(self, lengths):
        pick = self.random.choice
        prices = [round(CABLES[cable] * 9.7, 2) for cable in self.cables]
        offered = {
            "Weight (kg)|Gewicht|Poids net": [
                round(length * CABLES[cable]) for length, cable in zip(lengths, self.cables, strict=True)
            ],
            "Unit Price|Preis|Precio": prices,
            "Value|Net Value|Montant": [round(a * b, 2) for a, b in zip(lengths, prices, strict=True)],
            "Remarks|Bemerkung|Notes": [pick(["", "", "call first", "by the gate"]) for _ in lengths],
            "Created By|Buyer|Sachbearbeiter": [pick(["JS", "MK", "AB"]) for _ in lengths],
            "Created On|Last modified": [date(2026, 11, self.random.randint(1, 28)) for _ in lengths],
            "Currency|Devise": ["EUR"] * self.count,
            "Cost Center|Kostenstelle": [pick([4100, 4200]) for _ in lengths],
        }
        for headers in self.random.sample(list(offered), self.random.randint(0, 5)):
            self.add(headers, offered[headers])

    def add_unit(self, *headers):
        """Metres, said in one of three ways; or kilometres on some rows."""
        way = self.random.choice(["header", "column", "mixed"] if len(headers) == 1 else ["header", "column"])
        if way == "header":
            self.columns = {f"{h} (m)" if h in headers else h: cells for h, cells in self.columns.items()}
        elif way == "column":
            self.add("Unit|UoM|ME", ["M"] * self.count)
        else:
            in_km, cells = self.some(), self.columns[headers[0]]
            cells[:] = [n / 1000 if km else n for n, km in zip(cells, in_km, strict=True)]
            self.add_decisive("Unit|UoM|ME", ["KM" if km else "M" for km in in_km])

    def saved(self, repeated=""):
        """`repeated` is a column that may be written on the first of its rows only."""
        headers = list(self.columns)
        self.random.shuffle(headers)
        if repeated and self.random.random() < 0.3:
            cells = self.columns[repeated]
            cells[:] = [cell if at == 0 or cell != cells[at - 1] else "" for at, cell in enumerate(cells)]
        titles = [["Report of 4 January"], []] if self.random.random() < 0.3 else []
        rows = [*titles, headers, *zip(*(self.columns[header] for header in headers), strict=True)]
        form = self.random.choice([",", ";", "\t"] * 3 + ["xlsx"])
        if form == "xlsx":
            return workbook(Export=rows)
        mark = "," if form == ";" else "."
        return "\n".join(
            form.join(str(cell).replace(".", mark) if isinstance(cell, float) else str(cell) for cell in row)
            for row in rows
        )

    def last(self, count=1):
        return list(self.columns)[-count:]


def stock(random: Random, foreign: bool):
    """The file, and the reel, cable and length of each reel that can be cut."""
    export = Export(random, foreign)
    left = [random.randrange(200, 3000, 10) for _ in range(export.count)]
    export.add(
        "Drum|Reel No|Batch|Trommel|N° touret|Lot/Serial Number", (f"K{n}" for n in range(export.count))
    )
    export.add("Item|Material|Artikel|Item Code|Product", export.cables)
    if random.random() < 0.7:
        export.add("Plant|Warehouse|Werk|Almacén", (random.choice(["Nord", "Sued"]) for _ in left))
    gone = [random.randrange(100, 900, 10) * tick for tick in export.some()]
    whole = [a + b for a, b in zip(left, gone, strict=True)]
    form = random.choice(["plain", "left", "blocked"] + ([] if foreign else ["used", "marks"]))
    if form == "plain":
        export.add("Length|Remaining|Balance Qty|Restlänge|Longueur", left)
    elif form == "left":
        export.add("Length|Drum Length|Länge", whole)
        export.add_decisive("Remaining|Restlänge|Longueur restante|Balance", left)
    elif form == "blocked":
        export.add("Length|On Hand|Bestand", whole)
        export.add_decisive("Blocked|Gesperrt|Qty on hold", gone)
    elif form == "used":
        export.add("Original Length|Longueur initiale", whole)
        export.add("Used|Consumed|Verbraucht", gone)
    else:
        starts = [random.randrange(0, 9000) for _ in left]
        export.add("Start Mark|Inner Mark", starts)
        export.add("End Mark|Outer Mark", (a + b for a, b in zip(starts, left, strict=True)))
    export.add_unit(*export.last(1 if form == "plain" else 2))
    out = [False] * export.count
    if random.random() < 0.6:
        out = export.some()
        ways = [
            ("Status|Zustand|Estado", "Allocated", "Scrapped"),
            ("Status|État", "Disponible", "Bloqué"),
            ("On Hand|In stock", "Yes", "No"),
            ("Hold|Quarantine", "", "X"),
        ]
        headers, good, bad = random.choice(
            [way for way in ways if "On Hand" not in way[0] or form != "blocked"]
        )
        good, bad = random.choice([(good, bad), ("buona", "guasta"), (10, 70)]) if foreign else (good, bad)
        export.add_decisive(headers, (bad if tick else good for tick in out))
    export.add_harmless(left)
    rows = zip(export.cables, left, out, strict=True)
    return export.saved(), sorted((f"K{n}", cable, m) for n, (cable, m, tick) in enumerate(rows) if not tick)


def orders(random: Random, foreign: bool):
    """The file, and the order, cable, length and date of each piece that is still wanted."""
    export = Export(random, foreign)
    rows = range(export.count)
    numbers = [f"SO-{at // 2}" for at in rows]
    days = [date(2027, 1, 13) + timedelta(at // 2 % 15) for at in rows]
    each = [random.randrange(200, 1500, 10) for _ in rows]
    pieces = [random.randint(2, 4) if tick else 1 for tick in export.some()]
    totals = [a * b for a, b in zip(each, pieces, strict=True)]
    export.add("Order|Sales Document|Auftrag|N° commande|Document No.", numbers)
    [order] = export.last()
    export.add("Material|Artikel|Item Code|Product", export.cables)
    export.add("Line|Pos.|Line No.", (10 + at % 2 * 10 for at in rows))
    export.add("Due Date|Delivery Date|Liefertermin|Fecha entrega", days)
    form = random.choice(["plain", "open", "shipped", "pieces", "total", "open pieces", "in cell"])
    if form in ("plain", "open", "shipped"):
        pieces, done = [1] * export.count, [0] * export.count
        if form != "plain":
            done = [
                random.choice([n, n // 20 * 10]) * tick for n, tick in zip(each, export.some(), strict=True)
            ]
        export.add("Order Quantity|Length|Auftragsmenge|Qté commandée", each)
        each = [a - b for a, b in zip(each, done, strict=True)]
        if form == "open":
            export.add_decisive("Outstanding Quantity|Offene Menge|Reste à livrer|Qty to Deliver", each)
        elif form == "shipped":
            export.add_decisive("Quantity Shipped|Geliefert|Qté livrée|Delivered Qty", done)
        export.add_unit(*export.last(1 if form == "plain" else 2))
    elif form == "in cell":
        export.add("Length|Cut Length", (f"{n} × {m} m" for n, m in zip(pieces, each, strict=True)))
    elif form == "total":
        export.add("Total Length (m)|Gesamtmenge (m)", totals)
        export.add_decisive("Cuts|No. of cuts|Stückzahl", pieces)
    else:
        export.add("Cut Length (m)|Length (m)|Einzellänge (m)", each)
        if form == "pieces":
            export.add_decisive("Pieces|Runs|Anzahl", pieces)
        else:
            export.add("Pieces|Cuts", pieces)
            pieces = [n - tick for n, tick in zip(pieces, export.some(), strict=True)]
            export.add_decisive("Open pieces|Cuts remaining", pieces)
    out = [False] * export.count
    if random.random() < 0.6:
        out = export.some()
        headers, good, bad = random.choice(
            [
                ("Line Status|Statut", "Released", "Cancelled"),
                ("Status|Estado", "offen", "erledigt"),
                ("Reason for Rejection|Absagegrund", "", "Too dear"),
            ]
        )
        good, bad = random.choice([(good, bad), ("viva", "morta")]) if foreign else (good, bad)
        export.add_decisive(headers, (bad if tick else good for tick in out))
    export.add_harmless(totals)
    lines = zip(numbers, export.cables, each, days, pieces, out, strict=True)
    wanted = [line[:4] for line in lines if line[2] and not line[5] for _ in range(line[4])]
    return export.saved(repeated="" if any(out) else order), sorted(wanted)
