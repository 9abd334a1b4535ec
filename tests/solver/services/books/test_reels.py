from datetime import timedelta

import pytest

from inventory import clock
from inventory.models import CableType, LedgerEntry, Plant, Reel, Site
from reelsite.sheets.reading import SheetError
from solver.models import Cutting, Event
from solver.services.books.batch import Decisions, Undecided
from solver.services.books.importing import apply, preview
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.reservations import live
from solver.services.records import stock
from solver.services.records.cutting import record_cuts, undo_cut
from tests.company import fresh
from tests.reelsite.sheets.samples import batch, imported, reel_row


def ledger(reel):
    return list(reel.ledger.order_by("pk").values_list("kind", "change"))


@pytest.fixture
def reserved(company):
    """R1 of 2,400 ft, with 1,000 ft reserved. Cut as planned, it leaves 1,394."""
    reel, subitem = company.reel(2400), company.subitem(1000)
    company.approved()
    return reel, subitem


def cut():
    record_cuts(live(), actor=None)


def test_the_first_import_makes_the_unit_plants_and_cable_types(db):
    rows = batch(reel_row("R1", 900), reel_row("R2", 800, "EAST", status="on_hold"), unit="m")
    assert [name.name for name in preview(rows).new_names] == ["East", "PULP-600"]
    assert not Plant.objects.exists()
    apply(rows, actor=None)
    assert (Site.load().unit, Plant.objects.count(), CableType.objects.count()) == ("m", 1, 1)
    assert list(Reel.objects.order_by("pk").values_list("length", "status")) == [
        (900, "available"),
        (800, "on_hold"),
    ]
    assert "2 added" in Event.objects.get(action="file_imported").summary


def test_a_name_close_to_another_is_pointed_out(company):
    rows = [
        reel_row("R1", 9, cable_type="PULP 600"),
        *(reel_row(n, 9, "Atlanta") for n in "AB"),
        reel_row("C", 9, "Atlnta"),
    ]
    near = {name.name: name.close_to for name in preview(batch(*rows)).new_names}
    assert near == {"Atlanta": "", "Atlnta": "Atlanta", "PULP 600": "PULP-600"}


def test_the_same_rows_twice_change_nothing(company):
    rows = reel_row("R1", 900, location="Bay 4"), reel_row("R2", 800, status="on_hold")
    imported(*rows)
    assert imported(*rows).counts["unchanged"] == LedgerEntry.objects.count() == 2


def test_every_field_can_change_and_a_length_is_an_adjustment(company):
    reel = company.reel(900, location="Bay 1")
    imported(reel_row("R1", 900, cable_type="NEW"))
    row = reel_row("r1", 850, "West", "NEW", status="on_hold", location="Bay 2")
    assert "Length from 900 ft to 850 ft." in imported(row, reel_row("R2", 5)).changes[0].detail
    now = fresh(reel)
    assert (now.plant.name, now.cable_type.name, now.status, now.location) == (
        "West",
        "NEW",
        "on_hold",
        "Bay 2",
    )
    assert ledger(reel)[1] == ("adjusted", -50)
    imported(row._replace(status=None, location=None, length=800))
    assert (fresh(reel).status, fresh(reel).location) == ("on_hold", "Bay 2")
    imported(row._replace(status="available"))
    assert fresh(reel).status == "available"


def test_one_bad_row_imports_nothing_and_all_are_listed(company):
    with pytest.raises(SheetError) as raised:
        imported(
            reel_row("R1", 900), reel_row("x" * 101, 900), reel_row("r1", -1), reel_row("R\x004", 9, " ")
        )
    faults = [(fault.row, fault.column) for fault in raised.value.faults]
    assert faults == [(3, "reel"), (4, "length"), (4, "reel"), (5, "reel"), (5, "plant")]
    assert not Reel.objects.exists()


def test_a_failure_part_way_leaves_nothing(company):
    def fail(done, total):
        if done:
            raise OSError

    with pytest.raises(OSError):  # noqa: PT011
        apply(batch(reel_row("R1", 900, "North")), actor=None, progress=fail)
    assert (Reel.objects.count(), Plant.objects.count()) == (0, 2)


def test_an_id_that_has_lost_its_zeros_is_not_a_second_reel(company):
    company.reel(900, number="004517")
    with pytest.raises(SheetError, match="dropped its zeros"):
        imported(reel_row("4517", 900))
    assert imported(reel_row("4517", 900), reel_row("004517", 900)).counts["added"] == 1


