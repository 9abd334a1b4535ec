"""Shows the open differences and the unposted movements, and takes the answers."""

from __future__ import annotations

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from inventory.models import Reel, Site
from reelsite.desk.actions import LengthField
from reelsite.desk.lists import page_of
from reelsite.desk.service_calls import actor, refusals_as_messages
from solver.models import Difference, ErpHabits
from solver.roles import Role, requires
from solver.services.books import importing, unposted
from solver.services.common.errors import Refusal


class HabitsForm(forms.ModelForm):
    class Meta:
        model = ErpHabits
        fields = ["quantity", "remnant_number"]

    def __init__(self, data: object = None) -> None:
        super().__init__(data, instance=ErpHabits.load())  # type: ignore[arg-type]
        for field in self.fields.values():
            field.choices = [("", "Not known yet"), *field.choices[1:]]  # type: ignore[attr-defined]


@requires(Role.VIEWER)
@require_safe
def reconciliation(request: HttpRequest) -> HttpResponse:
    differences = Difference.objects.defer("batch").select_related("reel").prefetch_related("subitems")
    context = {
        "exports": unposted.last_exports(),
        "differences": page_of(request, differences.order_by("pk"), 20, "differences"),
        "movements": page_of(request, unposted.unposted_movements()),
        "holds": page_of(request, unposted.unposted_holds(), param="holds"),
        "habits": HabitsForm(),
        "unit": Site.load().unit,
    }
    return render(request, "books/reconciliation.html", context)


@requires(Role.PLANNER)
@require_POST
def answer(request: HttpRequest, pk: int) -> HttpResponse:
    with refusals_as_messages(request):
        if not (difference := Difference.objects.filter(pk=pk).first()):
            raise Refusal("That question has already been settled.")
        given = request.POST.get("answer", "")
        if given == "measured":
            try:
                given = str(LengthField(min_value=0).clean(request.POST.get("length")))
            except forms.ValidationError as error:
                raise Refusal(f"The measured length: {error.messages[0]}") from error
        report = importing.answer(difference, given, actor=actor(request), seen=request.POST.get("seen", ""))
        done = [f"{it.name}: {it.detail}" for it in report.changes if it.values and it.detail]
        if any(change.name == difference.name for change in report.waiting):
            messages.warning(
                request, " ".join([f"{difference} still needs an answer.", *report.notes, *done])
            )
        elif importing.ANSWER_NOT_USED in report.notes:
            gone = f"The question about {difference} no longer stands."
            advice = "If you measured the reel, correct its length on its own page." * given.isdigit()
            messages.warning(request, " ".join([gone, *report.notes, *done[:5], report.released, advice]))
        else:
            messages.success(request, " ".join([f"{difference} is settled.", *done[:5], report.released]))
    return redirect("reconciliation")


@requires(Role.PLANNER)
@require_POST
def booked(request: HttpRequest, pk: int) -> HttpResponse:
    reel = get_object_or_404(Reel, pk=pk)
    with refusals_as_messages(request):
        unposted.mark_as_booked(reel, actor=actor(request))
        messages.success(request, f"Reel {reel} is taken to be empty in the ERP too.")
    return redirect("reconciliation")


@requires(Role.PLANNER)
@require_POST
def habits(request: HttpRequest) -> HttpResponse:
    if (form := HabitsForm(request.POST)).is_valid():
        unposted.set_habits(actor=actor(request), **form.cleaned_data)
        messages.success(request, "Saved. It holds from the next import.")
    else:
        messages.error(request, "Choose from the lists.")
    return redirect("reconciliation")
