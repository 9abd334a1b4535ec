"""The addresses that benchmarks/pages.py times: every route of the URL map, and the hardest queries."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any

from django.contrib import admin
from django.db.models import Count, Model
from django.urls import URLResolver, get_resolver, reverse

from benchmarks.history import USER
from inventory import clock
from inventory.models import ExpectedReel, LedgerEntry, Plant, Reel
from orders.models import Subitem
from solver.models import Assignment, Cutting, Difference, Event, Job, Plan, Run, Shipment

# Downloads of a whole list grow with the list, and the others need a secret or an upload to exist.
LEFT_OUT = (
    "sheets:export-reels",
    "sheets:export-orders",
    "sheets:export-history",
    "sheets:upload",
    "movement-batch",
    "password_reset_confirm",
    "api:revoke-token",
    "api:unknown",
    "admin:view_on_site",
    "admin:autocomplete",
)

Arguments = Sequence[Sequence[Any]]


def addresses() -> Iterator[tuple[str, str | None]]:
    """Route and address. The address is None for a route that this file has no example for."""
    examples, queries = _examples(), _queries()
    for name, view, takes_arguments in _routes(get_resolver().url_patterns):
        if name in LEFT_OUT:
            continue
        found = _arguments(name, view, examples) if takes_arguments else [()]
        if found is None:
            yield name, None
        for arguments in found or ():
            address = reverse(name, args=arguments)
            for query in queries.get(name, [""]):
                yield name, f"{address}?{query}".rstrip("?")
            if getattr(getattr(view, "model_admin", None), "search_fields", None) and "changelist" in name:
                yield name, f"{address}?q=W100-07"


def _routes(patterns: Sequence[Any], namespace: str = "") -> Iterator[tuple[str, Any, bool]]:
    for route in patterns:
        if isinstance(route, URLResolver):
            yield from _routes(route.url_patterns, f"{route.namespace}:" if route.namespace else namespace)
        elif route.name:
            yield f"{namespace}{route.name}", route.callback, bool(route.pattern.regex.groups)


def _arguments(name: str, view: Any, examples: dict[str, Arguments]) -> Arguments | None:
    if starts := [start for start in examples if name.startswith(start)]:
        return examples[max(starts, key=len)]
    if name.startswith("admin:"):
        models = (m for m in admin.site._registry if name.startswith(f"admin:{m._meta.db_table}_"))
        return _ids(*(model._default_manager.order_by("pk").first() for model in models)) or []
    if (rows := getattr(getattr(view, "cls", None), "queryset", None)) is not None:
        return _ids(rows.order_by("pk").first())
    return None


def _ids(*rows: Model | None) -> Arguments:
    return [[row.pk] for row in rows if row]


def _fullest_proposal() -> Plan:
    return Plan.objects.filter(state="proposed").order_by("-filled", "pk")[0]


def _examples() -> dict[str, Arguments]:
    """By the start of a route's name: the fullest rows of today, and the oldest."""
    reserved = Assignment.objects.filter(state="reserved", linkup__isnull=False).earliest("pk")
    shipped = Assignment.objects.filter(state="cut").earliest("pk")
    loads = Assignment.objects.filter(state="reserved").values("reel").annotate(pieces=Count("pk"))
    fullest = Reel.objects.get(pk=loads.order_by("-pieces", "reel")[0]["reel"])
    proposed = _fullest_proposal()
    unfilled = Plan.objects.filter(state="proposed").order_by("-unfilled", "pk")[0]
    plans = _ids(*dict.fromkeys([proposed, unfilled, reserved.plan, shipped.plan]))
    subitems = _ids(reserved.subitem, shipped.subitem)
    rows = (proposed.assignments.exclude(linkup=None).first(), proposed.unassigned.first())
    in_plan = [[proposed.pk, row.subitem_id] for row in rows if row]
    return {
        **dict.fromkeys(("reel", "api:reels"), _ids(fullest, shipped.reel)),
        **dict.fromkeys(("subitem", "api:subitems"), subitems),
        **dict.fromkeys(("order", "api:orders"), _ids(reserved.subitem.order)),
        **dict.fromkeys(("linkup", "api:linkups"), _ids(reserved.linkup)),
        **dict.fromkeys(("ledger", "api:ledger"), _ids(LedgerEntry.objects.first())),
        **dict.fromkeys(("cut-undo", "api:cuts"), _ids(Cutting.objects.first())),
        **dict.fromkeys(("run", "api:runs"), _ids(proposed.job.run, Run.objects.first())),
        **dict.fromkeys(("plan", "remedies", "what-if", "api:plans"), plans),
        **dict.fromkeys(("sheets:export-plan", "sheets:problem-file"), plans[:1]),
        **dict.fromkeys(("plan-subitem", "plan-edit", "remedy-apply"), in_plan),
        "api:plans-move-options": plans[:1],
        "what-if-result": _ids(Job.objects.filter(run__kind="what_if").first()),
        **dict.fromkeys(("cut-sheet", "station-plant"), _ids(*Plant.objects.all())),
        **dict.fromkeys(("shipment", "api:shipments"), _ids(Shipment.objects.first())),
        **dict.fromkeys(("expected-", "api:expected-reels"), _ids(ExpectedReel.objects.first())),
        **dict.fromkeys(("difference-answer", "api:differences"), _ids(Difference.objects.first())),
        "api:history": _ids(Event.objects.first()),
        "admin:app_list": [["inventory"]],
    }


def _queries() -> dict[str, list[str]]:
    """Searches that find nothing read every row, and the far pages skip the most."""
    old = Assignment.objects.filter(state="cut", linkup__isnull=False).earliest("pk")
    long_ago = old.plan.run_date + timedelta(weeks=3)
    kind, last_page = old.plan.cable_type, Subitem.objects.count() // 50
    reels = [
        "",
        "q=nothing",
        "q=W100-07",
        "status=in_stock&reserved=false",
        f"cable_type={kind}&at_least=900",
    ]
    subitems = ["", "q=nothing", "q=Harbour", f"order={old.subitem.order}", f"linkup={old.linkup}"]
    subitems += [f"cable_type={kind}&status=shipped&forced=true", f"wanted_by={long_ago}"]
    events = ["", f"reel={old.reel}", f"subitem={old.subitem}", f"order={old.subitem.order}"]
    events += [f"plan={old.plan_id}", f"user={USER}", "action=plan_approved", f"until={long_ago}"]
    events += [f"user={USER}&action=plan_proposed", f"since={long_ago}&until={clock.today()}"]
    events += [f"user={USER}&reel={old.reel}", f"user={USER}&plan={old.plan_id}"]
    far = [f"status=&page={last_page}", "status=&sort=-length"]
    proposed = Assignment.objects.filter(plan=_fullest_proposal()).earliest("pk")
    return {
        "reels": [*reels, *far, "status=empty&sort=-reel"],
        "orders": [*subitems, *far, "status=", "status=shipped&sort=-subitem"],
        "history": [*events, f"page={last_page}"],
        "cuts": ["", f"until={long_ago}"],
        "runs": ["", "page=5"],
        "promise": ["", f"cable_type={proposed.plan.cable_type_id}&lengths=3x850"],
        "trends": ["", "weeks=260"],
        "api:reels-list": reels,
        "api:subitems-list": subitems,
        "api:history-list": events,
        "api:plans-move-options": [f"subitem={proposed.subitem}"],
    }
