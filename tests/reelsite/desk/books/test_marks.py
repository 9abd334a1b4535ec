"""What the ERP's last export left out is marked wherever it might be cut."""

from inventory.models import Reel
from orders.models import Subitem
from solver.services.planning import approval
from tests.reelsite.sheets.samples import imported, reel_row, subitem_row

MARK = "Missing from the last export"


def test_a_line_is_marked_until_an_export_lists_it_again(company, planner):
    company.reel(5000)
    imported(subitem_row("SO1"), subitem_row("SO2"))
    plan, (kept, gone) = company.plan(), Subitem.objects.order_by("label")
    imported(subitem_row("SO1"))
    assert "perhaps no longer wanted: SO2/1." in planner.open("plan", plan)
    approval.approve(plan, actor=None)
    pages = [
        ("plan", plan),
        ("subitem", gone),
        ("order", gone.order),
        ("orders",),
        ("cut-sheet", company.east),
    ]
    assert [planner.open(*page).text.count(MARK) for page in pages] == [1] * len(pages)
    assert MARK not in planner.open("subitem", kept)
    imported(subitem_row("SO1"), subitem_row("SO2"))
    assert not any(MARK in planner.open(*page) for page in pages)


def test_a_reel_is_marked_by_an_export_of_its_plant_but_not_by_a_list_of_arrivals(company, planner):
    first, *others = (reel_row(f"R{number}", 1000 + number) for number in range(4))
    imported(first, *others, digest="a")
    reel = Reel.objects.get(number="R0")
    imported(reel_row("N1", 700), digest="b")
    assert "Missing" not in planner.open("reel", reel)
    imported(*others, digest="c")
    assert "Missing from the last stock export" in planner.open("reel", reel)
    assert "Missing" not in planner.open("reel", Reel.objects.get(number="R1"))
    imported(*others, digest="d", complete=True)
    assert "It had 1,000 ft" in planner.open("reel", reel)
