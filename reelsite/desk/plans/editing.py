"""One subitem of a plan: why it is where it is, and changing that."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from inventory.models import Reel
from orders.models import Subitem
from reelsite.desk.lists import page_of
from reelsite.desk.plans.forms import EditForm, posted
from reelsite.desk.plans.layout import draw
from reelsite.desk.plans.scorecard import differences
from reelsite.desk.service_calls import actor, refusals_as_messages
from solver.engine import problem as engine
from solver.engine.edits import Draft, MoveOption, Moves
from solver.engine.explain import why_these_reels
from solver.engine.goal_wording import Effect, effects
from solver.engine.reasons import Reason
from solver.models import Plan
from solver.roles import Role, has_role, requires
from solver.services.common.money import in_currency, show_money
from solver.services.planning import editing
from solver.services.planning.names import use_todays_names

OPTIONS_A_PAGE = 15

_EDITS = {
    "unassign": (editing.unassign, "has no reel now"),
    "pin": (editing.pin, "is pinned: it stays on its reel when the rest is solved again"),
    "unpin": (editing.unpin, "is no longer pinned"),
}


@dataclass(frozen=True)
class MoveTarget:
    """A reel that the subitem can move to, drawn as it would then be."""

    reel: engine.Reel
    bar: str
    effects: list[Effect]
    others: str


def _find(pk: int, subitem_pk: int) -> tuple[Plan, Subitem]:
    plans = Plan.objects.exclude(state=Plan.State.WHAT_IF).select_related("cable_type")
    plan = use_todays_names(get_object_or_404(plans, pk=pk))
    subitem = get_object_or_404(Subitem.objects.select_related("order"), pk=subitem_pk)
    if all(item["id"] != subitem.label for item in plan.problem["subitems"]):
        raise Http404
    return plan, subitem


@requires(Role.VIEWER)
@require_safe
def subitem_page(request: HttpRequest, pk: int, subitem_pk: int) -> HttpResponse:
    plan, subitem = _find(pk, subitem_pk)
    draft = Draft(plan.pinned_problem(), plan.choice)
    piece = draft.piece(subitem.label)
    editable = plan.state == Plan.State.PROPOSED and has_role(request.user, Role.PLANNER)
    options = page_of(request, editing.move_options(plan, piece.id) if editable else [], OPTIONS_A_PAGE)
    scale = max((draft.reel(option.reel).length for option in options), default=0)
    context = {
        "plan": plan,
        "subitem": subitem,
        "piece": piece,
        "unit": draft.problem.unit,
        "editable": editable,
        "mates": [
            (mate, draft.choice.get(mate.id)) for mate in draft.problem.group_of(piece) if mate != piece
        ],
        "options": options,
        "offers": [_move_target(plan, draft, piece, option, scale) for option in options],
        **(_on_its_reel(plan, draft, piece) if piece.id in draft.choice else _left_out(plan, subitem)),
    }
    return render(request, "plans/subitem.html", context)


def _on_its_reel(plan: Plan, draft: Draft, piece: engine.Piece) -> dict[str, Any]:
    reel = draft.reel(draft.choice[piece.id])
    return {
        "reel": reel,
        "stored_reel": Reel.objects.get(number=reel.id),
        "bar": draw(draft.problem, reel, draft.loads[reel.id]),
        "why": why_these_reels(draft.problem, draft.choice, plan.rate_scale, only=[piece.id])[piece.id],
    }


def _left_out(plan: Plan, subitem: Subitem) -> dict[str, Any]:
    row = next(row for row in plan.result["unassigned"] if row["subitem"] == subitem.label)
    return {"reason": Reason(row["reason"]), "why": row["detail"]}


def _move_target(plan: Plan, draft: Draft, piece: engine.Piece, option: MoveOption, scale: int) -> MoveTarget:
    reel = draft.reel(option.reel)
    load = draft.loads_after({piece.id: reel.id, **option.moved})[reel.id]
    bar = draw(draft.problem, reel, load, scale)
    changes = effects(draft.problem, option.changes, plan.rate_scale)
    said_already = option.spent == option.changes.get("cost")
    spent = [] if said_already else _spending(in_currency(option.spent, plan.rate_scale))
    return MoveTarget(reel, bar, [*changes, *spent], _in_words(option.moved))


def _spending(change: Decimal) -> list[Effect]:
    """Beside the `cost` goal, which also counts the allowances."""
    text = f"{show_money(abs(change))} {'more' if change > 0 else 'less'} spent now"
    return [Effect("spent", text, change < 0)] if change else []


def _in_words(moves: Moves) -> str:
    """What else an edit takes along: the rest of a linkup, or a future that gives way."""
    moved = [f"{subitem} to {reel}" for subitem, reel in moves.items() if reel]
    dropped = [subitem for subitem, reel in moves.items() if not reel]
    sentences = {"Moving with it": moved, "Unassigned with it": dropped}
    return " ".join(f"{what}: {engine.listed(names)}." for what, names in sentences.items() if names)


@requires(Role.PLANNER)
@require_POST
def edit(request: HttpRequest, pk: int, subitem_pk: int) -> HttpResponse:
    before, subitem = _find(pk, subitem_pk)
    with refusals_as_messages(request):
        after, what = _apply(request, before, subitem.label, posted(request, EditForm))
        messages.success(request, f"{subitem} {what}. {_consequences(before, after, subitem.label)}".strip())
        return _back_to(after, subitem)
    return redirect("plan-subitem", pk, subitem_pk)


def _apply(request: HttpRequest, plan: Plan, label: str, form: dict[str, Any]) -> tuple[Plan, str]:
    if form["action"]:
        service, what = _EDITS[form["action"]]
        return service(plan, label, revision=form["revision"], actor=actor(request)), what
    # A number may be typed, and reels are told apart whatever their letter case.
    numbers = {reel["id"].lower(): reel["id"] for reel in plan.problem["reels"]}
    reel = numbers.get(form["reel"].lower(), form["reel"])
    after = editing.move(plan, label, reel, revision=form["revision"], actor=actor(request), pin=form["pin"])
    return after, f"is {'pinned to' if label in after.pins else 'on'} reel {reel}"


def _consequences(before: Plan, after: Plan, label: str) -> str:
    old, new = before.choice, after.choice
    moves = {other: new.get(other) for other in sorted(old | new) if old.get(other) != new.get(other)}
    moves.pop(label, None)
    changed = [effect.text for effect in differences(after, after.pinned_problem(), before.totals)]
    changed += [effect.text for effect in _spending((after.spent or Decimal()) - (before.spent or 0))]
    return (
        f"{_in_words(moves)} {f'The effect: {engine.listed(changed, most=12)}.' if changed else ''}".strip()
    )


def _back_to(plan: Plan, subitem: Subitem) -> HttpResponse:
    place = f"?show={subitem.pk}#shown" if subitem.label in plan.choice else ""
    return redirect(reverse("plan", args=[plan.pk]) + place)
