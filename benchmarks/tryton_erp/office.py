"""What the office does in Tryton. It runs in Tryton's environment, and takes one JSON call a line."""

import json
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import connector
from proteus import Model, config
from trytond.modules.company.tests.tools import create_company


def set_up(plants: list, cable_types: list, customers: list) -> None:
    create_company(currency="USD")
    Location = Model.get("stock.location")
    [first] = Location.find([("type", "=", "warehouse")])
    for warehouse, name in zip([first, *(first.duplicate()[0] for _ in plants[1:])], plants, strict=True):
        warehouse.name = name
        warehouse.save()
    for name in cable_types:
        template = Model.get("product.template")(name=name, type="goods", salable=True)
        template.default_uom = _named("product.uom", "Foot")
        template.list_price, template.lot_required = Decimal(2), ["storage", "customer"]
        template.save()
    for name in customers:
        Model.get("party.party")(name=name).save()


def receive(reels: list) -> None:
    Lot = Model.get("stock.lot")
    lots = [Lot(number=number, product=_named("product.product", kind)) for number, kind, _, _ in reels]
    Lot.save(lots)
    _book((lot, plant, length) for lot, (_, _, plant, length) in zip(lots, reels, strict=True))


def count(number: str, plant: str, change: int) -> None:
    _book([(Model.get("stock.lot").find([("number", "=", number)])[0], plant, change)])


def _book(changes) -> None:
    [found] = Model.get("stock.location").find([("type", "=", "lost_found")], limit=1)
    moves = [
        connector.stock_move(lot, change, found, connector.storage(plant)) for lot, plant, change in changes
    ]
    Model.get("stock.move").save(moves)
    connector.carry_out([move.id for move in moves])


def sell(orders: list) -> None:
    Sale, sales = Model.get("sale.sale"), []
    for customer, ordered_on, wanted_on, lines in orders:
        sale = Sale(party=_named("party.party", customer))
        sale.warehouse = Model.get("stock.location").find([("type", "=", "warehouse")])[0]
        sale.invoice_method = sale.shipment_method = "manual"
        sale.sale_date, sale.shipping_date = date.fromisoformat(ordered_on), date.fromisoformat(wanted_on)
        for kind, length in lines:
            sale.lines.new(product=_named("product.product", kind), quantity=length).unit_price = Decimal(2)
        sales.append(sale)
    Sale.save(sales)
    Sale.click(sales, "quote")
    Sale.click(sales, "confirm")


def amend(line_id: int, length: int) -> None:
    """A length of 0 cancels the line."""
    line = Model.get("sale.line")(line_id)
    amendment = Model.get("sale.amendment")(sale=line.sale)
    change = amendment.lines.new(action="line")
    change.line = line
    change.quantity = length
    amendment.click("validate_amendment")


def export(folder: str) -> list:
    return [str(write(Path(folder))) for write in (connector.export_stock, connector.export_orders)]


def post(path: str) -> int:
    return connector.post_batch(Path(path))


def books() -> dict:
    """Read afresh, and not through the exports, so that a fault in those would show."""
    stock = {
        f"{number} at {warehouse.name}": length
        for warehouse in Model.get("stock.location").find([("type", "=", "warehouse")])
        for number, length in connector.table(
            "stock.lot", [], ["number", "quantity"], locations=[warehouse.id]
        )
        if length
    }
    shipped, lines = connector.shipped(), connector.table("sale.line", [], ["sale.number", "id", "quantity"])
    return {
        "stock": stock,
        "lines": {f"{sale}/{line}": [length, shipped[line]] for sale, line, length in lines},
    }


def _named(model: str, name: str):
    [found] = Model.get(model).find([("name", "=", name)])
    return found


if __name__ == "__main__":
    config.set_trytond(sys.argv[1])
    calls = {call.__name__: call for call in (set_up, receive, count, sell, amend, export, post, books)}
    for request in sys.stdin:
        name, *arguments = json.loads(request)
        print(json.dumps(calls[name](*arguments)), flush=True)
