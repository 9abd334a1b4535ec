"""Short stories of a desk beside an ERP, told with files. A question would fail any that does not expect one.

The stories about plans are in planning/test_outcome.py, test_make_list.py and common/test_reservations.py.
"""

from datetime import timedelta
from functools import cached_property

import pytest

from inventory import clock
from inventory.models import Reel
from orders.models import Subitem
from solver.models import Assignment, Cutting, Difference, ErpHabits, ErpLine
from solver.services.books import importing
from solver.services.books.batch import Decisions, Undecided
from solver.services.books.hand_over import make_batch
from solver.services.books.unposted import unposted_movements
from solver.services.common.errors import Conflict
from solver.services.planning import approval
from solver.services.records import cutting, stock
from solver.services.records.cut_sheets import cut_sheet
from solver.services.reports.consistency import audit
from tests.reelsite.sheets.samples import intake

WHY = {"actor": None, "reason": "a test"}


class Desk:
    """Order lines are written "line,length,pieces", and belong to order A unless one is put first."""

    def __init__(self, company):
        self.company = company

    @cached_property
    def due(self):
        """Set by the first file, so that a story which runs past midnight changes no want date."""
        return clock.today() + timedelta(days=9)

    def load(self, kind, header, rows, complete=False, plants=(), cuts="", conflicts="", **how):
        file = intake("\n".join([header, *rows]), kind, full_count=complete, plants=list(plants))
        report = file.apply(None, decisions=Decisions(cuts, conflicts, **how))
        assert audit() == []
        return report

    def reels(self, *rows, more="", **how):
        rows = [f"PULP-600,{row}" for row in rows]
        return self.load("reels", f"cable_type,reel,plant,length{more}", rows, **how)

    def orders(self, *rows, more="", **how):
        rows = [f"PULP-600,{self.due},{row if row[0].isalpha() else f'A,{row}'}" for row in rows]
        return self.load("orders", f"cable_type,want_date,order,line,length,pieces{more}", rows, **how)

    def approve(self):
        if (plan := self.company.plan()).assignments.exists():
            approval.approve(plan, actor=None)

    def begin(self, *lines, reel=4000, cut=0, **how):
        self.reels(f"K1,East,{reel}")
        self.orders(*lines, **how)
        self.approve()
        if cut:
            self.cut(cut)

    def cut(self, count=None, **real):
        pieces = Assignment.objects.filter(state="reserved").order_by("subitem__line", "subitem__piece")
        cutting.record_cuts(pieces[:count], actor=None, **real)

    def lengths(self, *statuses, order="A"):
        pieces = Subitem.objects.filter(order__number=order, status__in=statuses or ["open", "reserved"])
        return sorted(pieces.values_list("length", flat=True))

    def ships(self):
        """All that order A gets, once whatever waits has been planned and cut."""
        if self.lengths("open"):
            self.approve()
        if self.lengths("reserved"):
            self.cut()
        return self.lengths("shipped")

    def stock(self):
        return dict(Reel.objects.filter(length__gt=0).values_list("number", "length"))


@pytest.fixture
def desk(company):
    return Desk(company)


def reel(number="K1"):
    return Reel.objects.get(number=number)


def asked(load, *rows, **how):
    with pytest.raises(Undecided) as raised:
        load(*rows, **how)
    return [(question.name, *question.open.question.answers) for question in raised.value.questions]


# Lines


def test_a_line_that_a_complete_export_lacks_is_cancelled(desk):
    desk.orders("1,700,1", "B,1,400,1")
    desk.orders("1,700,1", complete=True)
    assert (desk.lengths(), desk.lengths("cancelled", order="B")) == ([700], [400])


def test_a_line_that_any_other_export_lacks_is_named(desk):
    desk.orders("1,700,1", "B,1,400,1")
    assert "still to be cut: B/1" in " ".join(desk.orders("1,700,1").notes)
    assert desk.lengths(order="B") == [400]


@pytest.mark.parametrize(("answer", "status"), [("apply", "cancelled"), ("shipped", "shipped")])
def test_a_reserved_line_that_has_gone_is_never_shipped_unasked(desk, answer, status):
    desk.begin("1,700,1")
    assert asked(desk.orders, "B,1,400,1", complete=True, cuts="record") == [
        ("A/1", "apply", "shipped", "skip")
    ]
    desk.orders("B,1,400,1", complete=True, each={"A/1": answer})
    assert desk.lengths(status) == [700]


