import re
from random import Random

import numpy as np
import pytest
import zxingcpp

from inventory.models import Reel
from reelsite.desk.labels.barcodes import barcode
from reelsite.desk.labels.content import SIZES, PrintedLabel
from reelsite.desk.labels.zpl import as_zpl
from solver.services.common.reservations import live
from solver.services.floor.codes import find_reel, reel_code
from solver.services.records import cutting

HOSTILE = "^XZ~JA_5E\\& <b>Zoë"


def decoded(svg):
    row = np.full(int(re.search(r'viewBox="0 0 (\d+)', svg)[1]), 255, np.uint8)
    for start, width in re.findall(r"M(\d+) 0h(\d+)", svg):
        row[int(start) : int(start) + int(width)] = 0
    return [found.text for found in zxingcpp.read_barcodes(np.tile(row.repeat(2), (20, 1)))]


def test_any_code_reads_back():
    random, letters = Random(1), "0123456789" * 6 + "".join(map(chr, range(33, 127)))
    # One library drops a leading 99, which is also the symbol that changes the subset.
    for code in [
        "9912",
        "007",
        *("".join(random.choices(letters, k=random.randint(1, 28))) for _ in range(200)),
    ]:
        assert decoded(barcode(code, 92)) == [code]


@pytest.mark.parametrize("number", ["R 1/a", "Trommel-Ä", "A>B", "^XZ", ".BACK", ".R1", "9" * 100])
def test_every_reel_has_a_code_that_finds_it(company, number):
    company.reel(500)
    reel = company.reel(900, number=number)
    [code] = decoded(barcode(reel_code(reel), 92))
    assert (find_reel(code), code == number) == (reel, number == "R 1/a")


def fields_of(zpl):
    escaped = re.findall(r"\^FH_\^FD([^^~]*)\^FS", zpl)
    return [
        re.sub(rb"_(..)", lambda hex: bytes.fromhex(hex[1].decode()), it.encode()).decode() for it in escaped
    ]


def test_users_text_stays_text_in_zpl_and_on_the_page(planner, client, company):
    company.reel(3000, number=HOSTILE, lot=HOSTILE, outer_mark=0, inner_mark=3000)
    company.subitem(1000, customer=HOSTILE, purchase_order=HOSTILE)
    company.approved()
    cutting.record_cuts(live(), actor=None)
    page = planner.open("cuts").follow(f"Labels of the cut of {HOSTILE}")
    assert (page.text.count(HOSTILE), "<b>" in page.html) == (6, False)
    zpl = client.get(page.address_of("ZPL, 203 dpi")).content.decode("ascii")
    assert set(re.findall(r"[\^~]..", zpl)) == {
        f"^{it}" for it in ["XA", "CI", "PW", "LL", "LH", "FO", "A0", "FH", "FD", "FS", "BY", "BC", "XZ"]
    }
    assert (zpl.count("^XZ"), fields_of(zpl).count(HOSTILE)) == (2, 6)
    assert {"1,000 ft", "start 0, end 1000", "outer 1006, inner 3000", reel_code(Reel.objects.get())} < {
        *fields_of(zpl)
    }


@pytest.mark.parametrize("dots", [8, 12])
@pytest.mark.parametrize("size", SIZES.values())
def test_the_longest_texts_stay_above_a_barcode_that_fits(size, dots):
    label = PrintedLabel(
        "Piece", "W" * 600, "1,000,000 ft", "W " * 50, [("Purchase order", "W " * 100)] * 9, "W" * 28
    )
    zpl = as_zpl(label, size, dots)
    left, top, module = map(int, re.search(r"\^FO(\d+),(\d+)\^BY(\d)", zpl).groups())
    assert module >= 2
    assert left >= 10 * module
    assert max(int(y) + int(high) for y, high in re.findall(r",(\d+)\^A0N,(\d+)", zpl)) < top


@pytest.mark.parametrize("query", ["piece=x", f"reel={10**30}", "size=a4", "dpi=600"])
def test_a_damaged_address_is_not_found(planner, client, query):
    assert client.get(f"/labels/zpl/?{query}").status_code == 404
