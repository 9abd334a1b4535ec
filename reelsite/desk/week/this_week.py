"""This week: every cable type on one page, as it stands now."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from inventory.models import Reel, Site
from orders.models import Linkup, Subitem
from reelsite.desk.lists import page_of
from reelsite.desk.week.live import render_live
from reelsite.desk.week.overview import CableTypeStatus, cable_type_statuses
from reelsite.desk.week.promised import promised_orders
from reelsite.desk.week.runs import with_job_counts
from reelsite.desk.week.unfilled import most_urgent_first, with_causes
from solver.engine.dates import DEFAULT_PROCESSING_DAYS
from solver.models import Plan, Run, RunSettings
from solver.roles import Role, requires
from solver.services.planning.outstanding import Standing
from solver.services.running.runs import warnings_before_a_run
from solver.services.running.schedule import next_slot

_MOST_FLAGS = 5
UNFILLED_A_PAGE = 5


@requires(Role.VIEWER)
@require_safe
def this_week(request: HttpRequest) -> HttpResponse:
    rows = cable_type_statuses()
    unfinished = Run.objects.filter(finished_at=None).exclude(kind=Run.Kind.WHAT_IF)
    flagged = list(Linkup.objects.exclude(flag="").select_related("cable_type").order_by("pk"))
    now = sum((row.now for row in rows), Standing())
    next_run = next_slot(RunSettings.load())
    unfilled = page_of(request, most_urgent_first(now.unfilled), UNFILLED_A_PAGE, "unfilled")
    context = {
        "rows": rows,
        "now": now,
        "plans": _plans(rows),
        "unfilled": unfilled,
        "unfilled_lines": with_causes(list(unfilled), rows, next_run),
        "running": with_job_counts(unfinished).order_by("pk"),
        "ever_planned": Plan.objects.exclude(method=Plan.PROMISE).exists,
        "next_run": next_run,
        "warnings": warnings_before_a_run(),
        "flagged": flagged[:_MOST_FLAGS],
        "more_flagged": len(flagged[_MOST_FLAGS:]),
        "promised": promised_orders(),
        "first_steps": _first_steps(),
        **_processing_days(rows),
    }
    return render_live(request, "week", context)


def _plans(rows: Sequence[CableTypeStatus]) -> dict[str, Any]:
    """`spent` is what the plans to review would spend, if all of them have prices."""
    to_review = [row.plan for row in rows if row.plan and row.to_review]
    spent = [plan.spent for plan in to_review if plan.spent is not None]
    latest = sum(row.plan is not None and row.plan.state == Plan.State.APPROVED for row in rows)
    return {
        "to_review": len(to_review),
        "approved": latest + sum(len(row.approved) for row in rows),
        "spent": sum(spent) if spent and len(spent) == len(to_review) else None,
    }


def _processing_days(rows: Sequence[CableTypeStatus]) -> dict[str, Any]:
    """How many subitems are late by a default that nobody at the site has chosen."""
    chosen = Site.load().processing_days is not None
    late = sum(row.now.late for row in rows if row.cable_type.processing_days is None and not chosen)
    return {"days_chosen": chosen, "late_by_default": late, "default_days": DEFAULT_PROCESSING_DAYS}


def _first_steps() -> dict[str, Any] | None:
    """What a new installation has done so far, until it has done all three."""
    done = {"reels": Reel.objects.exists(), "orders": Subitem.objects.exists()}
    done["run"] = all(done.values()) and Run.objects.filter(jobs__isnull=False).exists()
    return None if done["run"] else done
