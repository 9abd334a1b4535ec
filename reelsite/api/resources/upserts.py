"""Many rows at once, by the user's own ids, through the same comparison as a file's import."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from rest_framework import serializers

from inventory.models import Reel, Site
from orders.labels import MAX_PIECES
from orders.models import Subitem
from reelsite.api.errors import FieldFault, Refused
from reelsite.api.fields import (
    Choice,
    Flag,
    IsoDate,
    IsoDateTime,
    Length,
    Mark,
    StrictSerializer,
    Tags,
    Text,
    WholeNumber,
)
from reelsite.sheets.reading import Kind, ReelRow, SheetError, SubitemRow
from reelsite.sheets.reading.limits import MAX_ROWS
from solver.services.books import importing
from solver.services.books.batch import Batch, Decisions, Undecided
from solver.services.books.report import Change, NewName, Outcome, Report
from solver.services.books.rows import EXPECTED

IN_STOCK = [Reel.Status.AVAILABLE.value, Reel.Status.ON_HOLD.value]
# The API's names for the fields that the import calls otherwise.
_FIELDS = {"reel": "number", "class_name": "subitem_class", "piece": "pieces"}


class ReelRowSerializer(StrictSerializer):
    number = Text(example="R1")
    cable_type = Text(example="cable type")
    plant = Text(example="plant")
    length = Length(least=0)
    status = Choice([*IN_STOCK, EXPECTED], required=False)
    location = Text(allow_blank=True, required=False)
    sealed = Flag(required=False)
    tags = Tags()
    kept_for = Text(max_length=200, allow_blank=True, required=False)
    made_on = IsoDate(required=False)
    lot = Text(allow_blank=True, required=False)
    maker = Text(allow_blank=True, required=False)
    certificate = Text(allow_blank=True, required=False)
    outer_mark = Mark(help_text="Taken only while nothing on the reel is unposted.")
    inner_mark = Mark()
    expected_on = IsoDate(required=False, help_text="For a reel whose status is `expected`.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "expected_on" in attrs and attrs.get("status") != EXPECTED:
            raise serializers.ValidationError({"expected_on": "This goes with the status `expected`."})
        return attrs


class OrderLineSerializer(StrictSerializer):
    order = Text(example="SO-1")
    line = Text(max_length=150, example="1")
    pieces = WholeNumber(
        min_value=0,
        max_value=MAX_PIECES,
        required=False,
        help_text="How many the ERP has open; 0 once it has shipped. Left out: the row speaks of one piece.",
    )
    cable_type = Text(example="cable type")
    length = Length()
    want_date = IsoDate()
    customer = Text(max_length=200, allow_blank=True, required=False)
    purchase_order = Text(allow_blank=True, required=False)
    destination = Text(allow_null=True, required=False)
    subitem_class = Text(allow_null=True, required=False)
    linkup = Text(allow_null=True, required=False)
    forced = Flag(required=False)
    needs = Tags()
    order_plant = Text(allow_null=True, required=False, help_text="The only plant for the whole order.")
    ship_together = Flag(required=False, help_text="The order's lines of one cable type ship together.")
    status = Choice(
        [each for each in Subitem.Status.values if each != Subitem.Status.RESERVED], required=False
    )


class UpsertSerializer(StrictSerializer):
    dry_run = Flag(default=False, help_text="Report, and change nothing.")
    as_of = IsoDateTime(required=False, help_text="When the rows were true. Left out: now.")
    unit = Choice(Site.Unit.values, required=False, help_text="Checked against the site's, or sets it.")
    create_names = Flag(default=False, help_text="Make unknown plants, types, destinations and classes.")
    cuts = Choice(["record", "apply", "skip"], required=False, help_text="For rows that look like a cut.")
    conflicts = Choice(["apply", "skip"], required=False, help_text="For changes that release a reservation.")
    questions = Choice(
        ["stop", "later"],
        default="stop",
        help_text="`later` takes the other rows, and keeps these as differences.",
    )
    answers = serializers.DictField(
        child=Text(), required=False, help_text="By a question's name, one of the answers that it offers."
    )


class ReelUpsertSerializer(UpsertSerializer):
    full_count = Flag(default=False, help_text="The rows are all the stock, so a missing reel is gone.")
    plants = serializers.ListField(
        child=Text(), required=False, help_text="Those that the full count covers."
    )
    rows = ReelRowSerializer(many=True, max_length=MAX_ROWS)  # type: ignore[call-arg]


class OrderUpsertSerializer(UpsertSerializer):
    complete = Flag(default=False, help_text="The rows are all the open orders, so a missing line is closed.")
    rows = OrderLineSerializer(many=True, max_length=MAX_ROWS)  # type: ignore[call-arg]


class CountsSerializer(StrictSerializer):
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    cut_recorded = serializers.IntegerField()
    left_alone = serializers.IntegerField(
        help_text="Different, but skipped, older, or not yet booked in the ERP."
    )
    unchanged = serializers.IntegerField()


class ChangeSerializer(StrictSerializer):
    row = serializers.IntegerField(allow_null=True, help_text="From 0. Null: missing from a full count.")
    name = serializers.CharField(help_text="The reel's number or the subitem's label.")
    outcome = Choice([outcome.value for outcome in Outcome])
    question = Choice(
        ["cut", "conflict", "difference"], allow_null=True, help_text="Set if an answer decides."
    )
    detail = serializers.CharField()


class NewNameSerializer(StrictSerializer):
    field = serializers.SerializerMethodField()
    name = serializers.CharField()
    close_to = serializers.SerializerMethodField(help_text="A known name that may have been meant.")

    def get_field(self, new: NewName) -> str:
        return _FIELDS.get(new.field, new.field)

    def get_close_to(self, new: NewName) -> str | None:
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
        if row.get("pieces") == 0 and fields.get("status") != "cancelled":
            fields["status"] = "shipped"
        subitems += [SubitemRow(index, piece=piece + 1, **fields) for piece in range(row.get("pieces") or 1)]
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
    complete: bool = False,
    plants: Sequence[str] = (),
    unit: str = "",
    cuts: str = "",
    conflicts: str = "",
    questions: str = "stop",
    answers: dict[str, str] | None = None,
) -> dict[str, Any]:
    if plants and not full_count:
        raise Refused([("plants", "These limit a full count, so set `full_count` too.")])
    batch = Batch(kind, rows, "API", as_of, full_count or complete, plants, unit, from_a_program=True)
    decisions = Decisions(cuts, conflicts, answers or {}, later=questions == "later")
    try:
        if dry_run:
            report = importing.preview(batch, decisions)
        else:
            report = importing.apply(batch, actor=actor, decisions=decisions)
    except SheetError as error:
        raise Refused([(_place(f.row, f.column), f.message) for f in error.faults]) from error
    except Undecided as error:
        raise Refused([_question(change) for change in error.questions], error.code) from error
    # A person sees new names in the preview. A typo must not create a plant: raising rolls it back.
    if report.new_names and not create_names and not dry_run:
        raise Refused([("create_names", f"{new} Set this to true to make it.") for new in report.new_names])
    return as_answered(report)


def as_answered(report: Report) -> dict[str, Any]:
    return {
        "counts": report.counts,
        "changes": [change for change in report.changes if change.outcome != Outcome.UNCHANGED],
        "new_names": report.new_names,
        "notes": [*report.notes, report.released] if report.released else report.notes,
    }


def _question(change: Change) -> FieldFault:
    assert change.open
    answers = "; ".join(f"{key} ({words})" for key, words in change.open.question.answers.items())
    by_name = f"its name in `answers` to one of: {answers}"
    option = {"cut": "`cuts` to record, apply or skip", "conflict": "`conflicts` to apply or skip"}
    return _place(change.row), f"{change.name}: {change.detail} Set {option.get(change.question, by_name)}."


def _place(row: int | None, field: str = "") -> str:
    return "rows" if row is None else f"rows[{row}].{_FIELDS.get(field, field)}".rstrip(".")
