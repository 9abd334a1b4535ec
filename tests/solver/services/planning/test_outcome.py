import pytest

from orders.models import SubitemClass
from reelsite.sheets import exports
from solver.services.common.reservations import live
from solver.services.planning import approval
from solver.services.planning.outcome import planned_reels
from solver.services.records.cut_sheets import cut_sheet
from solver.services.records.cutting import record_cuts
from solver.services.records.subitems import cancel_subitems, change_subitem
from solver.services.reports.consistency import audit
from tests.company import fresh


def exported(plan):
    """Of each piece: ordered, shipped, state. Of each reel: length, cut loss, scrap, remnant."""
    cuts, reels = exports.plan(fresh(plan))
    return [(row[3], row[6], row[12]) for row in cuts.rows], [row[3:7] for row in reels.rows]


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize("length", [800, 866, 880, 884, 900, 975])
def test_a_second_plan_for_a_reel_agrees_with_its_cut_sheet(company, length, wide):
    company.reel(2000)
    company.subitem(1000)
    first = company.approved()
    kind = SubitemClass.objects.create(name="Wide", tolerance=10, cut_allowance=10) if wide else None
    company.subitem(length, subitem_class=kind)
    plan = company.plan()
    [seen], ([(_, ships_at, _)], [proposed]) = planned_reels(plan), exported(plan)
    approval.approve(plan, actor=None)
    [sheet] = cut_sheet(live())
    assert (sheet.scrap, sheet.left) == (seen["scrap"], seen["remnant"]) == proposed[2:]
    assert [piece.ship_length for piece in sheet.pieces] == [1000, ships_at]
    assert exported(plan)[1] == [proposed]
    record_cuts(live(), actor=None)
    assert (exported(plan)[1], exported(first)[1], audit()) == ([proposed], [(2000, 6, 0, 994)], [])


def test_what_two_plans_leave_is_offered_to_a_third(company):
    company.reel(2000)
    for length in (1000, 870, 110):
        company.subitem(length)
        assert company.approved().filled == 1


def test_the_export_follows_changed_lengths_cancellations_and_real_lengths(company):
    company.reel(5000)
    cut, changed, cancelled = (company.subitem(length) for length in (600, 500, 400))
    plan = company.approved()
    change_subitem(fresh(changed), actor=None, length=550)
    cancel_subitems([cancelled], actor=None, reason="Not wanted")
    piece = live().get(subitem=cut)
    record_cuts([piece], shipped={piece: 607}, actor=None)
    pieces = [(600, 607, "cut"), (550, 550, "reserved"), (400, 400, "cancelled")]
    assert exported(plan) == (pieces, [(5000, 12, 0, 5000 - 607 - 550 - 12)])
