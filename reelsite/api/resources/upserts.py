"""Many rows at once, by the user's own ids, through the same comparison as a file's import."""

from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from rest_framework import serializers

from inventory.models import Reel, Site
from orders.models import Subitem
from reelsite.api.errors import FieldFault, Refused
from reelsite.api.fields import (
    Choice,
    Flag,
    IsoDate,
    IsoDateTime,
    Length,
    StrictSerializer,
    Text,
    WholeNumber,
)
from reelsite.sheets import importing
from reelsite.sheets.reading import Kind, ReelRow, SheetError, SubitemRow
from reelsite.sheets.reading.limits import MAX_PIECES, MAX_ROWS

IN_STOCK = [Reel.Status.AVAILABLE.value, Reel.Status.ON_HOLD.value]
# The API's names for the fields that the import calls otherwise.
_FIELDS = {"reel": "number", "class_name": "subitem_class", "piece": "pieces"}


class ReelRowSerializer(StrictSerializer):
    number = Text(example="R1")
    cable_type = Text(example="cable type")
    plant = Text(example="plant")
    length = Length(least=0)
    status = Choice(IN_STOCK, required=False)
    location = Text(allow_blank=True, required=False)


class OrderLineSerializer(StrictSerializer):
    order = Text(example="SO-1")
    line = Text(max_length=150, example="1")
    pieces = WholeNumber(
        min_value=1,
        max_value=MAX_PIECES,
        required=False,
        help_text="How many subitems of this length; any beyond are cancelled. Left out: only the first.",
    )
    cable_type = Text(example="cable type")
    length = Length()
    want_date = IsoDate()
    customer = Text(max_length=200, allow_blank=True, required=False)
    destination = Text(allow_null=True, required=False)
    subitem_class = Text(allow_null=True, required=False)
    linkup = Text(allow_null=True, required=False)
    forced = Flag(required=False)
    status = Choice(
        [each for each in Subitem.Status.values if each != Subitem.Status.RESERVED], required=False
    )


class UpsertSerializer(StrictSerializer):
    dry_run = Flag(default=False, help_text="Report, and change nothing.")
    as_of = IsoDateTime(required=False, help_text="When the rows were true. Left out: now.")
    unit = Choice(Site.Unit.values, required=False, help_text="Checked against the site's, or sets it.")
    create_names = Flag(default=False, help_text="Make unknown plants, types, destinations and classes.")
    cuts = Choice(["record", "apply", "skip"], required=False, help_text="For rows that look like a cut.")
    conflicts = Choice(["apply", "skip"], required=False, help_text="For other changes to what is reserved.")


class ReelUpsertSerializer(UpsertSerializer):
    full_count = Flag(default=False, help_text="The rows are all the stock, so a missing reel is gone.")
    rows = ReelRowSerializer(many=True, max_length=MAX_ROWS)  # type: ignore[call-arg]


class OrderUpsertSerializer(UpsertSerializer):
    rows = OrderLineSerializer(many=True, max_length=MAX_ROWS)  # type: ignore[call-arg]


class CountsSerializer(StrictSerializer):
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    cut_recorded = serializers.IntegerField()
    left_alone = serializers.IntegerField(help_text="Different, but skipped or changed here since `as_of`.")
    unchanged = serializers.IntegerField()


class ChangeSerializer(StrictSerializer):
    row = serializers.IntegerField(allow_null=True, help_text="From 0. Null: missing from a full count.")
    name = serializers.CharField(help_text="The reel's number or the subitem's label.")
    outcome = Choice([outcome.value for outcome in importing.Outcome])
    question = Choice(["cut", "conflict"], allow_null=True, help_text="Set if `cuts` or `conflicts` decides.")
    detail = serializers.CharField()


class NewNameSerializer(StrictSerializer):
    field = serializers.SerializerMethodField()
    name = serializers.CharField()
    close_to = serializers.SerializerMethodField(help_text="A known name that may have been meant.")

    def get_field(self, new: importing.NewName) -> str:
        return _FIELDS.get(new.field, new.field)

    def get_close_to(self, new: importing.NewName) -> str | None:
        return new.close_to or None


class UpsertReportSerializer(StrictSerializer):
    counts = CountsSerializer()
    changes = ChangeSerializer(many=True, help_text="All but the unchanged.")
    new_names = NewNameSerializer(many=True)
    notes = serializers.ListField(child=serializers.CharField())


def upsert_reels(rows: list[dict[str, Any]], **options: Any) -> dict[str, Any]:
    reels = [ReelRow(index, row.pop("number"), **row) for index, row in enumerate(rows)]
    return _upsert(Kind.REELS, reels, **options)


def upsert_orders(rows: list[dict[str, Any]], **options: Any) -> dict[str, Any]:
    if sum(row.get("pieces", 1) for row in rows) > MAX_ROWS:
        raise Refused(
            [("rows", f"They come to more than {MAX_ROWS:,} pieces. Send them in several requests.")]
        )
    subitems = []
    for index, row in enumerate(rows):
        # The import clears a field with empty text, and takes None for a field that was left out.
        fields: dict[str, Any] = {name: "" if value is None else value for name, value in row.items()}
        fields["class_name"] = fields.pop("subitem_class", None)
        subitems += [SubitemRow(index, piece=piece + 1, **fields) for piece in range(row.get("pieces", 1))]
    return _upsert(Kind.ORDERS, subitems, **options)


def _upsert(
    kind: Kind,
    rows: list[Any],
    *,
    actor: User,
    dry_run: bool,
    create_names: bool,
    as_of: datetime | None = None,
    full_count: bool = False,
    unit: str = "",
    cuts: str = "",
    conflicts: str = "",
) -> dict[str, Any]:
    batch = importing.Batch(kind, rows, "API", as_of, full_count, unit)
    decisions = importing.Decisions(cuts, conflicts)
    try:
        if dry_run:
            report = importing.preview(batch, decisions)
        else:
            report = importing.apply(batch, actor=actor, decisions=decisions)
    except SheetError as error:
        raise Refused([(_place(f.row, f.column), f.message) for f in error.faults]) from error
    except importing.Undecided as error:
        raise Refused([_question(change) for change in error.questions], error.code) from error
    # A person sees new names in the preview. A typo must not create a plant: raising rolls it back.
    if report.new_names and not create_names and not dry_run:
        raise Refused([("create_names", f"{new} Set this to true to make it.") for new in report.new_names])
    return {
        "counts": report.counts,
        "changes": [change for change in report.changes if change.outcome != importing.Outcome.UNCHANGED],
        "new_names": report.new_names,
        "notes": [*report.notes, report.released] if report.released else report.notes,
    }


def _question(change: importing.Change) -> FieldFault:
    option = "`cuts` to record, apply or skip" if change.question == "cut" else "`conflicts` to apply or skip"
    return _place(change.row), f"{change.name}: {change.detail} Set {option}."


def _place(row: int | None, field: str = "") -> str:
    return "rows" if row is None else f"rows[{row}].{_FIELDS.get(field, field)}".rstrip(".")
