from datetime import date

import pytest

from inventory import clock
from orders.models import Order, Subitem, SubitemClass
from solver.services.books.batch import Undecided
from solver.services.common.reservations import live
from solver.services.records import subitems
from solver.services.records.cutting import record_cuts, return_piece
from tests.company import fresh
from tests.reelsite.sheets.samples import imported, reel_row, subitem_row


def statuses():
    return list(Subitem.objects.order_by("pk").values_list("status", flat=True))


def pieces(count, **fields):
    return [subitem_row(piece=piece, pieces=count, **fields) for piece in range(1, count + 1)]


@pytest.fixture
def reserved(company):
    company.reel(2400)
    subitem = company.subitem(1000)
    company.approved()
    return subitem


def test_orders_are_added_with_all_that_they_name_and_only_once(company):
    rows = [
        subitem_row(destination="Z1", class_name="prepared", linkup="L1", forced=True),
        subitem_row(line="2", customer="Acme", class_name="Standard", status="on_hold"),
        subitem_row(line="3", customer="Acme Ltd"),
    ]
    imported(*rows)
    first = Subitem.objects.get(label="SO1/1")
    assert (first.destination.name, first.linkup.label, first.forced) == ("Z1", "L1", True)
    assert list(SubitemClass.objects.values_list("name", "tolerance")) == [("prepared", 10)]
    assert (Order.objects.get().customer, statuses()) == ("Acme", ["open", "on_hold", "open"])
    assert imported(*rows).counts["unchanged"] == 3


def test_a_blank_clears_and_a_missing_column_does_not(company):
    subitem = company.subitem(1000, linkup="L1", forced=True, customer="Acme")
    imported(subitem_row(length=900, customer="Acme Ltd"))
    assert (fresh(subitem).length, fresh(subitem).forced, fresh(subitem).order.customer) == (
        900,
        True,
        "Acme Ltd",
    )
    imported(subitem_row(linkup="", forced=False))
    assert (fresh(subitem).linkup, fresh(subitem).forced) == (None, False)


@pytest.mark.parametrize("status", [None, "open", "on_hold", "cancelled"])
def test_a_shipped_subitem_is_never_reopened(reserved, status):
    record_cuts(live(), actor=None)
    assert imported(subitem_row(status=status)).counts["left_alone"] == 1
    assert statuses() == ["shipped"]


@pytest.mark.parametrize(("answer", "after"), [("unbooked", ["shipped"]), ("booked", ["shipped", "open"])])
def test_another_length_on_a_line_that_is_cut_is_a_question(reserved, answer, after):
    record_cuts(live(), actor=None)
    with pytest.raises(Undecided):
        imported(subitem_row(length=900), cuts="record", conflicts="apply")
    imported(subitem_row(length=900), each={"SO1/1": answer})
    imported(subitem_row(length=900))
    assert (statuses(), fresh(reserved).length) == (after, 1000)


def test_what_staff_did_after_the_export_stands(company):
    cancelled, changed = company.subitem(1000), company.subitem(1000)
    exported = clock.now()
    subitems.cancel_subitems([cancelled], actor=None, reason="By phone")
    subitems.change_subitem(changed, length=1200, actor=None)
    imported(subitem_row(status="open", length=5), subitem_row("SO2", forced=True), as_of=exported)
    assert (fresh(cancelled).status, fresh(changed).length, fresh(changed).forced) == (
        "cancelled",
        1200,
        True,
    )


def test_a_status_holds_cancels_and_reopens(company):
    company.subitem(1000)
    steps = [("on_hold", "on_hold"), ("cancelled", "cancelled"), (None, "cancelled"), ("on_hold", "on_hold")]
    for given, stored in [*steps, ("open", "open"), ("shipped", "cancelled"), ("shipped", "cancelled")]:
        imported(subitem_row(status=given))
        assert statuses() == [stored]


@pytest.mark.parametrize(
    ("change", "after"), [({"length": 2500}, "open"), ({"status": "cancelled"}, "cancelled")]
)
def test_a_change_that_releases_a_subitem_is_a_conflict(reserved, change, after):
    assert imported(subitem_row(status="open")).counts["unchanged"] == 1
    with pytest.raises(Undecided):
        imported(subitem_row(**change))
    imported(subitem_row(**change), conflicts="apply")
    assert statuses() == [after]


@pytest.mark.parametrize("change", [{"length": 900}, {"length": 2400}, {"forced": True}])
def test_a_change_that_keeps_the_reel_is_no_question_but_can_be_skipped(reserved, change):
    assert imported(subitem_row(**change), conflicts="skip").counts["left_alone"] == 1
    assert imported(subitem_row(**change)).counts["changed"] == 1
    assert live().get().length == change.get("length", 1000)


def test_a_held_member_of_a_reserved_linkup_is_a_conflict(company):
    company.reel(2400), company.subitem(1000, linkup="L1")
    company.approved()
    held = subitem_row("SO9", linkup="l1", status="on_hold")
    with pytest.raises(Undecided):
        imported(held)
    assert "SO1/1" in imported(held, conflicts="apply").released


def test_a_cut_reported_by_both_files_is_deducted_once(reserved):
    stock_exported = clock.now()
    imported(subitem_row(status="shipped"), cuts="record")
    imported(reel_row("R1", 1400), as_of=stock_exported)
    assert (statuses(), reserved.assignments.get(state="cut").reel.length) == (["shipped"], 1394)


def test_a_piece_that_came_back_is_not_closed_by_a_file_that_calls_it_shipped(company, reserved):
    record_cuts(live(), actor=None)
    return_piece(
        reserved, number="B1", length=990, plant=company.east, reopen=True, actor=None, reason="Fault"
    )
    imported(subitem_row(status="shipped"))
    assert statuses() == ["open"]


def test_a_line_with_fewer_pieces_loses_its_last(company):
    imported(*pieces(3))
    imported(*pieces(2))
    assert statuses() == ["open", "open", "cancelled"]


def test_a_count_that_leaves_out_shipped_pieces_cancels_nothing(company):
    company.reel(1000)
    imported(*pieces(3))
    company.approved()
    record_cuts(live(), actor=None)
    imported(*pieces(2))
    assert sorted(statuses()) == ["open", "open", "shipped"]


def test_an_older_file_does_not_cancel_pieces_ordered_since(company):
    imported(*pieces(2))
    exported = clock.now()
    company.subitem(1000, order="SO1", piece=3)
    imported(*pieces(2), as_of=exported)
    assert statuses() == ["open"] * 3


@pytest.mark.parametrize(("first", "then"), [("", ""), ("", "1"), ("1", ""), ("000010", "10")])
def test_a_line_that_comes_or_goes_does_not_order_twice(company, first, then):
    imported(subitem_row(line=first))
    imported(subitem_row(line=then, cable_type="pulp-600"))
    assert statuses() == ["open"]


@pytest.mark.parametrize(("answer", "days"), [("same", [25]), ("new", [18, 25])])
def test_a_new_date_without_a_line_is_a_question(company, answer, days):
    imported(subitem_row(line="", want_date=date(2027, 1, 18)))
    later = subitem_row(line="", want_date=date(2027, 1, 25))
    with pytest.raises(Undecided):
        imported(later)
    imported(later, each={"SO1": answer})
    assert [item.want_date.day for item in Subitem.objects.order_by("pk")] == days
