"""Joins Tryton to Reelsite's exchange folder. It runs in Tryton's environment.

python connector.py DATABASE_URI FOLDER

A reel is a lot, a plant is a warehouse, and each sale line is one continuous length. Sales have the
shipment method "Manual", so that Tryton ships what Reelsite has cut and picks no lots itself.
"""

import csv
import sys
from collections import Counter
from pathlib import Path

from proteus import Model, config
from trytond.pool import Pool
from trytond.transaction import Transaction


def export_stock(folder: Path) -> Path:
    """Every lot that a warehouse holds."""
    fields = ["number", "product.name", "quantity", "default_uom.symbol"]
    rows = [
        [number, product, warehouse.name, length, unit]
        for warehouse in Model.get("stock.location").find([("type", "=", "warehouse")])
        for number, product, length, unit in table(
            "stock.lot", [("quantity", ">", 0)], fields, locations=[warehouse.storage_location.id]
        )
    ]
    headers = ["Reel", "Cable type", "Plant", "Length", "Unit"]
    return _write(folder / "full-count" / "stock.csv", headers, rows)


def export_orders(folder: Path) -> Path:
    """Every line of a confirmed sale that has yet to ship."""
    columns = {
        "Line": "id",
        "Length": "quantity",
        "Unit": "unit.symbol",
        "Order": "sale.number",
        "Customer": "sale.party.name",
        "Cable type": "product.name",
        "Want date": "sale.shipping_date",
    }
    confirmed, sent = [("sale.state", "in", ["processing", "done"])], shipped()
    rows = [row for row in table("sale.line", confirmed, list(columns.values())) if sent[row[0]] < row[1]]
    return _write(folder / "all-orders" / "orders.csv", list(columns), rows)


def shipped() -> Counter:
    """By sale line: what the customer has had, less what has been taken back."""
    done, lengths = [("origin", "like", "sale.line,%"), ("state", "=", "done")], Counter()
    for origin, length, target in table("stock.move", done, ["origin", "quantity", "to_location.type"]):
        lengths[int(origin.partition(",")[2])] += length if target == "customer" else -length
    return lengths


def table(model: str, domain: list, fields: list, **context) -> list:
    """These fields of the matching records, in one call."""

    def value(record: dict, field: str):
        first, dot, rest = field.partition(".")
        return value(record[first + dot], rest) if dot else record[field]

    client = config.get_config()
    records = client.get_proxy(model).search_read(domain, 0, None, None, [*fields], client.context | context)
    return [[value(record, field) for field in fields] for record in records]


def _write(path: Path, headers: list, rows: list) -> Path:
    """Under a name that Reelsite passes over, until it is whole."""
    draft = path.with_suffix(".tmp")
    with draft.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([headers, *rows])
    return draft.replace(path)


def post_batch(path: Path) -> int:
    """Book a batch as stock moves, and put its file away. Gives the number of movements."""
    with path.open(newline="", encoding="utf-8-sig") as file:
        movements = list(csv.DictReader(file))
    Move = Model.get("stock.move")
    (booked := path.parent / "booked").mkdir(exist_ok=True)
    # The drafts' ids are noted before they count, so a second try finds them, and books nothing twice.
    if not (ids := booked / f"{path.stem}.ids").exists():
        moves = [move for movement in movements for move in _moves(movement) if move]
        Move.save(moves)
        _write(ids, [move.id for move in moves], [])
    carry_out([int(it) for it in ids.read_text().split(",") if it.strip()])
    path.replace(booked / path.name)
    return len(movements)


def carry_out(move_ids: list) -> None:
    """All or none, and those already done stay so. On the server's side, since a client needs a shipment."""
    client = config.get_config()
    with Transaction().start(client.database_name, client.user, context=client.context):
        Move = Pool().get("stock.move")
        Move.do(Move.browse(move_ids))


def _moves(movement: dict) -> list:
    """Whatever its kind: the real length goes to the customer, and the rest is lost or found."""
    Location, Lot = Model.get("stock.location"), Model.get("stock.lot")
    line = Model.get("sale.line")(int(movement["line"])) if movement["line"] else None
    if not (lots := Lot.find([("number", "=", movement["reel"])])):
        [product] = Model.get("product.product").find([("name", "=", movement["cable_type"])])
        lots = [Lot(number=movement["reel"], product=product)]
        lots[0].save()
    store = storage(movement["plant"])
    if movement["from_plant"]:
        return [stock_move(lots[0], int(movement["remnant"]), storage(movement["from_plant"]), store)]
    real, change = int(movement["real_length"]) if line else 0, int(movement["change"])
    [lost_and_found] = Location.find([("type", "=", "lost_found")], limit=1)
    return [
        line and stock_move(lots[0], real, store, line.sale.party.customer_location, line),
        stock_move(lots[0], -change - real, store, lost_and_found),
    ]


def storage(plant: str):
    [warehouse] = Model.get("stock.location").find([("type", "=", "warehouse"), ("name", "=", plant)])
    return warehouse.storage_location


def stock_move(lot, length: float, source, target, line=None):
    """A negative length goes the other way, and a length of 0 needs no move."""
    if not length:
        return None
    move = Model.get("stock.move")(product=lot.product, lot=lot, quantity=abs(length))
    move.from_location, move.to_location = (source, target) if length > 0 else (target, source)
    if line:
        move.origin, move.unit_price, move.currency = line, line.unit_price, line.currency
    return move


if __name__ == "__main__":
    config.set_trytond(sys.argv[1])
    exchange = Path(sys.argv[2])
    for batch in sorted(exchange.glob("out/movements-*.csv")):
        print(f"{batch.name}: {post_batch(batch)} movements booked")
    print(export_stock(exchange), export_orders(exchange), sep="\n")
