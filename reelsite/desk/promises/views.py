"""The promise page. The enquiry is in its address; posting to that address reserves."""

from __future__ import annotations

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from orders.models import Subitem
from reelsite.desk.promises.forms import EnquiryForm, ReserveForm, as_typed
from reelsite.desk.service_calls import actor, refusals_as_messages, refusals_on
from solver.engine.problem import listed
from solver.roles import FORCING_NEEDS, RESERVING_NEEDS, Role, has_role, may_reserve, requires
from solver.services.planning.promises import EnquiryResult, ask, plants_in_time
from solver.services.records.promised_orders import Reserved, reserve, terms_of


@requires(Role.VIEWER)
@require_http_methods(["GET", "HEAD", "POST"])
def promise(request: HttpRequest) -> HttpResponse:
    form = EnquiryForm(request.GET if "lengths" in request.GET else None, initial=request.GET.dict())
    posted = ReserveForm(request.POST) if "order" in request.POST else None
    if posted is not None and (done := _reserve(request, form, posted)):
        return redirect("order", done.subitems[0].order_id)
    context: dict[str, Any] = {"form": form, "may_reserve": may_reserve(request.user)}
    if form.is_valid():
        with refusals_on(form):
            context |= _answered(request, form, ask(form.enquiry()), posted)
    return render(request, "promises/promise.html", context)


def _reserve(request: HttpRequest, form: EnquiryForm, posted: ReserveForm) -> Reserved | None:
    if not may_reserve(request.user):
        raise PermissionDenied(RESERVING_NEEDS)
    if not (form.is_valid() and posted.is_valid()):
        return None
    order = dict(posted.cleaned_data)
    if (forced := order.pop("forced")) and not has_role(request.user, Role.PLANNER):
        raise PermissionDenied(FORCING_NEEDS)
    with refusals_as_messages(request):
        done = reserve(form.enquiry(forced), **order, actor=actor(request))
        reels = listed(sorted({piece.reel for piece in done.offer.pieces}))
        messages.success(request, f"The order is entered, and its cable is reserved on {reels}.")
        if done.offer.displaces:
            messages.warning(request, f"There is now no cable for {listed(done.offer.displaces)}.")
        return done
    return None


def _answered(
    request: HttpRequest, form: EnquiryForm, answer: EnquiryResult, posted: ReserveForm | None
) -> dict[str, Any]:
    shorter = request.GET.copy()
    shorter["lengths"] = as_typed(answer.longest)
    by = form.cleaned_data["by"]
    context: dict[str, Any] = {
        "answer": answer,
        "by": by,
        "asked": as_typed(form.cleaned_data["lengths"]),
        "longest": shorter["lengths"],
        "ask_for_longest": shorter.urlencode(),
    }
    if answer.offer and by and by < answer.offer.arrives_on:
        context["sooner"] = plants_in_time(form.enquiry(), by)
    if offer := answer.offer or answer.if_forced:
        # What was typed is kept, but the terms are always those of the answer now on the page.
        now = {"terms": terms_of(offer), "forced": answer.offer is None}
        typed = request.POST.dict() | now if posted is not None else None
        context["reserve"] = ReserveForm(typed, initial={"want_date": by or offer.arrives_on, **now})
        losers = Subitem.objects.filter(label__in=[*offer.displaces, *offer.may_displace])
        context["displaced"] = losers.select_related("order").order_by("want_date", "label")
    return context
