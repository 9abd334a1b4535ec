"""The set-up page."""

from __future__ import annotations

from datetime import timedelta

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from inventory import clock
from orders.models import Subitem
from reelsite.desk.service_calls import actor, refusals_on
from reelsite.desk.set_up.forms import SetUpForm
from solver.roles import Role, requires

_DAYS_TO_COMPARE = (0, 3, 7, 14)


@requires(Role.ADMINISTRATOR)
@require_http_methods(["GET", "HEAD", "POST"])
def set_up(request: HttpRequest) -> HttpResponse:
    form = SetUpForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            form.save(actor(request))
            messages.success(request, "Saved. The next run uses these settings.")
            return redirect("week")
    return render(
        request, "set_up/set_up.html", {"form": form, **_late_by_days(form.initial["processing_days"])}
    )


def _late_by_days(in_force: int) -> dict[str, object]:
    """How many of the open subitems each choice would make late, before any days in transit."""
    choices = sorted({*_DAYS_TO_COMPARE, in_force})
    today = clock.today()
    late = {str(days): Count("pk", filter=Q(want_date__lt=today + timedelta(days))) for days in choices}
    counts = Subitem.objects.filter(status=Subitem.Status.OPEN).aggregate(open=Count("pk"), **late)
    return {"open": counts.pop("open"), "late_by_days": counts.items()}
