from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from inventory import clock
from inventory.models import CableType
from solver.models import Job
from solver.services.common.reservations import live
from solver.services.records import cutting, stock
from solver.services.running import jobs, runs
from solver.services.running.what_if import Changes, start_what_if

MARKUP = "<b>Acme</b>"


@pytest.fixture
def plan(company, login):
    login("planner")
    company.reel(1150)
    company.subitem(1000)
    company.subitem(2500, lateness=2, order=MARKUP, customer=MARKUP)
    return company.plan()


def text(client, route, *arguments, **query):
    response = client.get(reverse(route, args=arguments), query)
    assert response.status_code == 200
    assert MARKUP not in response.text
    return response.text


def ask(client, plan, **altered):
    """Post the form as it opens, but for what is altered."""
    address = reverse("what-if", args=[plan.pk])
    return client.post(address, client.get(address).context["form"].initial | altered)


def test_the_make_list_names_the_reel_and_who_waits_for_it(client, plan):
    page = text(client, "make-list")
    assert "PULP-600 at East" in page
    assert "2 weeks late" in page
    assert "&lt;b&gt;Acme" in page


def test_remedies_are_sentences_with_their_numbers(client, plan):
    assert "Make a reel of at least 2,500 ft at East." in text(client, "remedies", plan.pk)


def test_a_remedy_leads_to_the_reel_that_it_names(client, company, plan):
    stock.hold_reels([held := company.reel(2600)], actor=company.user, reason="Retest")
    assert reverse("reel", args=[held.pk]) in text(client, "remedies", plan.pk)


def test_an_empty_site_says_where_to_begin(client, login):
    login("viewer")
    assert "no proposed or approved plan" in text(client, "make-list")
    assert "No cut has been recorded" in text(client, "trends")


def test_a_what_if_waits_and_then_stands_beside_its_plan(client, plan):
    response = ask(client, plan, reel_length=2500, reel_plant="West")
    job = Job.objects.latest("pk")
    assert response.url == reverse("what-if-result", args=[job.pk])
    assert "hx-trigger" in text(client, "what-if-result", job.pk)
    jobs.work(job.pk)
    page = text(client, "what-if-result", job.pk)
    assert "hx-trigger" not in page
    assert "3 more service points" in page
    assert "Gets a reel" in page
    assert "SO1/1" not in page
    assert "SO1/1" in text(client, "what-if-result", job.pk, show="all")
    assert "Reel new-1 added" in text(client, "what-if", plan.pk)


def test_a_what_if_cancelled_in_the_queue_has_no_answer(client, company, plan):
    job = start_what_if(plan, Changes(scrap_limit=200), actor=company.user)
    runs.cancel_run(job.run, actor=company.user)
    assert "There is no answer" in text(client, "what-if-result", job.pk)


def test_a_what_ifs_imagined_stock_gets_no_remedies(client, company, plan):
    job = start_what_if(plan, Changes(closed_plants=["East"]), actor=company.user)
    response = client.get(reverse("remedies", args=[company.finish(job.run).pk]))
    assert response.url == reverse("what-if-result", args=[job.pk])


def test_an_ordinary_job_is_no_what_if(client, plan):
    assert client.get(reverse("what-if-result", args=[plan.job_id])).status_code == 404


def test_numbers_reorder_the_goals_and_an_empty_box_drops_one(client, plan):
    ask(client, plan, goal_waste=15, goal_shutdown="")
    assert Job.objects.latest("pk").problem["policy"][:4] == ["forced", "waste", "service", "footage"]


@pytest.mark.parametrize(
    ("altered", "message"),
    [
        ({}, "Nothing differs"),
        ({"goal_waste": 10}, "same number"),
        ({"goal_waste": 5, "policy": "least_waste"}, "not both"),
        ({"reel_length": 900}, "Choose the new reel"),
        ({"scrap_limit": "lots"}, "whole number"),
        ({"scrap_limit": 5}, "at least one cut, 6 ft"),
    ],
)
def test_a_bad_question_comes_back_with_its_cause(client, plan, altered, message):
    assert message in ask(client, plan, **altered).text
    assert Job.objects.count() == 1


def test_trends_have_charts_and_the_same_figures_as_a_table(client, company, plan):
    company.approved()
    cutting.record_cuts(live(), actor=company.user)
    page = text(client, "trends", plant=company.east.pk)
    assert page.count('role="img"') == 5
    assert '<td class="num">1</td><td class="num">100.0%</td><td class="num">6</td>' in page
    assert "No cut has been recorded" in text(client, "trends", plant=company.west.pk)


def test_an_unknown_filter_is_an_error_and_not_everything(client, plan):
    assert client.get(reverse("trends"), {"plant": 999}).status_code == 400


def test_no_pages_queries_grow_with_its_rows(client, company, plan):
    def counts(plan):
        job = start_what_if(plan, Changes(closed_plants=["East"]), actor=company.user)
        jobs.work(job.pk)
        routes = {"make-list": [], "trends": [], "remedies": [plan.pk], "what-if": [plan.pk]}
        found = {}
        text(client, "make-list")  # It works out each changed cable type once, and keeps the result.
        for route, arguments in (routes | {"what-if-result": [job.pk]}).items():
            with CaptureQueriesContext(connection) as queries:
                text(client, route, *arguments)
            found[route] = len(queries)
        return found

    company.reel(200)
    before = counts(plan)
    for weeks_ago in range(1, 4):
        with clock.set_to(clock.now() - timedelta(weeks=weeks_ago)):
            kind = CableType.objects.create(name=f"TYPE-{weeks_ago}")
            company.reel(1400, cable_type=kind)
            company.subitem(1000, cable_type=kind)
            company.subitem(5000, cable_type=kind)
            company.approved(kind)
            cutting.record_cuts(live(), actor=company.user)
        company.subitem(3000)
    later = company.plan()
    company.reel(200)
    assert counts(later) == before
