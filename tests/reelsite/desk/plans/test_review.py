import re
from dataclasses import replace

import pytest
from django.urls import reverse

from reelsite.desk.plans import review
from reelsite.desk.plans.layout import draw, lay_out
from solver.engine.plan import make_plan
from solver.engine.search import Stop
from solver.engine.solving import solve
from solver.engine.synthetic import synthetic_problem
from solver.models import Plan, RunSettings
from solver.services.planning import editing, plans
from solver.services.records import stock, subitems
from solver.services.running import runs
from tests.reelsite.desk.reading import press, queries, read

MARKUP = "<b>\"x\" & 'y'</b>"


def beside_a_worse_constructive_plan(company, **outcome):
    """900 ft ships whole from R1; the plan beside it cuts it from R2."""
    company.reel(900), company.reel(3000), company.subitem(900)
    problem = company.plan().pinned_problem()
    worse = make_plan(problem, {"SO1/1": "R2"}, "constructive")
    better = replace(make_plan(problem, {"SO1/1": "R1"}, "optimize", **outcome), constructive=worse)
    return plans.store_plan(runs.run_now(actor=None).jobs.get(), better, rate_scale=1)


def test_totals_are_in_the_staffs_words(client, login, company):
    login("viewer")
    company.reel(1110)
    company.subitem(1000, lateness=2)
    page = read(client, "plan", company.plan().pk)
    assert "Filled 1 of 1 due subitems Late 1 all filled Length filled 1,000 ft" in page
    assert "Reels handled 1 1 emptied Waste 110 ft 0 cut loss, 10 shipped over, 100 scrap" in page


def test_each_reel_is_drawn_with_its_marks_and_what_is_left(client, login, company):
    login("viewer")
    company.reel(3000)
    company.subitem(1000, lateness=1, linkup="L1")
    company.subitem(500, forced=True, linkup="L1")
    html = client.get(reverse("plan", args=[company.plan().pk])).text
    assert (
        "3,000 ft: SO1/1, 1,000 ft, late, linkup; cut loss 6 ft; "
        "SO2/1, 500 ft, forced, late, linkup; cut loss 6 ft; remnant 1,488 ft"
    ) in html


def test_the_piece_that_takes_the_reels_end_has_no_cut_after_it(client, login, company):
    login("viewer")
    company.reel(1006), company.subitem(500), company.subitem(500)
    html = client.get(reverse("plan", args=[company.plan().pk])).text
    assert '"1,006 ft: SO1/1, 500 ft; cut loss 6 ft; SO2/1, 500 ft"' in html


def test_each_unassigned_subitem_has_its_reason_and_the_most_urgent_is_first(client, login, company):
    login("viewer")
    company.reel(2400)
    company.subitem(2600), company.subitem(2700, forced=True), company.subitem(900, lateness=-2)
    plan = company.plan()
    page = read(client, "plan", plan.pk)
    assert [row.detail in page for row in plan.unassigned.all()] == [True] * 3
    assert page.index("No reel long enough Forced SO2/1") < page.index("No reel long enough SO1/1")
    assert "1 more is not due yet Not due yet Due in 2 weeks SO3/1" in page
    assert "What would fix it" in page


def test_each_assigned_subitem_says_why_this_reel(client, login, company):
    login("viewer")
    company.reel(900), company.reel(300), company.subitem(900)
    assert "No other reel has 900 ft." in read(client, "plan", company.plan().pk)


def test_a_real_search_shows_its_proof(client, login, company):
    login("viewer")
    RunSettings.objects.update(method="optimize")
    company.reel(900), company.subitem(900)
    plan = company.plan()
    assert "Proved best: no plan does better" in read(client, "plan", plan.pk)
    assert "Proved best" not in read(client, "plan", plan.constructive_id)


def test_a_part_proof_gives_the_bound_and_why_the_search_stopped(client, login, company):
    login("viewer")
    bounds = {"forced": 0, "service": 1, "shutdown": 0, "footage": 950}
    plan = beside_a_worse_constructive_plan(company, bounds=bounds, stop=Stop.TIME_LIMIT)
    page = read(client, "plan", plan.pk)
    assert "Proved best on 1 of 9 goals, down to service. The search used all its time." in page
    assert "Service, proved best 1 1" in page
    assert "Length filled at most 950 ft 900 ft" in page


def test_each_of_the_two_plans_is_compared_with_the_other(client, login, company):
    login("viewer")
    plan = beside_a_worse_constructive_plan(company)
    assert "Against the first draft Better: 1 more whole-reel match Better: 6 ft less waste" in read(
        client, "plan", plan.pk
    )
    assert "Against the improved plan Worse: 1 fewer whole-reel match" in read(
        client, "plan", plan.constructive_id
    )


def test_staff_can_take_the_constructive_plan(client, login, company):
    login("approver")
    plan = beside_a_worse_constructive_plan(company)
    press(client, "plan-approve", plan.constructive_id, revision=1)
    assert f"{plan.constructive} was approved instead." in read(client, "plan", plan.pk)
    assert plan.constructive.assignments.get().state == "reserved"


def test_a_stale_plan_says_what_changed_and_offers_to_solve_again_with_its_pins(client, login, company):
    login("approver")
    held = company.reel(900)
    company.reel(2000), company.subitem(900), company.subitem(1500)
    plan = editing.pin(company.plan(), "SO2/1", revision=1, actor=None)
    stock.hold_reel(held, actor=None, reason="Damp")
    response = client.get(reverse("plan", args=[plan.pk]))
    assert "Reel R1 is now on hold." in response.text
    assert "Solve again, keeping the pins" in response.text
    assert reverse("plan-approve", args=[plan.pk]) not in response.text

    press(client, "plan-solve-again", plan.pk)
    assert "is being solved again" in read(client, "plan", plan.pk)
    again = company.finish(plan.later_jobs.get().run)
    assert again.pins == {"SO2/1": "R2"}
    assert f"There is a newer plan for PULP-600: {again}." in read(client, "plan", plan.pk)