def test_a_line_that_has_gone_may_have_partly_shipped(desk):
    desk.begin("1,700,3")
    desk.orders("B,1,400,1", complete=True, each={"A/1": "shipped2"})
    assert (desk.lengths("shipped"), desk.lengths("cancelled")) == ([700, 700], [700])


def test_a_reel_that_never_shows_a_cut_taken_to_be_from_it_is_asked_about(desk):
    desk.begin("1,700,1")
    desk.orders("B,1,400,1", complete=True, each={"A/1": "shipped"})
    desk.reels("K1,East,4000")
    assert desk.stock() == {"K1": 3294}
    with clock.set_to(clock.now() + timedelta(days=11)):
        assert asked(desk.reels, "K1,East,4000", "K2,East,50")[0][:3] == ("K1", "file", "ours")
        desk.reels("K1,East,4000", "K2,East,50", each={"K1": "file"})
        assert (desk.stock()["K1"], desk.lengths("shipped")) == (4000, [700])
        assert not unposted_movements()


def test_an_added_piece_does_not_hide_one_that_the_erp_has_shipped(desk):
    desk.begin("1,700,2,0", more=",pieces shipped")
    assert asked(desk.orders, "1,700,3,1", more=",pieces shipped") == [("A/1", "record", "apply", "skip")]
    desk.orders("1,700,3,1", more=",pieces shipped", cuts="record")
    assert (desk.lengths("shipped"), desk.lengths()) == ([700], [700, 700])
    assert desk.ships() == [700] * 3


def test_a_cut_line_with_the_date_of_a_like_line_that_has_gone_may_be_that_line(desk):
    def orders(*rows, **how):
        rows = [f"PULP-600,A,{line},700,2,{clock.today() + timedelta(days=days)}" for line, days in rows]
        return desk.load("orders", "cable_type,order,line,length,pieces,want_date", rows, True, **how)

    desk.reels("K1,East,4000")
    orders((1, 9), (2, 8))
    desk.approve()
    desk.cut(1)
    assert asked(orders, (1, 8)) == [("A", "same", "new")]
    orders((1, 8), each={"A": "same"}, conflicts="apply")
    assert desk.ships() == [700] * 3


def test_a_new_number_is_not_added_unasked_while_a_reel_may_be_either_of_two(desk):
    desk.reels("K1,East,4000")
    desk.orders("1,700,2")
    desk.approve()
    desk.cut(2)
    desk.reels("K1,East,4000", "K2,East,4000")
    stock.hold_reels([reel()], **WHY)
    desk.orders("1,700,2", "B,1,700,1")
    desk.approve()
    desk.cut()
    stock.free_reels([reel()], **WHY)
    # K1 was counted short too, so the closer fit for both is K2's remnant.
    questions = asked(desk.reels, "N1,East,2551", "N2,East,3300", complete=True)
    assert sorted(name for name, *_ in questions) == ["N1", "N2"]


@pytest.mark.parametrize(("answer", "pieces"), [("same", 3), ("fewer", 1)])
def test_a_file_that_has_lost_its_number_of_pieces_cancels_none_unasked(desk, answer, pieces):
    desk.orders("1,700,3")
    file = "orders", "cable_type,order,line,length", ["PULP-600,A,1,700"]
    assert asked(desk.load, *file) == [("A/1", "same", "fewer")]
    desk.load(*file, each={"A/1": answer})
    assert desk.lengths() == [700] * pieces


def test_the_rest_of_a_line_takes_its_new_length(desk):
    desk.begin("1,700,3", cut=2)
    desk.orders("1,950,1")
    assert desk.ships() == [700, 700, 950]


def test_the_rest_of_a_line_is_held(desk):
    desk.begin("1,700,3,open", cut=2, more=",status")
    desk.orders("1,700,1,on hold", more=",status", conflicts="apply")
    assert (desk.ships(), desk.lengths("on_hold")) == ([700, 700], [700])


def test_a_quantity_that_dips_and_recovers(desk):
    for other, pieces in zip("BCD", [4, 2, 4], strict=True):
        desk.orders(f"1,700,{pieces}", f"{other},1,400,1")
    assert (desk.lengths(), Subitem.objects.filter(order__number="A").count()) == ([700] * 4, 4)


def test_a_piece_that_came_back_outlives_an_export_that_has_only_its_shipment(desk, company):
    desk.begin("1,700,2", cut=1)
    back = {"number": "BACK", "length": 680, "plant": company.east}
    cutting.return_piece(Subitem.objects.get(status="shipped"), **back, reopen=True, **WHY)
    desk.orders("1,700,1")
    assert desk.lengths() == [700, 700]


