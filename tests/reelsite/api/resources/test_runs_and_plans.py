import pytest

from inventory.models import CableType
from solver.models import Job, Plan, Run
from solver.services.records import stock


@pytest.fixture
def plan(company):
    """SO1/1 fills R1 exactly; R2 is untouched; nothing can hold SO2/1."""
    for length in (1000, 3000):
        company.reel(length)
    for length in (1000, 9000):
        company.subitem(length)
    return f"plans/{company.plan().pk}/"


def placed(plan):
    return [(row["subitem"], row["reel"], row["pinned"]) for row in plan["assignments"]]


def test_a_run_is_followed_from_its_queue_to_its_plan(api, company):
    CableType.objects.create(name="Other")
    run = api.post("runs/", 201, cable_types=["pulp-600"])
    assert (run["finished_at"], run["requested_by"]) == (None, "administrator")
    assert [(job["cable_type"], job["state"], job["plan"]) for job in run["jobs"]] == [
        ("PULP-600", "queued", None)
    ]
    assert api.error(409, "POST", "runs/", {"cable_types": ["PULP-600"]})["code"] == "conflict"
    Job.objects.update(progress={"goals_proved": 3, "goals_total": 12})
    assert api.get(f"runs/{run['id']}/")["jobs"][0]["goals_proved"] == 3
    made = company.finish(Run.objects.get())
    ended = api.get(f"runs/{run['id']}/")
    assert ended["finished_at"]
    assert (ended["jobs"][0]["state"], ended["jobs"][0]["plan"]) == ("done", made.pk)


def test_a_run_of_every_type_is_cancelled_once(api):
    CableType.objects.create(name="Other")
    cancel = f"runs/{api.post('runs/', 201)['id']}/cancel/"
    assert [job["state"] for job in api.post(cancel)["jobs"]] == ["cancelled", "cancelled"]
    assert "already ended" in api.error(409, "POST", cancel)["message"]


def test_a_plan_gives_its_pieces_by_the_users_own_ids(api, plan):
    read = api.get(plan)
    ids = {"subitem": "SO1/1", "order": "SO1", "line": "1", "piece": 1, "reel": "R1", "plant": "East"}
    terms = {"length": 1000, "ship_length": 1000, "lateness": 0, "pinned": False, "state": "proposed"}
    assert read["assignments"] == [ids | terms]
    assert [(row["order"], row["reason"]) for row in read["unassigned"]] == [("SO2", "no_reel_long_enough")]
    assert read["reels"] == [{"reel": "R1", "cut_loss": 0, "scrap": 0, "remnant": 0}]
    assert (read["score"][1]["goal"], read["score"][1]["value"]) == ("service", 1)


def test_the_constructive_plan_is_told_from_the_one_that_improves_on_it(api, plan, company):
    first, better = Plan.objects.get(), company.plan()
    Plan.objects.filter(pk=better.pk).update(constructive=first)
    rows = api.get("plans/")["results"]
    assert [(row["best"], row["constructive"]) for row in rows] == [(False, None), (True, first.pk)]


def test_a_what_if_is_not_a_plan_here(api, plan):
    Plan.objects.update(state=Plan.State.WHAT_IF)
    Run.objects.update(kind=Run.Kind.WHAT_IF)
    assert api.rows("plans/", "id") == api.rows("runs/", "id") == []
    api.error(404, "POST", f"{plan}approve/", {"revision": 1})


def test_a_moved_and_pinned_subitem_stays_when_solved_again(api, plan, company):
    [option] = api.get(f"{plan}move-options/?subitem=SO1/1")["options"]
    assert (option["reel"], option["remnant"], option["changes"]["waste"]) == ("R2", 1994, 6)
    moved = api.post(f"{plan}move/", subitem="SO1/1", reel="R2", pin=True, revision=1)
    assert (placed(moved), moved["revision"], moved["edited"]) == ([("SO1/1", "R2", True)], 2, True)
    again = company.finish(Run.objects.get(pk=api.post(f"{plan}solve-again/", 201)["id"]))
    assert placed(api.get(f"plans/{again.pk}/")) == [("SO1/1", "R2", True)]


def test_pinning_unpinning_and_unassigning(api, plan):
    assert placed(api.post(f"{plan}pin/", subitem="SO1/1", revision=1)) == [("SO1/1", "R1", True)]
    assert placed(api.post(f"{plan}unpin/", subitem="SO1/1", revision=2)) == [("SO1/1", "R1", False)]
    assert api.post(f"{plan}unassign/", subitem="SO1/1", revision=3)["unfilled"] == 2


def test_an_edit_that_breaks_a_rule_is_refused_with_its_numbers(api, plan):
    error = api.error(409, "POST", f"{plan}move/", {"subitem": "SO2/1", "reel": "R2", "revision": 1})
    assert (error["code"], "9,000" in error["message"]) == ("refused", True)


def test_nobody_approves_an_edit_that_they_have_not_seen(api, plan):
    api.post(f"{plan}move/", subitem="SO1/1", reel="R2", revision=1)
    api.error(400, "POST", f"{plan}approve/")
    assert api.error(409, "POST", f"{plan}approve/", {"revision": 1})["code"] == "conflict"


def test_a_stale_plan_lists_what_changed(api, plan):
    stock.hold_reel(Plan.objects.get().assignments.get().reel, actor=None, reason="Wet")
    error = api.error(409, "POST", f"{plan}approve/", {"revision": 1})
    assert (error["code"], error["details"]) == (
        "stale",
        [{"field": None, "message": "Reel R1 is now on hold."}],
    )


def test_approval_reserves_and_withdrawal_releases(api, plan):
    approved = api.post(f"{plan}approve/", revision=1)
    assert (approved["state"], approved["decided_by"]) == ("approved", "administrator")
    assert api.rows("subitems/?status=reserved", "reel") == ["R1"]
    withdrawn = api.post(f"{plan}withdraw/", reason="Too soon")
    assert (withdrawn["state"], withdrawn["released"]["subitems"]) == ("withdrawn", ["SO1/1"])


def test_a_rejection_keeps_its_reason(api, plan):
    rejected = api.post(f"{plan}reject/", revision=1, reason="Wait\nfor stock")
    assert (rejected["state"], rejected["decision_reason"]) == ("rejected", "Wait\nfor stock")
