from datetime import date, timedelta

import pytest

from inventory import clock
from inventory.models import Reel, Site
from reelsite.sheets import layouts
from reelsite.sheets.models import Layout
from reelsite.sheets.reading import Kind, SheetError
from tests.reelsite.sheets.samples import ORDERS, REELS, intake, workbook


@pytest.mark.parametrize(
    ("cell", "chosen", "unit", "length"),
    [("900", "", "ft", 900), ("0.9 km", "", "m", 900), ("900 m", "ft", "ft", 2952)],
)
def test_the_first_import_proposes_the_files_unit(db, cell, chosen, unit, length):
    intake(f"{REELS}R1,A,East,{cell}\n", site_unit=chosen).apply(None)
    assert (Site.load().unit, Reel.objects.get().length) == (unit, length)


def test_a_file_imported_before_may_be_old_so_it_adds_no_cable_unasked(company):
    monday, tuesday = REELS + "R1,A,East,900\n", REELS + "R1,A,East,800\n"
    for content in (monday, tuesday):
        intake(content).apply(None)
    assert "may be an old one" in intake(monday).preview().unanswered[0].detail
    intake(monday, as_of=clock.now()).apply(None)
    assert Reel.objects.get().length == 900


def test_a_file_from_a_clock_that_runs_fast_is_as_of_now(company):
    assert intake(REELS, saved_at=clock.now() + timedelta(hours=1)).preview().as_of <= clock.now()


def test_metres_with_no_unit_are_not_taken_for_a_site_in_feet(company):
    reels = [company.reel(feet) for feet in (1000, 2000, 3000)]
    content = REELS + "".join(f"{reel},PULP-600,East,{reel.length * 0.3048}\n" for reel in reels)
    with pytest.raises(SheetError, match="look like the known reels' in m"):
        intake(content).preview()
    assert intake(content, choices={"unit": "m"}).preview().counts["unchanged"] == 3
    assert intake(content, choices={"unit": "ft"}).preview().counts["changed"] == 3


def test_the_sites_date_order_settles_dates(company):
    Site.objects.update(date_order="dmy")
    assert intake(ORDERS + "SO,1,A,900,02/03/2027\n", "orders").sheet.rows[0].want_date == date(2027, 3, 2)


def test_a_fault_found_in_the_comparison_names_the_files_header(company):
    with pytest.raises(SheetError, match='row 2, column "Drum"'):
        intake(f"Drum,Item,Site,Length\n{'9' * 101},A,East,900\n").preview()


def test_a_layout_survives_a_new_column_without_hiding_it(db):
    headers = ["order", "line", "cable_type", "Quantity", "want_date"]
    layouts.remember(Kind.ORDERS, headers, {"columns": {"length": "Quantity", "linkup": "", "status": ""}})
    assert layouts.recall(Kind.ORDERS, [*headers, "Link"])["columns"] == {"length": "Quantity", "status": ""}
    assert layouts.recall(Kind.ORDERS, ["SO", "Item", "Quantity", "Due"]) == {}


def test_a_remembered_length_does_not_hide_a_new_column_of_what_is_left(db):
    layouts.remember(Kind.REELS, REELS.strip().split(","), {"columns": {"length": "length"}})
    assert intake(REELS.strip() + ",Remaining\nR1,A,East,5000,900\n").sheet.rows[0].length == 900


def test_a_remembered_unit_gives_way_to_one_that_the_file_states(company):
    layouts.remember(Kind.REELS, REELS.strip().split(","), {"unit": "m"})
    plain = intake(REELS + "R1,A,East,900\n")
    assert (plain.sheet.rows[0].length, plain.notes) == (2952, ["As last chosen for these headers: unit m."])
    assert intake(f"Lengths in feet\n{REELS}R1,A,East,900\n").sheet.rows[0].length == 900


UNKNOWN = "reel,cable_type,plant,length,Residuo\nR1,A,East,900,200\nR2,A,East,800,800\n"


def test_an_answer_is_asked_for_once_until_it_is_forgotten(company):
    intake(UNKNOWN, choices={"ignore": ["Residuo"]}).apply(None)
    again = intake(UNKNOWN)
    assert again.sheet.rows[0].length == 900
    assert again.notes[0] == 'As last chosen for these headers: "Residuo" changes nothing.'
    assert intake(UNKNOWN, choices={"columns": {"length": "Residuo"}}).sheet.rows[0].length == 200
    with pytest.raises(SheetError, match="Residuo"):
        intake(UNKNOWN, choices={"afresh": True}).preview()


def test_a_field_that_release_1_0_had_no_column_for_does_not_hide_one_now(company):
    headers = ["reel", "cable_type", "plant", "length", "Estado"]
    columns = {key: key for key in headers[:4]} | {"unit": "", "status": "", "hold": "", "location": ""}
    Layout.objects.create(kind="reels", headers=sorted(map(str.lower, headers)), choices={"columns": columns})
    with pytest.raises(SheetError, match='"Estado" may be a status'):
        intake(",".join(headers) + "\nR1,A,East,900,libre\nR2,A,East,900,bloqueado\n").preview()