def test_a_finished_line_may_show_no_pieces(desk):
    desk.begin("1,700,2", cut=2)
    desk.orders("1,700,0", "B,1,400,1")
    assert (desk.lengths(), desk.lengths(order="B")) == ([], [400])


@pytest.mark.parametrize(
    ("cut", "lines", "shipped"),
    [
        (0, ["10,700,1", "20,950,1"], [700, 950]),
        (1, ["10,700,1", "20,950,1"], [700, 950]),
        (1, ["1,950,1", "2,350,1"], [350, 700, 950]),
    ],
)
def test_renumbered_lines_ship_once(desk, cut, lines, shipped):
    desk.begin("1,700,1", "2,950,1", cut=cut)
    desk.orders(*lines, complete=True)
    assert desk.ships() == shipped


def test_a_partly_cut_line_with_a_new_number_and_a_new_length_is_asked_about(desk):
    ErpHabits(quantity="original").save()
    desk.begin("1,700,3", cut=1)
    assert asked(desk.orders, "10,500,3", complete=True) == [("A", "same", "new")]
    desk.orders("10,500,3", complete=True, each={"A": "same"})
    assert desk.ships() == [500, 500, 700]


def test_a_cut_can_be_undone_on_a_line_as_the_upgrade_leaves_it(desk):
    desk.begin("1,700,1", cut=1)
    ErpLine.objects.update(fields={}, pieces={str(Subitem.objects.get().pk): {"length": "700"}})
    cutting.undo_cut(Cutting.objects.get(), **WHY)
    assert desk.lengths("reserved") == [700]


def test_an_undone_piece_keeps_its_length_on_a_line_whose_pieces_always_differed(desk):
    desk.reels("K1,East,4000")
    desk.load(
        "orders",
        "cable_type,want_date,order,line,piece_number,length",
        [f"PULP-600,{desk.due},A,1,{piece}" for piece in ("1,900", "2,600")],
    )
    desk.approve()
    desk.cut()
    cutting.undo_cut(Cutting.objects.get(), **WHY)
    assert desk.lengths() == [600, 900]


def test_a_piece_whose_cut_is_undone_takes_the_length_that_its_line_has_since_been_given(desk):
    ErpHabits(quantity="original").save()
    desk.begin("1,700,2", cut=1)
    desk.orders("1,500,2")
    cutting.undo_cut(Cutting.objects.get(), **WHY)
    assert desk.lengths() == [500, 500]
    desk.orders("1,500,2", "B,1,400,1")
    assert desk.lengths() == [500, 500]


def test_a_rise_that_hides_a_booked_cut_is_asked_about_once_it_is_overdue(desk):
    with clock.set_to(clock.now() - timedelta(days=11)):
        ErpHabits(quantity="left").save()
        desk.begin("1,700,2", cut=1)
        desk.reels("K1,East,3300")
        desk.orders("1,700,2")
    assert asked(desk.orders, "1,700,2") == [("A/1", "booked", "unbooked")]
    desk.orders("1,700,2", each={"A/1": "booked"})
    assert desk.ships() == [700] * 3


def test_a_new_length_that_still_fits_keeps_its_reel(desk):
    desk.begin("1,700,1")
    desk.orders("1,760,1")
    [sheet] = cut_sheet(Assignment.objects.all())
    assert (sheet.reel, [piece.ship_length for piece in sheet.pieces]) == (reel(), [760])


def test_a_linkups_label_is_free_once_its_last_member_has_shipped(desk):
    desk.begin("1,700,1,L", "2,700,1,L", reel=1500, cut=2, more=",linkup")
    desk.reels("W1,West,2500")
    desk.orders("B,1,950,1,L", "B,2,950,1,L", more=",linkup")
    desk.approve()
    assert desk.lengths("reserved", order="B") == [950, 950]


def test_a_partly_shipped_status_leaves_the_rest_to_cut(desk):
    desk.begin("1,700,3,Open", cut=1, more=",status")
    desk.orders("1,700,3,Partially shipped", more=",status")
    assert desk.lengths() == [700, 700]


@pytest.mark.parametrize(
    ("column", "line", "left"),
    [
        ("Qty shipped", "1,700,4,3", [700]),
        ("Open pieces", "1,700,4,1", [700]),
        ("Remaining", "1,2500,1,900", [900]),
        ("Outstanding length", "1,2500,1,900", [900]),
    ],
)
def test_a_column_says_what_is_left(desk, column, line, left):
    desk.orders(line, more=f",{column}")
    assert desk.lengths() == left