def test_a_pin_that_was_dropped_is_listed(client, login, company):
    login("viewer")
    reel, _ = company.reel(900), company.subitem(900)
    plan = editing.pin(company.plan(), "SO1/1", revision=1, actor=None)
    stock.hold_reel(reel, actor=None, reason="Damp")
    again = company.finish(runs.solve_again(plan, actor=None))
    assert f"Pins that could not be kept {again.dropped_pins[0]}" in read(client, "plan", again.pk)


def test_forcing_an_unfilled_subitem_offers_to_solve_again(client, login, company):
    login("planner")
    company.reel(900), company.subitem(900, lateness=1)
    waiting = company.subitem(800)
    plan = company.plan()
    subitems.change_subitem(waiting, actor=None, forced=True)
    assert "and without a reel in it: SO2/1. Solve again" in read(client, "plan", plan.pk)


def test_a_large_plan_is_paged_searched_and_opened_at_a_subitem(client, login, company, monkeypatch):
    login("viewer")
    monkeypatch.setattr(review, "REELS_A_PAGE", 2)
    for length in (600, 700, 800, 900):
        company.reel(length)
        last = company.subitem(length, customer=f"Customer {length}")
    address = reverse("plan", args=[company.plan().pk])

    def reels(**query):
        return [row.reel.id for row in client.get(address, query).context["reels"]]

    assert reels() == ["R1", "R2"]
    assert reels(page=2) == reels(page=99) == reels(show=last.pk) == ["R3", "R4"]
    assert reels(find="customer 700") == reels(find="so2/") == reels(find="r2") == ["R2"]
    assert reels(find="nothing") == []


def test_a_plan_read_just_before_a_colleagues_edit_is_laid_out_as_it_was(company):
    company.reel(900), company.subitem(900)
    as_read = company.plan()
    editing.unassign(as_read, "SO1/1", revision=1, actor=None)
    reels, waiting = lay_out(as_read, as_read.pinned_problem())
    assert ([row.reel.id for row in reels], waiting) == (["R1"], [])


@pytest.mark.parametrize("seed", range(3))
def test_a_bar_adds_up_to_its_reel_and_shows_the_plan_files_lengths(seed):
    plan = solve(synthetic_problem(seed, subitems=30, reels=25, classes=4), "constructive")
    problem, ships = plan.problem, plan.to_dict()["assignments"]
    for number, pieces in problem.loads(plan.choice).items():
        bar = draw(problem, problem.reel_by_id[number], pieces)
        assert sum(map(float, re.findall(r'<rect [^>]*width="([\d.]+)%', bar))) == pytest.approx(
            100, abs=0.02
        )
        assert all(
            f"{row['subitem']}, {row['ship_length']:,} ft" in bar for row in ships if row["reel"] == number
        )


def test_a_what_if_has_its_own_page(client, login, company):
    login("viewer")
    plan = company.plan()
    Plan.objects.update(state=Plan.State.WHAT_IF)
    assert client.get(reverse("plan", args=[plan.pk])).url == reverse("what-if-result", args=[plan.job_id])


@pytest.mark.parametrize("route", ["plan", "plan-subitem"])
def test_users_text_stays_text(client, login, company, route):
    login("planner")
    company.reel(3000, number=MARKUP), company.reel(4000, number=f"{MARKUP}2")
    subitem = company.subitem(2500, order=MARKUP, customer=MARKUP, linkup=MARKUP)
    company.subitem(9000, order=f"{MARKUP}2")
    plan = company.plan()
    html = client.get(reverse(route, args=[plan.pk, subitem.pk][: 1 + (route != "plan")])).text
    assert "&lt;b&gt;&quot;x&quot; &amp; &#x27;y&#x27;&lt;/b&gt;" in html
    assert "<b>" not in html
    assert '"x"' not in html


def test_queries_do_not_grow_with_the_plan(client, login, company):
    login("approver")
    counts = []
    for number in (1, 6):
        for _ in range(number):
            company.reel(2000), company.reel(2500), company.subitem(9000)
            subitem = company.subitem(900, linkup=f"L{number}")
        plan = company.plan()
        counts.append(
            (queries(client, "plan", plan.pk), queries(client, "plan-subitem", plan.pk, subitem.pk))
        )
    assert counts[0] == counts[1]


def test_the_page_leads_with_what_ships_and_hides_goals_that_the_site_does_not_use(client, login, company):
    login("approver")
    company.reel(1000), company.subitem(900), company.subitem(5000)
    page = read(client, "plan", company.plan().pk)
    lead, _, method = page.partition("How this plan was chosen")
    assert "ships 1 of the 2 ordered lengths that are due. 1 gets no reel. Next, approve it" in lead
    assert not any(word in lead.lower() for word in ("future", "proved", "constructive", "linkup"))
    assert ("Waste" in method, "Freight" in method) == (True, False)


def test_only_a_plan_that_is_not_proved_best_offers_to_search_longer(client, login, company):
    login("planner")
    company.reel(2000), company.subitem(900)
    plan = company.plan()
    assert "Search longer" in read(client, "plan", plan.pk)
    press(client, "plan-search-longer", plan.pk)
    proved = company.finish(plan.later_jobs.get().run)
    assert "Search longer" not in read(client, "plan", proved.pk)
