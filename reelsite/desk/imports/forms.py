"""Uploading a file, and saying how to read it."""

from __future__ import annotations

import json
from datetime import UTC, datetime
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from inventory.models import Plant, Site
from reelsite.sheets.intake import Intake
from reelsite.sheets.models import Upload
from reelsite.sheets.reading import Kind, SheetError, Table, limits
from reelsite.sheets.reading.headers import Field
from reelsite.sheets.reading.numbers import MARKS
from reelsite.sheets.reading.options import as_settings, in_words, with_settings
from reelsite.sheets.reading.units import METRES
from solver.services.books.checks import check_as_of
from solver.services.books.faults import Answer, Setting
from solver.services.books.report import Report
from solver.services.common.errors import Refusal

KINDS = {
    Kind.REELS: "Reels",
    Kind.ORDERS: "Orders",
    Kind.RATES: "Freight rates",
    Kind.SHUTDOWNS: "Shutdowns",
    Kind.PRICES: "Prices",
    Kind.CUSTOMERS: "Customers' terms",
}
_FROM_THE_FILE = ("", "Tell from the file")
_SETTINGS = ("unit", "date_order", "decimal_mark", "sheet")
_ANSWERABLE = (*_SETTINGS, "columns", "ignore", "means", "plant")
_SAMPLES = 3


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label="The file holds", choices=KINDS, widget=forms.RadioSelect)
    file = forms.FileField(
        help_text=f"Excel or CSV, up to {limits.MAX_BYTES // limits.MB} MB and {limits.MAX_ROWS:,} rows.",
        widget=forms.FileInput({"data-most-bytes": limits.MAX_BYTES}),
    )
    # Milliseconds, from the browser: a file's own time is not part of an upload.
    saved_at = forms.IntegerField(required=False, min_value=0, max_value=10**14, widget=forms.HiddenInput)

    def clean_file(self) -> UploadedFile:
        file = self.cleaned_data["file"]
        try:
            limits.check_size(file.size)
        except SheetError as error:
            raise forms.ValidationError(str(error)) from error
        return file

    def clean_saved_at(self) -> datetime | None:
        milliseconds = self.cleaned_data["saved_at"]
        return datetime.fromtimestamp(milliseconds / 1000, UTC) if milliseconds else None


def _choice(label: str, *choices: tuple[str, str], **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices, required=False, **options)


