"""Read-only screens for runs, plans, the ledger and the history."""

from __future__ import annotations

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse

from inventory.models import LedgerEntry
from reelsite.admin.base import LargeTableAdmin, ReadOnly
from solver.models import Assignment, Event, Job, Plan, Run, Unassigned


class RelatedRows(ReadOnly, admin.TabularInline):
    related: list[str]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).select_related(*self.related)


class JobInline(RelatedRows):
    model = Job
    fields = ["cable_type", "state", "method", "attempts", "finished_at", "error"]
    related = ["cable_type"]


class AssignmentInline(RelatedRows):
    model = Assignment
    fields = ["subitem", "reel", "state", "length", "ship_length"]
    related = ["subitem", "reel"]


class UnassignedInline(RelatedRows):
    model = Unassigned
    fields = ["subitem", "detail"]
    related = ["subitem"]


@admin.register(Run)
class RunAdmin(ReadOnly, LargeTableAdmin):
    list_display = ["__str__", "kind", "run_date", "requested_by", "finished_at"]
    list_select_related = ["requested_by"]
    list_filter = ["kind", "run_date"]
    inlines = [JobInline]

    def view_on_site(self, run: Run) -> str:
        return reverse("run", args=[run.pk])


@admin.register(Plan)
class PlanAdmin(ReadOnly, LargeTableAdmin):
    list_display = ["__str__", "cable_type", "run_date", "state", "method", "filled", "unfilled"]
    list_filter = ["state", "run_date", "cable_type"]
    search_fields = ["cable_type__name"]
    exclude = [*Plan.FILES, "make_list", "solved_totals"]
    inlines = [AssignmentInline, UnassignedInline]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Plan]:
        return super().get_queryset(request).defer(*Plan.FILES)

    def view_on_site(self, plan: Plan) -> str:
        return reverse("plan", args=[plan.pk])


@admin.register(LedgerEntry)
class LedgerAdmin(ReadOnly, LargeTableAdmin):
    list_display = ["at", "reel", "plant", "kind", "change", "balance", "actor", "reason"]
    list_select_related = ["reel", "plant", "actor"]
    list_filter = ["kind", "plant"]
    search_fields = ["reel__number__exact"]
    search_help_text = "A reel's whole number."


@admin.register(Event)
class EventAdmin(ReadOnly, LargeTableAdmin):
    list_display = ["at", "actor", "summary", "reason"]
    list_select_related = ["actor"]
    list_filter = ["action", "at"]
