"""What the admin's screens share."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from simple_history.admin import SimpleHistoryAdmin

from solver.filters import contains
from solver.services.common.errors import Refusal
from solver.services.setup import master_data


class ReadOnly:
    """For a model's screens or its inline."""

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class LargeTableAdmin(admin.ModelAdmin):
    """Years of rows, none of which is ever deleted."""

    ordering = ["-pk"]
    list_per_page = 50
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class DeskRecordAdmin(LargeTableAdmin):
    """A reel, order or subitem: it uses the desk's page, its history and its quicker search."""

    def view_on_site(self, row: Any) -> str:
        return reverse(self.opts.model_name, args=[row.pk])

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        return redirect(reverse("history", query={str(self.opts.model_name): object_id}))

    def get_search_results(self, request: HttpRequest, rows: QuerySet, text: str) -> tuple[QuerySet, bool]:
        found = [contains(field, text.strip()) for field in self.search_fields if text.strip()]
        return rows.filter(Q(*found, _connector=Q.OR)), False


class ShowsRefusals(admin.ModelAdmin):
    """A service's refusal comes back as an error on the form, with all that was typed."""

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return super().changeform_view(request, *args, **kwargs)
        except Refusal as refusal:
            # The first pass has been rolled back, and the second stops at validation.
            request.refusal = str(refusal)  # type: ignore[attr-defined]
            return super().changeform_view(request, *args, **kwargs)

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> type[forms.ModelForm]:
        form = super().get_form(request, *args, **kwargs)
        if not (refusal := getattr(request, "refusal", None)):
            return form

        def clean(_: forms.ModelForm) -> None:
            raise forms.ValidationError(refusal)

        return type(form.__name__, (form,), {"clean": clean})


class MasterDataAdmin(ShowsRefusals, SimpleHistoryAdmin):
    object_history_list_template = "admin/field_history.html"

    def get_urls(self) -> list[URLPattern]:
        # Without the library's page for reverting, which would bypass `save_model`'s checks.
        return admin.ModelAdmin.get_urls(self)

    def save_model(self, request: Any, obj: Any, form: Any, change: bool) -> None:
        master_data.save(obj, actor=request.user)

    def save_formset(self, request: Any, form: Any, formset: Any, change: bool) -> None:
        rows = formset.save(commit=False)
        self.delete_queryset(request, formset.deleted_objects)
        for row in rows:
            master_data.save(row, actor=request.user)

    def delete_model(self, request: Any, obj: Any) -> None:
        master_data.delete(obj, actor=request.user)

    def delete_queryset(self, request: HttpRequest, queryset: Any) -> None:
        for row in queryset:
            self.delete_model(request, row)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        # Django would load and list every row that stands in the way: years of them.
        if users := sorted({name for row in objs for name in master_data.used_by(row)}):
            return [], {}, set(), users
        return super().get_deleted_objects(objs, request)


class SingleRowAdmin(MasterDataAdmin):
    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Any:
        return self.model.load()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_change", 1)


class ChangedSinceShown(forms.ModelForm):
    """`changed_data` holds what the person changed, so a form left open cannot undo another's work."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            shown = not self.is_bound or self.add_initial_prefix(name) in self.data
            field.show_hidden_initial = shown and self.instance.pk is not None
