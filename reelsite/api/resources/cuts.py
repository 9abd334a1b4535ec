"""Cut sheets, and recording and undoing cuts."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Prefetch
from django_filters import BooleanFilter, FilterSet
from rest_framework import serializers

from inventory.models import CableType, Plant, Reel
from reelsite.api.endpoints import Listed, ReleasedSerializer, Resource, action, reads, writes
from reelsite.api.errors import FieldFault, Refused
from reelsite.api.fields import (
    Choice,
    Label,
    Length,
    Mark,
    ReasonSerializer,
    ReasonText,
    StrictModelSerializer,
    StrictSerializer,
    Text,
    integer,
    name_of,
    refuse,
)
from reelsite.api.listing import NameFilter, belonging_to, filtered
from reelsite.api.resources.plans import SubitemIdsSerializer
from solver.filters import DayFilter, WholeNumberFilter
from solver.models import Assignment, Cutting, Incident
from solver.roles import Role
from solver.services.common.errors import Conflict
from solver.services.common.lookup import by_name
from solver.services.common.reservations import live
from solver.services.floor.miscuts import to_be_cut
from solver.services.records import cutting
from solver.services.records.cut_sheets import cut_sheet
from solver.services.records.marks import Marks, Span


class MarksWarning(serializers.CharField):
    def __init__(self, source: str = "*") -> None:
        help_text = "Empty, unless the reel's marks disagree with its length."
        super().__init__(source=source, read_only=True, help_text=help_text)

    def to_representation(self, value: Any) -> str:
        return Marks.of(value).warning("")


class MarksSerializer(StrictSerializer):
    start_mark = Mark(help_text="As read from the cable, at the end that was the reel's free end.")
    end_mark = Mark(help_text="At its other end. The two give its length.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        marks = [attrs.pop(name) for name in ("start_mark", "end_mark") if name in attrs]
        if len(marks) == 1:
            refuse("Give both `start_mark` and `end_mark`, or neither.")
        return attrs | {"span": Span(*marks) if marks else None}


class SheetPieceSerializer(StrictSerializer):
    subitem = name_of("assignment.subitem")
    customer = name_of("assignment.subitem.order.customer")
    destination = name_of("assignment.subitem.destination", allow_null=True)
    linkup = name_of("assignment.linkup", allow_null=True)
    plan = integer("assignment.plan_id")
    length = integer("assignment.length", help_text="As ordered.")
    tolerance = integer("assignment.tolerance")
    ship_length = serializers.IntegerField()
    left_after = serializers.IntegerField(help_text="On the reel, once this piece is off.")
    start_mark = serializers.IntegerField(
        allow_null=True, help_text="Null where the reel's marks do not say."
    )
    end_mark = serializers.IntegerField(allow_null=True)
    ships_whole = serializers.BooleanField(help_text="It is all that is left on the reel, and needs no cut.")
    want_date = serializers.DateField(source="assignment.subitem.want_date")


class CutSheetSerializer(StrictSerializer):
    """What to cut from one reel."""

    id = integer("reel.pk", help_text="The reel's.")
    reel = name_of()
    cable_type = name_of("reel.cable_type")
    plant = name_of("reel.plant")
    location = name_of("reel.location")
    length = integer("reel.length")
    lot = name_of("reel.lot")
    outer_mark = integer("reel.outer_mark", allow_null=True)
    inner_mark = integer("reel.inner_mark", allow_null=True)
    marks_warning = MarksWarning(source="reel")
    pieces = SheetPieceSerializer(many=True, help_text="In the order of cutting.")
    cut_loss = serializers.IntegerField()
    scrap = serializers.IntegerField()
    left = serializers.IntegerField()


class CutSheetFilter(FilterSet):
    reel = NameFilter("reel__number", label="Reel number")
    plant = belonging_to(Plant)
    cable_type = belonging_to(CableType, "reel__cable_type")
    plan = WholeNumberFilter(label="Plan")


class CutSheets(Listed):
    queryset = to_be_cut()
    serializer_class = CutSheetSerializer
    filterset_class = CutSheetFilter

    @reads()
    def list(self, **query: Any) -> Any:
        """What is reserved and not yet cut, reel by reel."""
        wanted = filtered(self.get_queryset(), self.filterset_class, query)
        reels = self.paginate_queryset(Reel.objects.filter(pk__in=wanted.values("reel")))
        return sorted(cut_sheet(wanted.filter(reel__in=reels)), key=lambda cut: cut.reel.pk)


class CutPieceSerializer(SubitemIdsSerializer):
    plan = integer("plan_id")

    class Meta:
        model = Assignment
        fields = [
            "subitem",
            "order",
            "line",
            "piece",
            "plan",
            "length",
            "ship_length",
            "start_mark",
            "end_mark",
        ]


class CutSerializer(StrictModelSerializer):
    """What really came off one reel at one time."""

    reel = name_of()
    cable_type = name_of()
    plant = name_of()
    pieces = CutPieceSerializer(many=True, source="assignments", help_text="Empty once the cut is undone.")
    incident = Choice(
        Incident.Outcome.values,
        source="incident.outcome",
        allow_null=True,
        help_text="What became of a miscut, or `damage`. Only `trim` ships a piece.",
    )

    class Meta:
        model = Cutting
        fields = [
            *("id", "reel", "cable_type", "plant", "at", "pieces"),
            *("over_shipment", "cut_loss", "scrap", "left", "undone_at", "incident"),
        ]


class UndoneCutSerializer(CutSerializer):
    released = ReleasedSerializer()

    class Meta(CutSerializer.Meta):
        fields = [*CutSerializer.Meta.fields, "released"]


class UndoSerializer(ReasonSerializer):
    length = Length(least=0, required=False, help_text="What is on the reel. Needed if it was counted since.")


class NewPieceSerializer(MarksSerializer):
    subitem = Label()
    ship_length = Length(required=False, help_text="Left out: as planned.")


class NewCutSerializer(StrictSerializer):
    reel = Text(example="R1")
    pieces = NewPieceSerializer(many=True, min_length=1, max_length=2_000)  # type: ignore[call-arg]
    left = Length(least=0, required=False, help_text="As measured. Left out: as the books have it.")


class NewCutsSerializer(StrictSerializer):
    cuts = NewCutSerializer(many=True, min_length=1, max_length=1_000)  # type: ignore[call-arg]
    reason = ReasonText(optional=True)


class RecordedCutsSerializer(StrictSerializer):
    cuts = CutSerializer(many=True)
    released = ReleasedSerializer()


class CutFilter(FilterSet):
    reel = NameFilter("reel__number", label="Reel number")
    plant = belonging_to(Plant)
    cable_type = belonging_to(CableType)
    undone = BooleanFilter("undone_at", "isnull", exclude=True, label="Undone")
    since = DayFilter("day", "gte", label="From")
    until = DayFilter("day", "lte", label="To")


class Cuts(Resource):
    queryset = Cutting.objects.select_related("reel", "cable_type", "plant", "incident").prefetch_related(
        Prefetch("assignments", Assignment.objects.select_related("subitem__order").order_by("pk"))
    )
    serializer_class = CutSerializer
    filterset_class = CutFilter

    @writes(Role.PLANNER, NewCutsSerializer, answer=RecordedCutsSerializer, status=201)
    def create(self, cuts: list[dict[str, Any]], reason: str) -> dict[str, Any]:
        """Record cuts, all or none.

        Name every piece, so that nothing reserved since you read the cut sheet is recorded with them.
        """
        if twice := list(_given_twice(cuts)):
            raise Refused(twice)
        pieces, shipped, left = _reservations(cuts)
        given = (piece["span"] for cut in cuts for piece in cut["pieces"])
        spans = {piece: span for piece, span in zip(pieces, given, strict=True) if span}
        released = cutting.record_cuts(
            pieces, shipped=shipped, left=left, spans=spans, actor=self.actor, reason=reason
        )
        made = Assignment.objects.filter(pk__in=[piece.pk for piece in pieces]).values("cutting")
        return {"cuts": self.get_queryset().filter(pk__in=made).order_by("pk"), "released": released}

    @action(Role.PLANNER, UndoSerializer, answer=UndoneCutSerializer)
    def undo(self, reason: str, length: int | None = None) -> Cutting:
        """Reverse a cut that was recorded by mistake."""
        return self.changed(
            cutting.undo_cut(self.get_object(), actor=self.actor, reason=reason, length=length)
        )


def _given_twice(cuts: list[dict[str, Any]]) -> Iterator[FieldFault]:
    reels, labels = set(), set()
    for index, cut in enumerate(cuts):
        if cut["reel"].lower() in reels:
            yield f"cuts[{index}].reel", f"Reel {cut['reel']} is given twice."
        reels.add(cut["reel"].lower())
        for place, piece in enumerate(cut["pieces"]):
            if piece["subitem"] in labels:
                yield f"cuts[{index}].pieces[{place}].subitem", f"{piece['subitem']} is given twice."
            labels.add(piece["subitem"])


def _reservations(
    cuts: list[dict[str, Any]],
) -> tuple[list[Assignment], dict[Assignment, int], dict[Reel, int]]:
    """The pieces that the cuts name, with the lengths shipped and left where those are given."""
    reels = by_name(Reel.objects.all(), "number", (cut["reel"] for cut in cuts))
    reserved = live().filter(reel__in=reels.values()).select_related("subitem", "reel")
    found = {(row.reel.number.lower(), row.subitem.label): row for row in reserved}
    pieces, shipped, faults = [], {}, []
    for index, cut in enumerate(cuts):
        for place, piece in enumerate(cut["pieces"]):
            if not (row := found.get((cut["reel"].lower(), piece["subitem"]))):
                why = f"{piece['subitem']} is not reserved on reel {cut['reel']}, or is already cut."
                faults.append((f"cuts[{index}].pieces[{place}].subitem", why))
                continue
            pieces.append(row)
            if "ship_length" in piece:
                shipped[row] = piece["ship_length"]
    if faults:
        raise Refused(faults, Conflict.code)
    return pieces, shipped, {reels[cut["reel"].lower()]: cut["left"] for cut in cuts if "left" in cut}
