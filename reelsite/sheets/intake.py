"""Reads a file into the rows to import, in the same way for the browser and the command line."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from inventory import clock
from inventory.models import CableType, Site
from reelsite.sheets import layouts
from reelsite.sheets.models import Upload
from reelsite.sheets.plants import with_plants
from reelsite.sheets.reading import Kind, Options, Sheet, SheetError, Table, open_table, read, stated_unit
from reelsite.sheets.reading.cells import fold
from reelsite.sheets.reading.options import as_settings, in_words, with_settings
from reelsite.sheets.reading.table import SeveralSheets
from solver.models import Import
from solver.services.books import importing
from solver.services.books.batch import Batch, Decisions
from solver.services.books.faults import quoted
from solver.services.books.report import Report

_SHOWN_ROWS = 50
_NOT_OPTIONS = ("names", "plants", "afresh", "if_asked", "sheets")


class Intake:
    """Each step is taken once, when it is first needed, and may raise `SheetError`."""

    def __init__(self, upload: Upload) -> None:
        self.upload = upload
        self.kind = Kind(upload.kind)
        self.site = Site.load()
        self._content = bytes(upload.content)
        self._digest = hashlib.sha256(self._content).hexdigest()

    @cached_property
    def _as_given(self) -> Table:
        choices = self.upload.choices
        try:
            return open_table(self._content, self.kind, self._options(choices))
        except SeveralSheets as error:
            chosen = (
                ""
                if choices.get("sheet") or choices.get("afresh")
                else layouts.sheet(self.kind, error.all_sheets)
            )
            if not chosen:
                raise
        table = open_table(self._content, self.kind, self._options({**choices, "sheet": chosen}))
        return replace(table, notes=(*table.notes, "That sheet was chosen last time."))

    @cached_property
    def remembered(self) -> dict[str, Any]:
        if self.upload.choices.get("afresh"):
            return {}
        remembered = layouts.recall(self.kind, self._as_given.headers)
        if remembered.get("unit") and stated_unit(self._with({**remembered, "unit": ""})):
            del remembered["unit"]
        return remembered

    @cached_property
    def choices(self) -> dict[str, Any]:
        """Those made for this file, over those remembered."""
        given = self.upload.choices
        meanings = {key: self.remembered[key] for key in layouts.MEANINGS if key in self.remembered}
        choices = {**self.remembered, **given, **with_settings(meanings, as_settings(given))}
        spare = {key: it for key, it in choices.get("if_asked", {}).items() if not choices.get(key)}
        # One answer can lead to the next question.
        while spare and (asked := self._asked(choices) & spare.keys()):
            choices |= {key: spare.pop(key) for key in asked}
        return choices

    def _asked(self, choices: dict[str, Any]) -> set[str]:
        """The settings that the file's questions are about."""
        try:
            read(self._with(choices), self.site.unit or "ft", self._cable_types)
        except SheetError as error:
            return {fault.setting for fault in error.faults}
        return set()

    @cached_property
    def table(self) -> Table:
        table = self._with(self.choices)
        if self._goes_by_description(table):
            name, code = table.header("cable_description"), table.header("cable_type")
            table = self._with(
                with_settings(self.choices, [("columns", f"cable_type={name}"), ("ignore", code)])
            )
            note = f"Cables are read from {quoted(name)}, not {quoted(code)}, as the site knows them by it."
            return replace(table, notes=(*table.notes, note))
        return table

    def _goes_by_description(self, table: Table) -> bool:
        """A code is surer than the name beside it, unless the site already has its cables under the names."""
        guess = table.guess
        if (
            "cable_type" in table.options.columns
            or not {"cable_type", "cable_description"} <= guess.taken.keys()
        ):
            return False
        known = set(map(fold, self._cable_types))
        codes, names = (set(map(fold, guess[key].sample)) for key in ("cable_type", "cable_description"))
        return bool(known & names) and not known & codes

    @cached_property
    def _cable_types(self) -> list[str]:
        return list(CableType.objects.values_list("name", flat=True))

    @cached_property
    def _stated_unit(self) -> str:
        return stated_unit(self.table)

    @cached_property
    def unit(self) -> str:
        """The site's, or the one proposed for it."""
        return self.site.unit or self.upload.site_unit or self._stated_unit or "ft"

    @cached_property
    def sheet(self) -> Sheet[Any]:
        sheet = read(self.table, self.unit, self._cable_types)
        if self.kind is not Kind.REELS:
            return sheet
        rows, notes = with_plants(sheet.rows, self.choices.get("plants", ()))
        return replace(sheet, rows=rows, notes=[*sheet.notes, *notes])

    @property
    def as_of(self) -> datetime:
        return self.upload.as_of or min(self.upload.saved_at, clock.now())

    @property
    def as_of_basis(self) -> str:
        return "as given" if self.upload.as_of else "when the file was saved"

    def _may_be_old(self) -> bool:
        """A download or a copy makes an old export look new. These bytes came before, and others since."""
        imports = Import.objects.filter(kind=self.kind)
        same = imports.filter(digest=self._digest).order_by("as_of").values_list("as_of", flat=True).last()
        return bool(same and not self.upload.as_of and imports.filter(as_of__gt=same).exists())

    @cached_property
    def same_names(self) -> list[list[str]]:
        """Field, name and known name, for each of the file's names that the user has said is a known one."""
        rows = self.sheet.rows
        return [
            [field, name, known]
            for field, name, known in self.choices.get("names", [])
            if any(fold(getattr(row, field, None) or "") == fold(name) for row in rows)
        ]

    @property
    def notes(self) -> list[str]:
        given = as_settings(self.upload.choices)
        said = [in_words(setting) for setting in as_settings(self.choices) if setting not in given]
        said += [
            f"{key.replace('_', ' ')} {self.choices[key]}"
            for key in layouts.SPELLING
            if self.choices.get(key) and not self.upload.choices.get(key)
        ]
        return [
            *([f"As last chosen for these headers: {', '.join(said)}."] if said else []),
            *self.sheet.notes,
            *(f"{name} is read as {known}." for _, name, known in self.same_names),
        ]

    def preview(self, decisions: Decisions | None = None) -> Report:
        with self._by_header():
            return importing.preview(self._batch(), decisions or Decisions())

    def apply(self, actor: User | None, **how: Any) -> Report:
        """`how` is for `importing.apply`."""
        batch = self._batch()  # before the transaction: on SQLite, nobody else can write during it
        with self._by_header(), transaction.atomic():
            report = importing.apply(batch, actor=actor, **how)
            # A flag on units, dates or numbers is used again only for a file that would ask for it.
            # On the page they were on show.
            kept = {
                key: value
                for key, value in self.choices.items()
                if self.upload.pk or key in (*layouts.MEANINGS, "afresh")
            }
            flags = {key: it for key in layouts.SPELLING if (it := self.upload.choices.get(key))}
            kept["if_asked"] = self.remembered.get("if_asked", {}) | ({} if self.upload.pk else flags)
            if self.table.options.sheet:
                earlier = self.remembered.get("sheets", {})
                kept["sheets"] = {it: earlier.get(it) or it == self.table.sheet for it in self.table.sheets}
            if plant := self.table.options.plant:
                kept["plants"] = sorted({*kept.get("plants", ()), plant})
            layouts.remember(self.kind, self.table.headers, self.remembered | kept)
        return report

    def _batch(self) -> Batch:
        rows, unit_assumed = self.sheet.rows, not self._stated_unit
        # The cells have been read, and the comparison needs their memory.
        for cells in (self.table.rows, self.table.guess.rows):
            del cells[_SHOWN_ROWS:]
        for field, name, known in self.same_names:
            same = {spelling for row in rows if fold(spelling := getattr(row, field) or "") == fold(name)}
            rows = [row._replace(**{field: known}) if getattr(row, field) in same else row for row in rows]
        remarks = [*self.notes, *(f"Rounded, {rounding}." for rounding in self.sheet.rounded)]
        return Batch(
            self.kind,
            rows,
            source=self.upload.name,
            as_of=self.as_of,
            complete=self.upload.full_count,
            plants=self.upload.plants or self._counted_plant(),
            may_be_old=self._may_be_old(),
            unit=self.unit,
            digest=self._digest,
            remarks=remarks,
            unit_assumed=unit_assumed,
        )

    def _counted_plant(self) -> list[str]:
        """A count that names no plant is of one, and says nothing of the others."""
        if self.kind is not Kind.REELS or not self.upload.full_count or self.table.header("plant"):
            return []
        return [row.plant for row in self.sheet.rows[:1]]

    def _options(self, choices: dict[str, Any]) -> Options:
        settings = {key: value for key, value in choices.items() if key not in _NOT_OPTIONS}
        if len(self.upload.plants) == 1:
            settings.setdefault("plant", self.upload.plants[0])
        settings["date_order"] = choices.get("date_order") or self.site.date_order
        return Options(**settings, currency=self.site.currency)

    def _with(self, choices: dict[str, Any]) -> Table:
        return replace(self._as_given, options=self._options(choices))

    @contextmanager
    def _by_header(self) -> Iterator[None]:
        """The comparison names a fault's field, and the user knows it by the file's header."""
        headers = self.sheet.headers | {"class_name": self.sheet.headers.get("class", "")}
        try:
            yield
        except SheetError as error:
            raise SheetError(
                replace(f, column=headers.get(f.column, f.column)) for f in error.faults
            ) from error