@pytest.mark.parametrize(
    "options", [{"unit": "m"}, {"as_of": clock.now() + timedelta(days=9)}], ids=["unit", "time"]
)
def test_another_unit_or_a_future_time_is_refused(company, options):
    with pytest.raises(Refusal, match=r"unit is ft|in the future"):
        imported(reel_row("R1", 900), **options)


@pytest.mark.parametrize(
    ("in_file", "today"),
    [
        pytest.param(2400, 1394, id="the file is from before the cut"),
        pytest.param(2350, 1344, id="it was also found short"),
        pytest.param(1394, 1394, id="the ERP booked the cut first"),
        pytest.param(1400, 1394, id="booked without the cut loss"),
    ],
)
def test_an_export_from_before_a_recorded_cut_neither_restores_nor_repeats_it(reserved, in_file, today):
    exported = clock.now()
    cut()
    for _ in range(2):
        imported(reel_row("R1", in_file), as_of=exported)
        assert fresh(reserved[0]).length == today


def test_a_new_export_that_lags_behind_a_cut_does_not_restore_it(reserved):
    cut()
    assert "does not yet show" in imported(reel_row("R1", 2400)).changes[0].detail
    assert fresh(reserved[0]).length == 1394
    with pytest.raises(Undecided):
        imported(reel_row("R1", 1420))
    imported(reel_row("R1", 1420), each={"R1": "file"})
    assert fresh(reserved[0]).length == 1420


def test_a_scrapped_tail_does_not_come_back(company):
    reel, _ = company.reel(1050), company.subitem(1000)
    company.approved()
    cut()
    imported(reel_row("R1", 50))
    assert fresh(reel).status == "empty"


def test_a_cut_undone_since_is_not_added_back_twice(reserved):
    cut()
    exported = clock.now()
    undo_cut(Cutting.objects.get(), actor=None, reason="Wrong reel")
    imported(reel_row("R1", 1394), as_of=exported)
    assert fresh(reserved[0]).length == 2400


def test_what_staff_did_after_the_export_stands(company):
    reel, exported = company.reel(900), clock.now()
    stock.adjust_reels({reel: 880}, actor=None, reason="Measured")
    stock.transfer_reel(reel, company.west, actor=None, reason="Moved")
    stock.hold_reel(reel, actor=None, reason="Damaged")
    report = imported(reel_row("R1", 890, status="available"), as_of=exported)
    assert report.counts["left_alone"] == 1
    assert (fresh(reel).length, fresh(reel).plant, fresh(reel).status) == (880, company.west, "on_hold")


def test_imports_count_in_the_order_of_their_as_of_times(company):
    monday, tuesday, wednesday = (clock.now() - timedelta(days=days) for days in (3, 2, 1))
    imported(reel_row("R1", 900, location="A"), as_of=monday)
    imported(reel_row("R1", 900, location="B"), as_of=wednesday)
    assert (
        imported(reel_row("R1", 700, location="C"), reel_row("R2", 500), as_of=tuesday).counts["added"] == 1
    )
    assert Reel.objects.values_list("length", "location").get(number="R1") == (900, "B")


@pytest.mark.parametrize("left", [1394, 1400, 1380])
def test_a_drop_on_a_reserved_reel_is_offered_as_the_cut_and_deducted_once(reserved, left):
    reel, subitem = reserved
    with pytest.raises(Undecided) as raised:
        imported(reel_row("R1", left), conflicts="apply")
    assert "matches the cut of SO1/1" in raised.value.questions[0].detail
    assert imported(reel_row("R1", left), cuts="record").counts["cut_recorded"] == 1
    assert imported(reel_row("R1", left)).counts["changed"] == 0
    assert (fresh(reel).length, fresh(subitem).status) == (min(left, 1394), "shipped")
    assert ledger(reel).count(("shipped", -1000)) == 1


@pytest.mark.parametrize(("answer", "length"), [("apply", 1394), ("skip", 2400)])
def test_a_drop_that_is_not_the_cut_keeps_the_reservation(reserved, answer, length):
    imported(reel_row("R1", 1394), cuts=answer)
    assert (fresh(reserved[0]).length, fresh(reserved[1]).status) == (length, "reserved")


def test_only_the_pieces_that_explain_the_drop_are_recorded(company):
    company.reel(5000)
    long, short = company.subitem(1000), company.subitem(700)
    company.approved()
    imported(reel_row("R1", 4294), cuts="record")
    assert (fresh(long).status, fresh(short).status) == ("reserved", "shipped")