# Reels


def test_one_plants_count_says_nothing_of_another(desk):
    desk.reels("E1,East,600", "E2,East,250", "W1,West,1200")
    desk.orders("1,1190,1")
    desk.approve()
    assert asked(desk.reels, "E1,East,600", complete=True, cuts="record") == [("West", "empty", "skip")]
    desk.reels("E1,East,600", complete=True, plants=["East"], cuts="record")
    assert (desk.stock(), desk.lengths("reserved")) == ({"E1": 600, "W1": 1200}, [1190])


@pytest.mark.parametrize(("cut", "how"), [(1, {}), (0, {"complete": True, "cuts": "record"})])
def test_a_remnant_with_a_new_number_is_in_stock_once(desk, cut, how):
    desk.begin("1,700,1", cut=cut)
    desk.reels("K1-A,East,3294", **how)
    assert (desk.stock(), desk.lengths("shipped")) == ({"K1-A": 3294}, [700])


def test_two_remnants_that_fit_the_same_two_reels_are_both_asked_about(desk):
    desk.reels("K1,East,1000", "K2,East,1002")
    desk.orders("1,700,2")
    desk.approve()
    desk.cut()
    report = desk.reels("77,East,298", "78,East,299", complete=True, later=True)
    assert ([it.name for it in report.new_differences], desk.stock()) == (
        ["77", "78"],
        {"K1": 294, "K2": 296},
    )


def test_two_plants_can_use_one_number(desk):
    desk.reels("K1,East,4000")
    desk.load("reels", "reel,cable_type,plant,length", ["K1,OPTIC,West,1700"])
    found = Reel.objects.order_by("pk").values_list("plant__name", "cable_type__name", "length")
    assert list(found) == [("East", "PULP-600", 4000), ("West", "OPTIC", 1700)]


def test_a_drum_is_filled_again(desk):
    desk.begin("1,1195,1", reel=1200, cut=1)
    desk.reels("K1,East,0")
    desk.reels("K1,East,1200", "K2,East,300")
    assert desk.stock() == {"K1": 1200, "K2": 300}


def test_a_reel_that_turns_up_is_still_on_hold(desk):
    desk.reels("K1,East,4000", "K2,East,300")
    stock.hold_reel(reel(), **WHY)
    desk.reels("K2,East,300", complete=True)
    assert desk.stock() == {"K2": 300}
    desk.reels("K1,East,4000", "K2,East,280", complete=True)
    assert (reel().status, reel().length) == ("on_hold", 4000)


def test_an_export_that_lags_puts_nothing_back_and_an_undo_only_its_cut(desk):
    desk.begin("1,700,1")
    stock.adjust_reels({reel(): 3980}, **WHY)
    desk.cut()
    desk.reels("K1,East,4000", "K2,East,300")
    assert reel().length == 3274
    cutting.undo_cut(Cutting.objects.get(), **WHY)
    assert reel().length == 3980


def test_a_new_export_counts_though_it_is_the_same_as_an_earlier_one(desk):
    for status in ("available", "on hold", "available"):
        desk.reels(f"K1,East,4000,{status}", more=",status")
    assert reel().status == "available"


def test_an_allocated_reel_keeps_its_reservation(desk):
    desk.begin("1,700,1")
    desk.reels("K1,East,4000,Allocated", more=",status")
    assert desk.lengths("reserved") == [700]


# Cuts that both sides book


@pytest.mark.parametrize("stock_first", [True, False])
def test_one_of_two_pieces_is_cut_in_the_erp(desk, stock_first):
    desk.begin("1,700,2")
    for load, row in [(desk.orders, "1,700,1"), (desk.reels, "K1,East,3294")][:: -1 if stock_first else 1]:
        load(row, cuts="record")
    assert (desk.lengths(), desk.stock()) == ([700], {"K1": 3294})


def test_the_erp_ships_from_another_reel(desk):
    desk.begin("1,700,1")
    desk.reels("K2,East,4000")
    desk.orders("1,700,1,shipped", more=",status", cuts="record")
    desk.reels("K1,East,4000", "K2,East,3294", complete=True)
    assert (desk.stock(), Assignment.objects.get(state="cut").reel) == ({"K1": 4000, "K2": 3294}, reel("K2"))


def test_a_measured_remnant_outranks_a_calculated_one(desk):
    desk.begin("1,700,1")
    desk.cut(left={reel(): 3100})
    desk.reels("K1,East,3300")
    assert desk.stock() == {"K1": 3100}