def test_with_no_plant_column_it_is_the_one_plant(db):
    intake(REELS + "R1,A,East,900\n").apply(None)
    placeless = intake("reel,cable_type,length\nR2,A,900\n")
    assert placeless.sheet.rows[0].plant == "East"
    assert "taken to be at East" in placeless.notes[-1]


def test_of_several_plants_an_answer_holds_only_for_files_of_the_same_reels(company):
    east, west = "reel,cable_type,length\nE1,A,900\n", "reel,cable_type,length\nW1,A,900\n"
    intake(east, choices={"plant": "East"}).apply(None)
    assert [row.plant for row in intake(east + "E2,A,700\n").sheet.rows] == ["East", "East"]
    with pytest.raises(SheetError, match="--plant West"):
        intake(west).preview()


def test_a_count_with_no_plant_column_leaves_other_plants_alone(company):
    intake(REELS + "E1,A,East,900\nE2,A,East,900\nW1,A,West,900\n").apply(None)
    intake("reel,cable_type,length\nE1,A,900\n", choices={"plant": "East"}, full_count=True).apply(None)
    assert dict(Reel.objects.values_list("number", "length")) == {"E1": 900, "E2": 0, "W1": 900}


def test_a_reel_at_a_customer_is_emptied_where_it_was(company):
    intake(REELS + "R1,A,West,900\n").apply(None)
    content = REELS + "R1,A,Customers,900\nR2,A,Customers,500\n"
    intake(content, choices={"means": {"customers": "empty"}}).apply(None)
    assert list(Reel.objects.values_list("number", "plant__name", "length")) == [("R1", "West", 0)]


def test_a_new_column_does_not_take_a_name_from_the_one_that_was_chosen(company):
    chosen = {"columns": {"reel": "Matricola", "cable_type": "Cavo"}}
    intake("Matricola,Cavo,Plant,Length,Bin,Notes\nR1,A,East,900,,\n", choices=chosen).apply(None)
    later = "Matricola,Cavo,Plant,Length,Bin,Notes,Lot,Description\nR1,A,East,900,,,L7,Copper\n"
    [row] = intake(later).sheet.rows
    assert (row.reel, row.cable_type, row.lot) == ("R1", "A", "L7")


def test_a_corrected_word_stays_corrected_when_the_columns_change_back(company):
    plain, wider = (f"{REELS.strip()},Status{more}\nR1,A,East,900,Z3\n" for more in ("", ",Notes"))
    intake(plain, choices={"means": {"Status:Z3": "available"}}).apply(None)
    intake(wider, choices={"means": {"Status:Z3": "on_hold"}}).apply(None)
    assert intake(plain).sheet.rows[0].status == "on_hold"


def test_a_status_that_is_new_among_remarks_counts_as_the_first_did(company):
    content = f"{REELS.strip()},Notes\nR1,A,East,900,{{}}\nR2,A,East,700,by the door\n"
    means = {"Notes:scrapped": "empty", "Notes:*": "available"}
    intake(content.format("Scrapped"), choices={"means": means}).apply(None)
    assert [row.status for row in intake(content.format("Quarantine")).sheet.rows] == ["on_hold", None]


def test_a_site_that_knows_its_cables_by_name_keeps_them_beside_a_code(company):
    content = "Reel,Product Name,Item,Plant,Length\nR1,{},100234,East,900\n"
    assert intake(content.format("PULP-600")).sheet.rows[0].cable_type == "PULP-600"
    assert intake(content.format("Another")).sheet.rows[0].cable_type == "100234"


def test_a_flag_on_units_is_used_again_only_for_a_file_that_would_ask(company):
    intake(REELS + "R1,A,East,2.5\n", choices={"unit": "kft"}).apply(None)
    intake(REELS + "R2,A,East,1.5\n").apply(None)
    intake(REELS + "R3,A,East,900\n").apply(None)
    intake(REELS + "R4,A,East,0.5\n").apply(None)
    assert list(Reel.objects.order_by("number").values_list("length", flat=True)) == [2500, 1500, 900, 500]


def test_a_sheet_is_remembered_while_it_is_the_only_one_chosen_of_the_same_sheets(company):
    def book(*names):
        return workbook(**{name: [REELS.strip().split(","), [name, "A", "East", 900]] for name in names})

    intake(book("Now", "Old"), choices={"sheet": "Now"}).apply(None)
    intake(book("Now", "Old")).apply(None)
    assert [row.reel for row in intake(book("Now", "Old")).sheet.rows] == ["Now"]
    with pytest.raises(SheetError, match="--sheet Next"):
        intake(book("Now", "Old", "Next")).preview()
    intake(book("Now", "Old"), choices={"sheet": "Old"}).apply(None)
    with pytest.raises(SheetError, match="--sheet Now"):
        intake(book("Now", "Old")).preview()


def test_prices_are_in_the_sites_currency(company):
    Site.objects.update(currency="USD")
    with pytest.raises(SheetError, match="--means Currency:EUR=skip"):
        intake("Item,Price,Currency\nA,4,EUR\n", "prices").preview()
