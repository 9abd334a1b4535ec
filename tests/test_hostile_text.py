"""Users' text stays text, and the Content-Security-Policy can hold, on every page that a link leads to."""

import csv
import io
import re
from collections import Counter
from html.parser import HTMLParser
from urllib.parse import parse_qs, urljoin, urlsplit

import pytest
from django.contrib.auth.models import User
from django.urls import resolve
from openpyxl import load_workbook

from inventory.models import CableType, Plant
from orders.models import Destination, FreightRate
from solver.services.common.reservations import live
from solver.services.records import cutting, stock
from solver.services.running import what_if

HOSTILE = "=1+1\"' hostile=1 ></script></title></svg><hostile>&amp;{{7}}%s"
VISITS_OF_A_KIND = 2


@pytest.fixture(autouse=True)
def _hostile_company(company):
    """Every name that staff or customers choose, in a cut, a reservation, a proposal and a what-if."""
    Plant.objects.filter(name="East").update(name=HOSTILE)
    CableType.objects.update(name=HOSTILE, description=HOSTILE)
    User.objects.update(username=HOSTILE)
    for row in (company.east, company.cable, company.user):
        row.refresh_from_db()
    place = Destination.objects.create(name=HOSTILE)
    FreightRate.objects.create(plant=company.east, destination=place, rate=1)

    def week(number):
        name = f"{HOSTILE}{number}"
        company.reel(2000, number=name, location=HOSTILE)
        for line, (length, linkup) in enumerate([(900, name), (800, name), (9000, "")]):
            company.subitem(
                length, order=name, line=str(line), customer=HOSTILE, destination=place, linkup=linkup
            )

    week(1)
    company.approved()
    cutting.record_cuts(live(), actor=company.user, reason=HOSTILE)
    week(2)
    company.approved()
    week(3)
    stock.hold_reel(company.reel(9500, number=HOSTILE), actor=company.user, reason=HOSTILE)
    changes = what_if.Changes(added_reels=[(HOSTILE, 9900)])
    company.finish(what_if.start_what_if(company.plan(), changes, actor=company.user).run)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.links, self.faults = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        inline_script = tag == "script" and "src" not in given and given.get("type") != "application/json"
        if tag in ("hostile", "style") or inline_script:
            self.faults.append(tag)
        self.faults += [f"{tag} {name}" for name in given if re.fullmatch("hostile|style|on.+", name)]
        self.links += filter(None, [tag == "a" and given.get("href"), given.get("hx-get")])


def crawl(client):
    """A few addresses for each route and set of query parameters, with their answers."""
    waiting, seen, visits = ["/", "/admin/"], set(), Counter()
    while waiting:
        address = urlsplit(waiting.pop(0))._replace(fragment="")
        if address in seen or address.scheme:
            continue
        seen.add(address)
        query = parse_qs(address.query)
        route = resolve(address.path)
        kind = (
            route.view_name,
            *([] if route.namespace == "admin" else sorted(query)),
            *query.get("format", []),
        )
        visits[kind] += 1
        if visits[kind] <= VISITS_OF_A_KIND:
            answer = client.get(address.geturl(), follow=True)
            yield route.view_name, address.geturl(), answer
            if "html" in answer["Content-Type"]:
                waiting += [urljoin(address.path, link) for link in Page(answer.text).links]


def formulas(answer):
    if "csv" in answer["Content-Type"]:
        rows = csv.reader(io.StringIO(answer.getvalue().decode("utf-8-sig")))
        return [cell for row in rows for cell in row if cell.startswith("=")]
    book = load_workbook(io.BytesIO(answer.getvalue()))
    return [cell.value for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]


def test_the_checks_see_text_that_was_not_escaped():
    assert Page(f"<p>{HOSTILE}</p>").faults == ["hostile"]
    assert "p hostile" in Page(f'<p title="{HOSTILE}">').faults


def test_markup_quotes_and_formulas_stay_text_in_every_page_drawing_and_export(client, login):
    login("administrator")
    faults, reached = {}, set()
    for route, address, answer in crawl(client):
        reached.add(route)
        if answer.status_code != 200:
            faults[address] = [answer.status_code]
        elif "html" in answer["Content-Type"]:
            faults[address] = Page(answer.text).faults
            assert "default-src 'self'" in answer["Content-Security-Policy"]
            assert "unsafe" not in answer["Content-Security-Policy"]
        elif re.search("csv|spreadsheet", answer["Content-Type"]):
            faults[address] = formulas(answer)
    assert {address: found for address, found in faults.items() if found} == {}
    assert {"plan", "plan-subitem", "cut-sheet", "reel", "order", "history", "make-list", "trends"} <= reached
    assert {"what-if-result", "sheets:export-plan", "admin:inventory_reel_change"} <= reached
