"""The cut station on a phone, by keystrokes alone; and printed pages, read back by a decoder."""

import numpy as np
import pypdfium2
import pytest
import zxingcpp
from django.urls import reverse
from playwright.sync_api import expect

from inventory.models import Reel
from solver.models import Assignment, Cutting
from solver.services.common.reservations import live
from solver.services.floor import packing
from solver.services.floor.codes import piece_code
from solver.services.records import cutting
from solver.services.reports.consistency import audit
from tests.browser.kit import serious_findings, sign_in
from tests.company import Company, make_cutter

pytestmark = pytest.mark.browser


class Scanner:
    def __init__(self, page):
        self.page = page

    def type(self, text=""):
        if not text:
            self.page.wait_for_timeout(300)  # any sooner, and a bare Enter is taken for a bounce
        self.page.keyboard.type(text)
        self.page.keyboard.press("Enter")

    def sees(self, words, where="#step:not([data-sending])"):
        expect(self.page.locator(where)).to_contain_text(words, timeout=30_000)
        assert self.page.evaluate("document.documentElement.scrollWidth") <= 390

    def opens(self, reel):
        self.type(reel)
        self.sees("Press Enter, or type")

    def cuts(self, reel, typed="", said="recorded at"):
        self.opens(reel)
        self.type(typed)
        self.sees(said)


def test_ten_reels_by_scanner(page, live_server, complaints):
    company = Company()
    for n in range(1, 11):
        company.reel(1000 * n + 300, location=f"Bay {n}", outer_mark=0, inner_mark=1000 * n + 300)
        company.subitem(1000 * n + (300 if n == 10 else 0), customer="Harbour Rail")
    company.reel(100)
    company.approved()
    assert live().values("reel").distinct().count() == 10
    make_cutter(company.east)
    page.set_viewport_size({"width": 390, "height": 844})
    page.add_init_script(
        "print = () => sessionStorage.labels = "
        "+(sessionStorage.labels ?? 0) + document.querySelectorAll('.label').length"
    )
    sign_in(page, live_server, "cutter")
    scanner = Scanner(page)
    scanner.sees("To fetch: 10 reels")
    station = f"{page.url}*"

    scanner.cuts("R1")
    scanner.type()  # one Enter too many
    scanner.sees("Scan the reel first")

    scanner.type("R2"), scanner.type("R2")  # a double scan
    scanner.sees("Mark 0 to 2000")
    page.wait_for_load_state("networkidle")
    assert serious_findings(page) == []
    expect(page.get_by_role("button", name="Record the cut")).to_be_in_viewport(ratio=1)
    scanner.type("2004")
    scanner.sees("recorded at 2,004 ft")

    scanner.type("R11")
    scanner.sees("Wrong reel")
    scanner.opens("R3")
    scanner.type("R4")
    scanner.sees("You scanned R4. This cut is from R3.")
    scanner.type()
    scanner.sees("Scan the reel first")
    scanner.cuts("R3", "0-3002")

    scanner.cuts("R4", "4015", said="Too long")
    scanner.type(".TRIM")
    scanner.sees("Trim SO4/1 to 4,010 ft")

    scanner.opens("R5")
    page.context.set_offline(True)
    scanner.type()
    scanner.sees("no connection", where="#connection")
    assert Cutting.objects.count() == 4
    page.context.set_offline(False)
    scanner.sees("SO5/1 recorded")

    scanner.opens("R6")  # the cut arrives, and its answer is lost
    page.route(station, lambda route: (route.fetch(), route.abort()), times=1)
    scanner.type()
    scanner.sees("SO6/1 recorded")

    scanner.opens("R7")
    page.route(station, lambda route: route.fulfill(status=503, headers={"Retry-After": "1"}), times=1)
    scanner.type()
    scanner.sees("SO7/1 recorded")

    scanner.opens("R8")  # a reload, with the cut still unsent
    page.route(station, lambda route: route.abort() if route.request.method == "POST" else route.fallback())
    scanner.type()
    scanner.sees("no connection", where="#connection")
    page.reload()
    page.unroute(station)
    scanner.sees("SO8/1 recorded")

    scanner.opens("R9")  # the session ends
    page.context.clear_cookies(name="sessionid")
    with page.expect_navigation():
        scanner.type()
    sign_in(page, live_server, "cutter")
    scanner.sees("SO9/1 recorded")

    scanner.opens("R10")
    scanner.sees("Ship whole")
    scanner.type()
    scanner.sees("Nothing waits to be cut")

    shipped = list(Assignment.objects.order_by("length").values_list("ship_length", flat=True))
    assert shipped == [1000, 2004, 3002, 4010, 5000, 6000, 7000, 8000, 9000, 10_300]
    assert (Cutting.objects.count(), page.evaluate("sessionStorage.labels")) == (10, "19")
    assert (audit(), complaints, page.evaluate("localStorage.length")) == ([], [], 0)


