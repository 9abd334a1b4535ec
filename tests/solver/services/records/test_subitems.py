from datetime import timedelta

import pytest

from inventory.models import CableType
from orders.models import Order
from solver.services.common.errors import Conflict
from solver.services.common.reservations import live
from solver.services.records import cutting, subitems
from solver.services.reports.consistency import audit
from tests.company import fresh

WHY = {"actor": None, "reason": "a test"}


@pytest.fixture
def linkup(company):
    company.reel(3000)
    members = [company.subitem(900, linkup="L1"), company.subitem(800, linkup="l1")]
    company.approved()
    return members


def statuses(rows):
    return [fresh(row).status for row in rows]


def test_a_cancelled_member_leaves_its_linkup_which_is_flagged(linkup):
    assert subitems.cancel_subitems(linkup[:1], **WHY).linkups == ["L1"]
    assert statuses(linkup) == ["cancelled", "reserved"]
    assert audit() == []


def test_a_held_member_holds_its_whole_linkup(company, linkup):
    subitems.hold_subitems(linkup[:1], **WHY)
    assert statuses(linkup) == ["on_hold", "open"]
    assert company.plan().problem["subitems"] == []
    subitems.reopen_subitems(linkup[:1], **WHY)
    assert len(company.plan().choice) == 2


def test_a_later_member_is_held_to_its_linkups_plant(company, linkup):
    company.reel(700, company.west)
    later = company.subitem(700, linkup="L1")
    assert company.approved().choice == {later.label: "R1"}


def test_a_length_that_no_longer_fits_releases_and_other_changes_do_not(linkup):
    first = linkup[0]
    assert not subitems.change_subitem(first, want_date=first.want_date + timedelta(1), forced=True, **WHY)
    assert statuses(linkup) == ["reserved", "reserved"]
    assert not subitems.change_subitem(first, length=950, **WHY)
    assert len(subitems.change_subitem(first, length=9500, **WHY).subitems) == 2
    assert statuses(linkup) == ["open", "open"]
    event = first.events.filter(action="subitem_changed").latest("pk")
    assert (event.before, event.after) == ({"length": 950}, {"length": 9500})


def test_a_change_of_type_moves_a_member_to_that_types_linkup(linkup):
    other = CableType.objects.create(name="Other")
    subitems.change_subitem(linkup[0], cable_type=other, **WHY)
    assert (fresh(linkup[0]).linkup.cable_type, fresh(linkup[0]).linkup.label) == (other, "L1")


def test_a_future_is_released_with_the_due_piece_beside_it(company):
    company.reel(1310)
    due, future = company.subitem(1000), company.subitem(300, lateness=-1)
    assert len(company.approved().choice) == 2
    assert subitems.cancel_subitems([due], **WHY).subitems == [due.label, future.label]
    assert fresh(future).status == "open"


def test_a_shipped_subitem_cannot_be_changed_or_cancelled(linkup):
    cutting.record_cuts(live(), actor=None)
    with pytest.raises(Conflict, match="SO1/1 is shipped"):
        subitems.change_subitem(linkup[0], length=5, **WHY)
    with pytest.raises(Conflict, match="SO1/1 is shipped"):
        subitems.cancel_subitems(linkup, **WHY)
    assert fresh(linkup[0]).length == 900


def test_an_order_is_found_in_any_letter_case_and_a_line_is_ordered_once(company):
    company.subitem(900, order="so-7")
    assert company.subitem(900, order="SO-7", line="2").label == "so-7/2"
    with pytest.raises(Conflict, match="Already ordered: so-7/1"):
        company.subitem(500, order="SO-7")
    assert Order.objects.count() == 1


def test_a_slash_in_an_order_or_a_line_cannot_make_two_labels_alike(company):
    assert company.subitem(9, order="A/1", line="2").label != company.subitem(9, order="A", line="1/2").label
