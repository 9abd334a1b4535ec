"""This week: every cable type on one page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from inventory.models import Reel
from orders.models import Linkup, Subitem
from reelsite.desk.week.live import render_live
from reelsite.desk.week.overview import CableTypeStatus, cable_type_statuses
from reelsite.desk.week.runs import with_job_counts
from solver.models import Run, RunSettings
from solver.roles import Role, requires
from solver.services.running import liveness
from solver.services.running.runs import warnings_before_a_run
from solver.services.running.schedule import next_slot

_MOST_FLAGS = 5


@requires(Role.VIEWER)
@require_safe
def this_week(request: HttpRequest) -> HttpResponse:
    rows = cable_type_statuses()
    unfinished = Run.objects.filter(finished_at=None).exclude(kind=Run.Kind.WHAT_IF)
    flagged = list(Linkup.objects.exclude(flag="").select_related("cable_type").order_by("pk"))
    context = {
        "rows": rows,
        "totals": _totals(rows),
        "running": with_job_counts(unfinished).order_by("pk"),
        "next_run": next_slot(RunSettings.load()),
        "silent": liveness.silent(),
        "warnings": warnings_before_a_run(),
        "flagged": flagged[:_MOST_FLAGS],
        "more_flagged": len(flagged[_MOST_FLAGS:]),
        "first_steps": _first_steps(),
    }
    return render_live(request, "week", context)


def _totals(rows: Sequence[CableTypeStatus]) -> dict[str, int]:
    """A rejected or withdrawn plan fills nothing, and an earlier approval of this week still does."""
    current = [row.plan for row in rows if row.plan and row.plan.state in ("proposed", "approved")]
    earlier = [plan for row in rows for plan in row.approved]
    return {
        "to_review": sum(row.to_review for row in rows),
        "approved": sum(plan.state == "approved" for plan in current + earlier),
        "filled": sum(plan.filled for plan in current + earlier),
        "waste": sum(plan.totals["waste"] for plan in current + earlier),
        "unfilled": sum(plan.unfilled for plan in current),
        "unfilled_forced": sum(plan.unfilled_forced for plan in current),
        "late": sum(plan.late for plan in current) + sum(plan.late - plan.unfilled_late for plan in earlier),
        "unfilled_late": sum(plan.unfilled_late for plan in current),
        "to_cut": sum(row.to_cut for row in rows),
    }


def _first_steps() -> dict[str, Any] | None:
    """What a new installation has done so far, until it has done all three."""
    done = {"reels": Reel.objects.exists(), "orders": Subitem.objects.exists()}
    done["run"] = all(done.values()) and Run.objects.filter(jobs__isnull=False).exists()
    return None if done["run"] else done