def test_a_drop_that_fits_two_customers_ships_neither(company):
    reel, *_ = company.reel(5000), company.subitem(1000), company.subitem(1000)
    company.approved()
    assert "does not show which" in imported(reel_row("R1", 3994), cuts="record").changes[0].detail
    assert (fresh(reel).length, live().count()) == (5000, 2)


def test_a_drop_far_beyond_the_cut_is_recorded_only_when_named(reserved):
    assert imported(reel_row("R1", 600), cuts="record").counts["left_alone"] == 1
    imported(reel_row("R1", 600), each={"R1": "record"})
    assert ledger(reserved[0])[1:] == [("adjusted", -794), ("shipped", -1000), ("cut_loss", -6)]


def test_a_drop_from_before_the_approval_is_no_cut(company):
    company.reel(2400), company.subitem(1000)
    exported = clock.now()
    company.approved()
    imported(reel_row("R1", 1394), as_of=exported, cuts="record")
    assert (Reel.objects.get().length, live().count()) == (1394, 1)


@pytest.mark.parametrize(
    "row",
    [
        reel_row("R1", 2400, "West"),
        reel_row("R1", 2400, status="on_hold"),
        reel_row("R1", 2400, cable_type="OTHER"),
    ],
)
def test_a_change_that_releases_a_reel_is_a_conflict(reserved, row):
    with pytest.raises(Undecided) as raised:
        imported(row, reel_row("R2", 500), cuts="record")
    assert "releases" in raised.value.questions[0].detail
    assert imported(row, conflicts="skip").counts["left_alone"] == 1
    assert (Reel.objects.count(), CableType.objects.count(), live().count()) == (1, 1, 1)
    imported(row, conflicts="apply")
    assert fresh(reserved[1]).status == "open"


@pytest.mark.parametrize("row", [reel_row("R1", 2390), reel_row("R1", 2400, location="Bay 9")])
def test_a_change_that_the_reservations_survive_is_no_question(reserved, row):
    assert imported(row, conflicts="skip").counts["left_alone"] == 1
    assert imported(row).counts["changed"] == 1
    assert fresh(reserved[1]).status == "reserved"


def test_an_approval_after_the_preview_stops_the_import(company):
    company.reel(2400), company.subitem(1000)
    rows = batch(reel_row("R1", 2400, "West"))
    seen = preview(rows).fingerprint
    company.approved()
    with pytest.raises(Conflict, match="changed since the preview"):
        apply(rows, actor=None, decisions=Decisions(conflicts="apply"), expected=seen)


def test_missing_reels_are_emptied_only_by_a_full_count(company):
    _, missing = company.reel(900), company.reel(800, company.west)
    counted = clock.now()
    received_since = company.reel(700)
    imported(reel_row("R1", 900), as_of=counted)
    assert fresh(missing).length == 800
    with pytest.raises(Undecided, match="West"):
        imported(reel_row("R1", 900), as_of=counted, complete=True)
    imported(reel_row("R1", 900), as_of=counted, complete=True, each={"West": "empty"})
    assert (fresh(missing).length, fresh(received_since).length) == (0, 700)


def test_a_reserved_reel_missing_from_a_full_count_is_not_found_and_never_cut(company):
    _, subitem = company.reel(1005), company.subitem(1000)
    company.approved()
    with pytest.raises(Undecided):
        imported(reel_row("R2", 900), complete=True, cuts="record")
    imported(reel_row("R2", 900), complete=True, cuts="record", conflicts="apply")
    assert fresh(subitem).status == "open"


def test_an_older_file_does_not_bring_back_what_a_full_count_lacks(company):
    earlier = clock.now()
    imported(reel_row("R1", 900), complete=True)
    assert imported(reel_row("R2", 900), as_of=earlier).counts["left_alone"] == 1


def test_queries_do_not_grow_with_the_rows(company, django_assert_max_num_queries):
    rows = [reel_row(f"R{number}", 900) for number in range(300)]
    apply(batch(*rows), actor=None)
    changed = [row._replace(length=800, plant="West", location="Bay", status="on_hold") for row in rows]
    changed[0] = changed[0]._replace(plant="East")
    with django_assert_max_num_queries(150):
        assert apply(batch(*changed), actor=None).counts["changed"] == 300
