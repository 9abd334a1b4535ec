from datetime import timedelta

from inventory import clock
from solver.engine.remedies import RemedyKind, unfilled_groups
from solver.services.planning import approval, editing
from solver.services.planning.make_list import remedies_for, this_week
from solver.services.records import stock, subitems
from solver.services.running.what_if import Changes, start_what_if


def to_make():
    return [(line.plant, line.length, line.subitem) for line in this_week().lines]


def remedies(plan):
    problem = plan.pinned_problem()
    [shortfall] = remedies_for(plan, problem, unfilled_groups(problem, plan.choice))
    return {remedy.kind: remedy.sentence for remedy in shortfall.remedies}


def test_making_the_list_fills_everything_at_the_next_run(company):
    company.reel(1000, company.west)
    company.subitem(900, linkup="L")
    company.subitem(1700, linkup="L")
    company.subitem(2500, lateness=2)
    company.approved()
    assert to_make() == [("East", 2500, "SO3/1"), ("West", 1700, "SO2/1")]
    company.reel(2500, company.east)
    company.reel(1700, company.west)
    assert company.plan().unfilled == 0
    assert to_make() == []


def test_only_the_newest_plan_that_stands_counts(company):
    company.subitem(2500)
    plan = company.plan()
    company.finish(start_what_if(plan, Changes(added_reels=[("East", 2500)]), actor=company.user).run)
    with clock.set_to(clock.now() - timedelta(weeks=1)):
        backdated = company.plan()
    assert to_make() == [("East", 2500, "SO1/1")]
    for rejected in (plan, backdated):
        approval.reject(rejected, actor=company.user, reason="No")
    assert this_week().plans == 0


def test_a_cancelled_subitem_leaves_the_list_at_once(company):
    subitem = company.subitem(2500)
    company.plan()
    subitems.cancel_subitems([subitem], actor=company.user, reason="Withdrawn")
    assert to_make() == []


def test_a_subitem_unassigned_by_hand_needs_no_reel(company):
    company.reel(1000)
    company.subitem(900)
    editing.unassign(company.plan(), "SO1/1", revision=None, actor=company.user)
    assert to_make() == []
    assert this_week().nothing_to_make[0].in_stock == ["SO1/1"]


def test_a_reel_on_hold_is_offered(company):
    stock.hold_reels([company.reel(1000)], actor=company.user, reason="Retest")
    company.subitem(900)
    assert remedies(company.plan())[RemedyKind.RELEASE] == "Release held reel R1 (1,000 ft) at East."


def test_a_reserved_reel_is_never_offered_for_moving(company):
    company.reel(3000, company.west)
    company.subitem(600)
    company.approved()
    company.reel(4000, company.west)
    company.subitem(900, plant=company.east)
    assert remedies(company.plan())[RemedyKind.TRANSFER] == "Move reel R2 (4,000 ft) from West to East."


def test_the_list_follows_a_changed_length_and_a_reel_that_arrives(company):
    company.reel(1000)
    fitting, long = company.subitem(900), company.subitem(4500)
    company.plan()
    assert to_make() == [("East", 4500, "SO2/1")]
    subitems.change_subitem(long, actor=company.user, length=5200)
    assert to_make() == [("East", 5200, "SO2/1")]
    subitems.change_subitem(fitting, actor=company.user, length=1200)
    assert sorted(to_make()) == [("East", 1200, "SO1/1"), ("East", 5200, "SO2/1")]
    company.reel(5200)
    assert len(to_make()) == 1


def test_cable_that_a_proposed_plan_uses_is_not_counted_again_after_a_change(company):
    company.reel(1000)
    company.subitem(900, lateness=1)
    second = company.subitem(950)
    company.plan()
    subitems.change_subitem(second, actor=company.user, length=800)
    company.subitem(7000)  # No plan has seen it.
    assert to_make() == [("East", 800, "SO2/1")]


def test_a_piece_that_loses_its_reel_joins_the_list(company):
    reel = company.reel(1000)
    company.subitem(900)
    company.approved()
    stock.adjust_reels({reel: 800}, actor=company.user, reason="Measured")
    assert to_make() == [("East", 900, "SO1/1")]


def test_room_that_moving_another_piece_would_make_is_gone_once_that_is_reserved(company):
    company.reel(600), company.reel(1000)
    company.subitem(500), company.subitem(900)
    plan = editing.unassign(company.plan(), "SO2/1", revision=None, actor=None)
    plan = editing.move(plan, "SO1/1", "R2", revision=None, actor=None)
    assert (to_make(), list(remedies(plan))) == ([], [RemedyKind.ASSIGN])
    plan = approval.approve(plan, actor=None)
    assert (to_make(), list(remedies(plan))) == ([("East", 900, "SO2/1")], [RemedyKind.MAKE])


def test_a_pinned_piece_keeps_its_cable_after_a_change_though_it_is_not_due(company):
    company.reel(1000)
    early = company.subitem(900, lateness=-2, forced=True)
    company.subitem(950)
    plan = editing.pin(company.plan(), "SO1/1", revision=None, actor=None)
    subitems.change_subitem(early, actor=None, forced=False)
    assert (to_make(), list(remedies(plan))) == ([("East", 950, "SO2/1")], [RemedyKind.MAKE])


def test_there_is_no_remedy_for_what_has_been_cancelled_or_changed_since_the_plan(company):
    cancelled, longer = company.subitem(900), company.subitem(800)
    plan = company.plan()
    subitems.cancel_subitems([cancelled], actor=None, reason="Withdrawn")
    subitems.change_subitem(longer, actor=None, length=850)
    problem = plan.pinned_problem()
    [shortfall] = remedies_for(plan, problem, unfilled_groups(problem, plan.choice))
    assert (shortfall.subitems, shortfall.remedies) == (("SO2/1",), ())
    assert shortfall.obstacle.startswith(f"Its order has changed since {plan}.")
