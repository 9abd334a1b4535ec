import pytest

from solver.models import Cutting

BOTH = [{"subitem": "SO1/1"}, {"subitem": "SO2/1"}]


@pytest.fixture(autouse=True)
def approved(company):
    """600 and 400 from R1 leave 2,000 − 1,000 − 12; R2 goes whole."""
    company.reel(2000, location="A1")
    company.reel(5000, company.west)
    company.subitem(600, customer="Acme", plant=company.east)
    company.subitem(400, plant=company.east)
    company.subitem(5000)
    company.approved()


def test_a_cut_sheet_gives_the_order_of_cuts_and_what_should_be_left(api):
    [sheet] = api.get("cut-sheets/?plant=East")["results"]
    assert (sheet["reel"], sheet["location"], sheet["cut_loss"], sheet["left"]) == ("R1", "A1", 12, 988)
    pieces = [
        (row["subitem"], row["customer"], row["ship_length"], row["left_after"]) for row in sheet["pieces"]
    ]
    assert pieces == [("SO1/1", "Acme", 600, 1394), ("SO2/1", "", 400, 988)]
    assert api.rows(api.get("cut-sheets/?limit=1")["next"], "reel") == ["R2"]


def test_cuts_are_recorded_as_planned_and_only_once(api):
    cuts = [{"reel": "r1", "pieces": BOTH}, {"reel": "R2", "pieces": [{"subitem": "SO3/1"}]}]
    made = api.post("cuts/", 201, cuts=cuts)["cuts"]
    assert [(cut["reel"], cut["left"]) for cut in made] == [("R1", 988), ("R2", 0)]
    assert api.get("cuts/")["results"] == made
    assert api.rows("cut-sheets/", "reel") == []
    assert api.error(409, "POST", "cuts/", {"cuts": cuts})["code"] == "conflict"
    assert api.rows("reels/", "length") == [988, 0]


def test_real_lengths_reach_the_ledger_and_release_what_no_longer_fits(api):
    cut = {"reel": "R1", "pieces": [{"subitem": "SO1/1", "ship_length": 605}], "left": 300}
    assert api.post("cuts/", 201, cuts=[cut])["released"]["subitems"] == ["SO2/1"]
    assert api.rows("ledger/?reel=R1", "change") == [2000, -1089, -605, -6]


@pytest.mark.parametrize(
    ("second", "words"),
    [
        (
            {"reel": "R2", "pieces": [{"subitem": "SO2/1"}]},
            "cuts[1].pieces[0].subitem: SO2/1 is not reserved",
        ),
        ({"reel": "R9", "pieces": [{"subitem": "SO3/1"}], "left": 0}, "not reserved on reel R9"),
        ({"reel": "r1", "pieces": [{"subitem": "SO2/1"}]}, "cuts[1].reel: Reel r1 is given twice"),
        ({"reel": "R2", "pieces": [{"subitem": "SO3/1"}] * 2}, "SO3/1 is given twice"),
        ({"reel": "R2", "pieces": [{"subitem": "SO3/1", "ship_length": 4999}]}, "Rule 1"),
    ],
)
def test_one_bad_cut_records_none(api, second, words):
    cuts = [{"reel": "R1", "pieces": BOTH[:1]}, second]
    assert words in api.error(409, "POST", "cuts/", {"cuts": cuts})["message"]
    assert not Cutting.objects.exists()


def test_an_undone_cut_is_back_on_the_sheet(api):
    [cut] = api.post("cuts/", 201, cuts=[{"reel": "R1", "pieces": BOTH}])["cuts"]
    assert api.post(f"cuts/{cut['id']}/undo/", reason="Wrong reel")["undone_at"]
    assert api.rows("cuts/?undone=false", "id") == []
    assert api.rows("cut-sheets/?reel=R1", "length") == [2000]