class ReadingForm(forms.Form):
    """How to read one upload. `table` is None while its sheet is still to be chosen."""

    sheet = _choice("Sheet")
    as_of = forms.DateTimeField(
        label="As of",
        required=False,
        help_text="When the file was exported. Leave it empty to go by when it was saved.",
        widget=forms.DateTimeInput({"type": "datetime-local", "step": "1"}, "%Y-%m-%dT%H:%M:%S"),
    )
    site_unit = _choice("The site's unit", *Site.Unit.choices, help_text="It cannot be changed later.")
    unit = _choice(
        "Lengths with no unit are in", ("", "The site's unit"), *((u, u) for u in ("ft", "kft", "m", "km"))
    )
    date_order = _choice("Dates", _FROM_THE_FILE, *Site.DateOrder.choices)
    decimal_mark = _choice("Numbers", _FROM_THE_FILE, ("point", "1,250.5"), ("comma", "1.250,5"))
    full_count = forms.BooleanField(
        label="This is a full stock count",
        required=False,
        help_text="Every reel that it leaves out is emptied.",
    )
    plants = forms.MultipleChoiceField(
        label="Plants counted",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="For a full count. With none ticked, it covers them all.",
    )
    complete = forms.BooleanField(
        label="These are all the open orders",
        required=False,
        help_text="A line that an earlier export had, and this one leaves out, is closed.",
    )

    def __init__(self, intake: Intake, table: Table | None, sheets: list[str], data: Any = None) -> None:
        upload = intake.upload
        initial: dict[str, Any] = {"as_of": upload.as_of, "plants": upload.plants}
        initial["full_count" if intake.kind is Kind.REELS else "complete"] = upload.full_count
        if table:
            initial |= {**intake.choices, "sheet": table.sheet, "site_unit": intake.unit}
        super().__init__(data, initial=initial)
        self.table = table
        self.fields["sheet"].choices = [(name, name) for name in sheets]  # type: ignore[attr-defined]
        plants = list(Plant.objects.values_list("name", "name"))
        self.fields["plants"].choices = plants  # type: ignore[attr-defined]
        kind = intake.kind
        wanted = {
            "sheet": len(sheets) > 1,
            "as_of": table,
            "site_unit": table and not intake.site.unit and kind.has_unit,
            "unit": table and kind.has_unit,
            "date_order": table and kind in (Kind.ORDERS, Kind.SHUTDOWNS),
            "decimal_mark": table and kind.has_unit,
            "full_count": table and kind is Kind.REELS,
            "plants": table and kind is Kind.REELS and len(plants) > 1,
            "complete": table and kind is Kind.ORDERS,
        }
        self.fields = {name: field for name, field in self.fields.items() if wanted[name]}
        self.settings = [self[name] for name in self.fields]
        fields = table.guess.fields.values() if table else ()
        columns = [self._column(table, field) for field in fields if table]
        self.columns = [column for column in columns if column["usual"]]
        self.further_columns = [column for column in columns if not column["usual"]]
        self.answers = [in_words(setting) for setting in as_settings(intake.choices)] if table else []

    def clean_as_of(self) -> datetime | None:
        as_of = self.cleaned_data["as_of"]
        try:
            check_as_of(as_of)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal
        return as_of

    def _column(self, table: Table, field: Field) -> dict[str, Any]:
        # By position, since a browser does not send every header back as it was.
        choices = [
            ("", "Choose a column" if field.key in table.guess.missing else "Not read"),
            *((str(n), h) for n, h in enumerate(table.headers)),
        ]
        indexes = table.guess.taken.get(field.key, [])
        chosen, name = "+".join(map(str, indexes)), f"column_{field.key}"
        if indexes[1:]:
            choices.append((chosen, " + ".join(table.headers[index] for index in indexes)))
        self.fields[name] = _choice(field.label, *choices, initial=chosen)
        cells = (" ".join(row.cells[index] for index in indexes).strip() for row in table.guess.rows[:50])
        return {
            "field": self[name],
            "required": field.key in table.guess.missing,
            "usual": field.template or bool(indexes),
            "samples": [*dict.fromkeys(filter(None, cells))][:_SAMPLES],
        }

    def _settings(self, table: Table) -> list[Setting]:
        """The columns that the user has changed, and the answers chosen. Other guesses stay guesses."""
        settings = []
        for name in [name for name in self.changed_data if name.startswith("column_")]:
            indexes = filter(None, self.cleaned_data[name].split("+"))
            headers = "+".join(table.headers[int(index)] for index in indexes)
            settings.append(("columns", f"{name.removeprefix('column_')}={headers}"))
        return settings + self._answered()

    def _answered(self) -> list[Setting]:
        tokens = (token for name, token in self.data.items() if name.startswith("reading:"))
        return [setting for token in tokens for setting in _settings_of(token)]

    def has_changed(self) -> bool:
        return super().has_changed() or bool(self._answered())

    def save(self, intake: Intake) -> None:
        upload, given = intake.upload, self.cleaned_data
        table = self.table
        if table is None or given.get("sheet", table.sheet) != table.sheet:
            upload.choices = with_settings({"sheet": given.get("sheet", "")}, self._answered())
        elif "afresh" in self.data:
            upload.choices = {"sheet": given.get("sheet", ""), "afresh": True}
        else:
            settings = {key: given[key] for key in _SETTINGS if key in given}
            upload.choices = with_settings(upload.choices | settings, self._settings(table))
            upload.choices["names"] = self._same_names(intake)
            upload.as_of, upload.plants = given["as_of"], given.get("plants", [])
            upload.full_count = given.get("full_count") or given.get("complete", False)
            # The proposal follows the file's unit until the user makes another choice.
            if given.get("site_unit", intake.unit) != intake.unit:
                upload.site_unit = given["site_unit"]
        fields = ("choices", "as_of", "full_count", "plants", "site_unit")
        Upload.objects.filter(pk=upload.pk).update(
            refusal="", **{name: getattr(upload, name) for name in fields}
        )

    def _same_names(self, intake: Intake) -> list[list[str]]:
        """Those ticked, and those remembered that the page did not show."""
        shown, ticked = (self.data.getlist(name) for name in ("name_shown", "same_name"))  # type: ignore[attr-defined]
        kept = [same for same in intake.choices.get("names", []) if name_token(*same) not in shown]
        return [*kept, *filter(None, map(_from_token, ticked))]


def answer_token(answer: Answer) -> str:
    return json.dumps(answer.settings)


def _settings_of(token: str) -> list[Setting]:
    try:
        settings = [(name, text) for name, text in json.loads(token)]
    except (ValueError, TypeError):
        return []
    offered = {"unit": METRES, "date_order": Site.DateOrder.values, "decimal_mark": MARKS}
    return [
        (name, text)
        for name, text in settings
        if name in _ANSWERABLE and isinstance(text, str) and text.isprintable()
        if text in offered.get(name, [text])
    ]


def name_token(field: str, name: str, known: str) -> str:
    return json.dumps([field, name, known])


def _from_token(token: str) -> list[str] | None:
    try:
        field, name, known = json.loads(token)
    except (ValueError, TypeError):
        return None
    named = all(isinstance(text, str) and text.isprintable() for text in (name, known))
    return (
        [field, name, known]
        if named and field in ("plant", "cable_type", "destination", "class_name")
        else None
    )


def near_names(intake: Intake, report: Report) -> list[dict[str, Any]]:
    """A tick box for each name that is, or could be, read as another."""
    near = [[name.field, name.name, name.close_to] for name in report.new_names if name.close_to]
    return [
        {"token": name_token(*same), "name": same[1], "known": same[2], "ticked": same not in near}
        for same in [*intake.same_names, *near]
    ]
