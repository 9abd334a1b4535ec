from django.urls import reverse

from inventory.models import CableType
from solver.models import Job, Run
from solver.services.running import jobs, runs
from tests.reelsite.desk.reading import press, queries, read


def types_of(run):
    return sorted(run.jobs.values_list("cable_type__name", flat=True))


def test_run_now_starts_every_active_type(client, login, company):
    user = login("planner")
    CableType.objects.create(name="FIBRE")
    CableType.objects.create(name="OLD", active=False)
    assert "started for 2 cable types" in press(client, "run-now")
    run = Run.objects.get()
    assert (types_of(run), run.requested_by) == (["FIBRE", "PULP-600"], user)


def test_run_now_starts_one_type(client, login, company):
    login("planner")
    fibre = CableType.objects.create(name="FIBRE")
    assert "started for FIBRE" in press(client, "run-now", cable_type=fibre.pk)
    assert types_of(Run.objects.get()) == ["FIBRE"]


def test_a_second_press_starts_nothing_and_says_why(client, login, company):
    login("planner")
    press(client, "run-now")
    assert "Already being solved: PULP-600." in press(client, "run-now")
    assert Run.objects.count() == 1


def test_an_unknown_type_does_not_run_them_all(client, login, company):
    login("planner")
    assert "Cable type: Select a valid choice." in press(client, "run-now", cable_type="999999")
    assert not Run.objects.exists()


def test_one_types_failure_shows_its_cause_beside_the_others_plans(client, login, company):
    login("viewer")
    fibre = CableType.objects.create(name="FIBRE")
    run = runs.run_now(actor=None)
    run.jobs.filter(cable_type=fibre).update(state=Job.State.FAILED, error="Too many reels.")
    jobs.work(run.jobs.get(cable_type=company.cable).pk)
    page = read(client, "run", run.pk)
    assert "FIBRE Failed Too many reels." in page
    assert f"PULP-600 Done {company.cable.plans.get()} Proposed" in page
    assert "1 of 2 failed" in read(client, "runs")


def test_a_run_is_cancelled_once(client, login, company):
    login("planner")
    run = runs.run_now(actor=None)
    assert "Cancel the run" in read(client, "run", run.pk)
    page = press(client, "run-cancel", run.pk)
    assert "PULP-600 Cancelled" in page
    assert "Cancel the run" not in page
    assert "has already ended" in press(client, "run-cancel", run.pk)


def test_the_page_polls_only_while_the_run_goes_on(client, login, company):
    login("viewer")
    run = runs.run_now(actor=None)
    address = reverse("run", args=[run.pk])
    assert "hx-get" in client.get(address).text
    company.finish(run)
    assert "hx-get" not in client.get(address).text


def test_watching_one_type_leads_to_its_plan(client, login, company):
    login("viewer")
    plan = company.plan()
    poll = client.get(reverse("run", args=[plan.job.run_id]), headers={"HX-Request": "true"})
    assert poll.url == reverse("plan", args=[plan.pk])


def test_queries_do_not_grow_with_runs_or_jobs(client, login, company):
    login("planner")
    small = company.plan().job.run
    few = queries(client, "runs"), queries(client, "run", small.pk)
    for name in "ABC":
        company.plan(CableType.objects.create(name=name))
    large = company.finish(runs.run_now(actor=company.user)).job.run
    assert (queries(client, "runs"), queries(client, "run", large.pk)) == few