def test_a_drop_that_is_not_the_cut_does_not_take_a_recorded_cut_off_twice(desk):
    desk.begin("1,700,1", "2,300,1", cut=1)
    desk.reels("K1,East,3700", cuts="apply", later=True)
    assert (Difference.objects.get().safe_length, desk.stock()) == (2994, {"K1": 3294})


def test_an_undo_after_a_recount_asks_what_is_on_the_reel(desk):
    desk.begin("1,700,1", cut=1)
    stock.adjust_reels({reel(): 4000}, **WHY)
    with pytest.raises(Conflict, match="K1 has been counted since"):
        cutting.undo_cut(Cutting.objects.get(), **WHY)
    cutting.undo_cut(Cutting.objects.get(), length=4000, **WHY)
    assert (desk.stock(), audit()) == ({"K1": 4000}, [])


def test_a_drop_that_was_applied_is_not_taken_off_again_when_its_line_ships(desk):
    desk.begin("1,700,1")
    desk.reels("K1,East,3150", cuts="apply")
    desk.orders("1,700,1,shipped", more=",status", cuts="record")
    assert asked(desk.reels, "K1,East,3150") == [("K1", "file", "ours")]
    desk.reels("K1,East,3150", each={"K1": "file"})
    assert (desk.stock(), desk.reels("K1,East,3150").counts["unchanged"]) == ({"K1": 3150}, 1)


def test_a_lower_quantity_is_not_taken_for_a_cut_that_the_stock_export_lacks(desk):
    with clock.set_to(clock.now() - timedelta(hours=1)):
        desk.begin("1,700,3", cut=1)
    desk.reels("K1,East,4000")
    assert asked(desk.orders, "1,700,2") == [("A/1", "booked", "unbooked")]


def test_a_renumbered_order_with_two_questions_waits_whole_and_keeps_each_answer(desk):
    desk.begin("1,700,1", "2,950,1", "3,300,1")
    desk.orders("10,300,1", complete=True, later=True)
    assert (Difference.objects.count(), cut_sheet(Assignment.objects.all())) == (2, [])
    for _ in range(2):
        importing.answer(Difference.objects.earliest("pk"), "apply", actor=None)
    assert (Difference.objects.count(), Subitem.objects.get(status="reserved").label) == (0, "A/10")


def test_a_partly_cut_line_that_becomes_like_a_closed_one_is_asked_about(desk):
    desk.begin("1,300,2", "2,450,1", cut=1)
    assert asked(desk.orders, "1,450,2", complete=True)[0][0] == "A"


def undone_after_it_was_handed_over(desk):
    desk.begin("1,700,1", cut=1)
    make_batch(actor=None)
    cutting.undo_cut(Cutting.objects.get(), **WHY)
    make_batch(actor=None)


def test_a_cut_and_its_undo_wait_for_no_export_and_explain_no_later_loss(desk):
    with clock.set_to(clock.now() - timedelta(days=11)):
        undone_after_it_was_handed_over(desk)
    assert not unposted_movements()
    desk.reels("K1,East,4000")
    desk.reels("K1,East,3300", cuts="apply")
    assert desk.stock() == {"K1": 3300}


def test_a_loss_that_was_taken_for_an_undone_cut_is_asked_about_once_it_is_overdue(desk):
    with clock.set_to(clock.now() - timedelta(days=11)):
        undone_after_it_was_handed_over(desk)
        desk.reels("K1,East,3300")
    assert asked(desk.reels, "K1,East,3300")[0][:3] == ("K1", "file", "ours")


@pytest.mark.parametrize(("in_stock", "questions"), [(4000, 0), (3300, 1)])
def test_which_of_two_like_lines_is_left_is_asked_only_if_the_cut_may_be_booked(desk, in_stock, questions):
    with clock.set_to(clock.now() - timedelta(hours=1)):
        desk.begin("1,700,1", "2,700,1", cut=1)
    desk.reels(f"K1,East,{in_stock}")
    desk.orders("1,700,1", complete=True, conflicts="apply", later=True)
    assert Difference.objects.count() == questions


def test_a_lower_ordered_quantity_is_not_won_back_by_a_cut_in_the_erp(desk):
    ErpHabits(quantity="original").save()
    desk.begin("1,700,3")
    desk.orders("1,700,2", conflicts="apply")
    desk.reels("K1,East,3300", cuts="record")
    desk.orders("1,700,2")
    assert desk.ships() == [700, 700]
