"""Storing the engine's plans. The caller holds the transaction."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from inventory.models import Plant, Reel
from orders.models import Linkup, Subitem
from solver import __version__
from solver.engine import plan as engine
from solver.engine.problem_file import problem_to_dict
from solver.models import Assignment, Job, Plan, Run, Unassigned
from solver.services.common.errors import Conflict
from solver.services.common.history import Action, record
from solver.services.planning.names import ids_of, renames_so_far
from solver.services.planning.shortfalls import list_to_store
from solver.services.reports.spending import plan_money

_KINDS = {"constructive": "first draft", "optimize": "improved", Plan.PROMISE: "a promise"}


def store_plan(
    job: Job,
    solved: engine.Plan,
    rate_scale: int,
    dropped_pins: Sequence[str] = (),
    renames_seen: int | None = None,
) -> Plan:
    """Store a plan and, beside it, the constructive plan that it improves on.

    `renames_seen` is `renames_so_far()` at its snapshot, if the lock has been given up since.
    """
    what_if = job.run.kind == Run.Kind.WHAT_IF
    constructive = None
    if solved.constructive and not what_if:
        constructive = store_plan(job, solved.constructive, rate_scale, dropped_pins, renames_seen)
    plan = Plan(
        job=job,
        cable_type_id=job.cable_type_id,
        run_date=job.run.run_date,
        state=Plan.State.WHAT_IF if what_if else Plan.State.PROPOSED,
        method=solved.method,
        constructive=constructive,
        program_version=__version__,
        rate_scale=rate_scale,
        pins={item.id: item.pinned_reel for item in solved.problem.subitems if item.pinned_reel},
        dropped_pins=list(dropped_pins),
        renames_seen=renames_so_far() if renames_seen is None else renames_seen,
        problem=problem_to_dict(solved.problem),
        solved_totals=solved.score,
    )
    write_result(plan, solved)
    kind = "a what-if" if what_if else _KINDS.get(plan.method, plan.method)
    record(
        None,
        Action.PLAN_PROPOSED,
        f"{plan} made for {job.cable_type} ({kind}): {plan.filled} filled, {plan.unfilled} unfilled.",
        plan_id=plan.pk,
        run_id=job.run_id,
        after=plan.totals,
    )
    return plan


def write_result(plan: Plan, solved: engine.Plan) -> None:
    pieces = solved.problem.pieces.values()
    unfilled = [piece for piece in pieces if piece.due and piece.id not in solved.choice]
    plan.result = solved.to_dict()
    plan.totals = solved.score
    plan.make_list = list_to_store(plan.cable_type, solved.problem, solved.choice)
    if money := plan_money(plan):
        plan.spent, plan.best_fit_spent = money.spent, money.best_fit_spent
    plan.filled = len(solved.choice)
    plan.late = sum(piece.lateness > 0 for piece in pieces)
    plan.unfilled = len(unfilled)
    plan.unfilled_late = sum(piece.lateness > 0 for piece in unfilled)
    plan.unfilled_forced = sum(piece.forced for piece in unfilled)
    plan.goals_proved = len(solved.proved)
    plan.goals_total = len(solved.problem.policy)
    plan.save()
    # A what-if may use reels that do not exist, and nothing can be reserved from it.
    if plan.state != Plan.State.WHAT_IF:
        _write_rows(plan, solved)


def require_proposed(plan: Plan, revision: int | None) -> None:
    """`revision` is the one that the person saw; None takes the plan as it is."""
    if plan.state == Plan.State.WHAT_IF:
        raise Conflict(f"{plan} is a what-if: it can be compared, but not changed or approved.")
    if plan.state != Plan.State.PROPOSED:
        by = f" by {plan.decided_by}" if plan.decided_by else ""
        raise Conflict(f"{plan} has already been {plan.state}{by}. {plan.decision_reason}".strip())
    if revision is not None and revision != plan.revision:
        edit = plan.events.filter(action=Action.PLAN_EDITED).order_by("pk").last()
        by = f" by {edit.actor}" if edit and edit.actor else ""
        what = f" {edit.summary}" if edit else ""
        raise Conflict(f"{plan} has been edited{by} since you opened it.{what} Look at it again.")


def _write_rows(plan: Plan, solved: engine.Plan) -> None:
    problem = solved.problem
    subitems = ids_of(plan, Subitem, problem.pieces)
    reel_ids = ids_of(plan, Reel, set(solved.choice.values()))
    reels = Reel.objects.in_bulk(reel_ids.values())
    reel_by_number = {number: reels[pk] for number, pk in reel_ids.items()}
    plants = dict(Plant.objects.values_list("name", "pk"))
    in_problem = Linkup.objects.filter(cable_type_id=plan.cable_type_id, label__in=problem.linkups)
    linkups: dict[str | None, int] = dict(in_problem.values_list("label", "pk"))

    def assignment(label: str, number: str, ship_length: int) -> Assignment:
        piece, plant = problem.pieces[label], problem.reel_by_id[number].plant
        return Assignment(
            plan=plan,
            subitem_id=subitems[label],
            reel=reel_by_number[number],
            plant_id=plants.get(plant, reel_by_number[number].plant_id),
            linkup_id=linkups.get(piece.linkup),
            length=piece.length,
            tolerance=piece.tolerance,
            cut=piece.cut,
            lateness=piece.lateness,
            freight=Decimal(problem.freight(plant, piece)) / plan.rate_scale,
            ship_length=ship_length,
        )

    plan.assignments.all().delete()
    plan.unassigned.all().delete()
    Assignment.objects.bulk_create(
        assignment(row["subitem"], row["reel"], row["ship_length"]) for row in plan.result["assignments"]
    )
    Unassigned.objects.bulk_create(
        Unassigned(
            plan=plan,
            subitem_id=subitems[row["subitem"]],
            lateness=problem.pieces[row["subitem"]].lateness,
            reason=row["reason"],
            detail=row["detail"],
        )
        for row in plan.result["unassigned"]
    )