def test_packing_by_scanner_keeps_its_ticks_and_its_wrong_pieces(page, live_server, complaints):
    company = Company()
    company.reel(9000)
    for line in "123":
        company.subitem(500, order="SO1", line=line, linkup="L")
    company.subitem(700, order="SO2")
    company.approved()
    cutting.record_cuts(live(), actor=None)
    *own, stray = packing.unpacked().order_by("subitem")
    page.set_viewport_size({"width": 390, "height": 844})
    sign_in(page, live_server, "planner")
    page.goto(live_server.url + reverse("order-pack", args=[own[0].subitem.order_id]))
    scanner = Scanner(page)
    expect(page.locator("#wrong")).to_be_hidden()
    for piece in (own[0], stray, own[1]):
        scanner.type(piece_code(piece))
    scanner.sees("2 of 3 ticked", where="#scanned")
    expect(page.locator("#wrong")).to_be_visible()
    scanner.sees(f"Do not load {piece_code(stray)}:", where="#wrong")

    with page.expect_navigation():
        page.get_by_role("button", name="Make the shipment").click()
    scanner.sees("incomplete without SO1/3", where="main")
    scanner.type(piece_code(own[2]))
    with page.expect_navigation():
        page.get_by_role("button", name="Go ahead").click()
    assert (list(packing.unpacked()), complaints) == ([stray], [])


def printed(page, address, dpi=203):
    """Each page's size in mm, its barcodes, and its text."""
    page.goto(address)
    sheets = []
    for sheet in pypdfium2.PdfDocument(page.pdf(prefer_css_page_size=True)):
        dots = np.where(sheet.render(scale=dpi / 72, grayscale=True).to_numpy().squeeze() < 128, 0, 255)
        codes = {found.text for found in zxingcpp.read_barcodes(dots.astype(np.uint8), try_downscale=False)}
        size = tuple(round(points * 25.4 / 72) for points in sheet.get_size())
        sheets.append((size, codes, sheet.get_textpage().get_text_range()))
    return sheets


def test_a_long_packing_list_names_its_shipment_on_each_page_and_has_one_total(page, live_server):
    company = Company()
    company.reel(9000, lot="L7", maker="Ashby", certificate="C-1")
    for line in range(30):
        company.subitem(200, order="SO1", line=str(line))
    company.approved()
    cutting.record_cuts(live(), actor=None)
    shipment = packing.pack(packing.unpacked(), actor=None)
    sign_in(page, live_server, "viewer")
    first, last = (it[2] for it in printed(page, live_server.url + reverse("shipment", args=[shipment.pk])))
    assert [f"{shipment}, order SO1" in text for text in (first, last)] == [True, True]
    assert ("30 pieces" in first, "30 pieces" in last, "Received by" in last) == (False, True, True)


def test_printed_barcodes_read_back(page, live_server):
    company = Company()
    long = "Wm " * 33
    numbers = ["9912", "ABCDEFGHIJKLMNOPQRSTUVWXYZ-/", "Trommel-Ä"]
    reels = [company.reel(1000 * n, number=it, lot=long, maker=long) for n, it in enumerate(numbers, 1)]
    for n in (1, 2, 3):
        company.subitem(
            1000 * n - 300, order=f"{n}{long}", customer=long * 2, purchase_order=long, linkup=long
        )
    company.approved()
    sign_in(page, live_server, "planner")

    [(_, codes, _)] = printed(page, f"{live_server.url}/cutting/plants/{company.east.pk}/", dpi=300)
    assert codes == {"9912", f".R{reels[1].pk}", f".R{reels[2].pk}"}

    cutting.record_cuts([piece := live().earliest("pk")], actor=None)
    ids = ",".join(str(reel.pk) for reel in Reel.objects.all())
    for size, paper in (("4x6", (102, 152)), ("100x150", (100, 150))):
        sheets = printed(page, f"{live_server.url}/labels/?piece={piece.pk}&reel={ids}&size={size}")
        expected = [f".P{piece.pk}", *numbers[:2], f".R{reels[2].pk}"]
        assert [sheet[:2] for sheet in sheets] == [(paper, {code}) for code in expected]
        assert all(words in sheets[0][2] for words in ("Customer", "Purchase order", "Lot", "Linkup"))
