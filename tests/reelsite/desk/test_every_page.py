"""What holds for each route: its role, its count of queries, and users' text staying text."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from inventory import clock
from inventory.models import CableType, Plant
from orders.models import Destination, SubitemClass
from reelsite.desk.cutting import urls as cutting_urls
from reelsite.desk.history import urls as history_urls
from reelsite.desk.orders import urls as order_urls
from reelsite.desk.stock import urls as stock_urls
from solver.models import Event
from solver.services.common.reservations import live
from solver.services.records import cutting, expected, stock, subitems

urlpatterns = [
    route for urls in (cutting_urls, stock_urls, order_urls, history_urls) for route in urls.urlpatterns
]
MARKUP = "<b x='\">&"
READING = {"cutting", "cut-sheet", "cuts", "reels", "reel", "orders", "order", "subitem", "linkup", "history"}
READING |= {"expected-reels"}
POST_ONLY = {"cut-sheet-record", "linkup-clear"}


class Records:
    """Some of everything, with markup in every name. `grow` adds to each list on each page."""

    def __init__(self, company):
        self.company, self.lines = company, 0
        self.plant = Plant.objects.create(name=f"P{MARKUP}")
        self.cable = CableType.objects.create(name=f"T{MARKUP}")
        self.terms = {
            "order": f"O{MARKUP}",
            "customer": f"C{MARKUP}",
            "cable_type": self.cable,
            "destination": Destination.objects.create(name=f"D{MARKUP}"),
            "subitem_class": SubitemClass.objects.create(name=f"K{MARKUP}", tolerance=5, cut_allowance=3),
        }
        self.reel = company.reel(50_000, self.plant, f"R{MARKUP}", self.cable, location=MARKUP)
        self.subitem = self.order(90_000)
        self.linkup = self.order(500, linkup=f"L{MARKUP}").linkup
        self.grow()

    def order(self, length, **fields):
        self.lines += 1
        return self.company.subitem(length, line=f"{self.lines}{MARKUP}", **self.terms, **fields)

    def grow(self):
        self.company.reel(2000, self.plant, f"{self.lines}{MARKUP}", self.cable)
        coming = {
            "number": f"E{self.lines}{MARKUP}",
            "length": 900,
            "expected_on": clock.today(),
            "tags": MARKUP,
        }
        self.expected = expected.expect_reel(cable_type=self.cable, plant=self.plant, actor=None, **coming)
        flagged = [self.order(3000, linkup=f"F{self.lines - n}{MARKUP}") for n in range(2)]
        self.order(2000)
        self.order(2500, linkup=self.linkup.label)
        cut = self.order(2100)
        self.company.approved(self.cable)
        cutting.record_cuts(live().filter(subitem=cut), actor=self.company.user, reason=MARKUP)
        subitems.hold_subitems(flagged[:1], actor=self.company.user, reason=MARKUP)

    def address(self, route):
        rows = {
            "cut-sheet": self.plant,
            "cut-undo": self.reel.cuttings.first(),
            "expected": self.expected,
            "ledger": self.reel.ledger.first(),
            "reel": self.reel,
            "order": self.subitem.order,
            "subitem": self.subitem,
            "linkup": self.linkup,
        }
        pks = [row.pk for start, row in rows.items() if route.name.startswith(start)]
        return reverse(route.name, args=pks if route.pattern.converters else [])

    def pages(self):
        return {route.name: self.address(route) for route in urlpatterns if route.name not in POST_ONLY}


@pytest.fixture
def records(company):
    return Records(company)


def test_a_viewer_reads_everything_is_offered_nothing_and_changes_nothing(client, login, records):
    login("viewer")
    events = Event.objects.count()
    addresses = {route.name: records.address(route) for route in urlpatterns}
    forbidden = [address for name, address in addresses.items() if name not in READING]
    for address in forbidden:
        assert client.get(address).status_code == 403
        assert client.post(address, {"reason": "Because"}).status_code == 403
    for name in READING:
        page = client.get(addresses[name])
        assert page.status_code == 200
        assert [address for address in forbidden if address in page.text] == []
        assert client.post(addresses[name]).status_code == 405
    assert Event.objects.count() == events


def test_no_page_takes_more_queries_for_more_rows(client, login, records):
    login("planner")

    def queries(address):
        with CaptureQueriesContext(connection) as captured:
            assert client.get(address).status_code == 200
        return len(captured)

    pages = records.pages()
    before = {name: queries(address) for name, address in pages.items()}
    records.grow()
    records.grow()
    assert {name: queries(address) for name, address in pages.items()} == before


def test_markup_in_names_stays_text(client, login, records):
    login("planner")
    pages = [client.get(address) for address in records.pages().values()]
    pages.append(client.post(reverse("reel-hold", args=[records.reel.pk]), {"reason": MARKUP}))
    pages.append(client.get(reverse("cutting"), {"cable_type": MARKUP}))
    pages.append(client.get(reverse("reels"), {"q": MARKUP, "sort": MARKUP, "plant": MARKUP}))
    stock.hold_reel(records.reel, actor=None, reason=MARKUP)
    pages.append(client.get(reverse("reel", args=[records.reel.pk])))
    for page in pages:
        assert "&lt;b x=&#x27;&quot;&gt;&amp;" in page.text, page.request
        assert "<b x" not in page.text, page.request
        assert "&amp;lt;" not in page.text, page.request


def test_a_record_that_does_not_exist_is_not_found(client, login, company):
    login("planner")
    for route in urlpatterns:
        if route.pattern.converters:
            send = client.post if route.name in POST_ONLY else client.get
            assert send(reverse(route.name, args=[10**30])).status_code == 404, route.name
