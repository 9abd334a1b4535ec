"""Reading, editing and deciding on plans."""

from decimal import ROUND_HALF_UP
from typing import Any

from django.db.models import Exists, OuterRef, Prefetch, QuerySet
from django_filters import BooleanFilter, FilterSet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action as extra_route

from inventory.models import CableType
from reelsite.api.endpoints import ReleasedSerializer, Resource, action, reads
from reelsite.api.fields import (
    MAX_ID,
    Choice,
    Flag,
    Label,
    ReasonSerializer,
    StrictModelSerializer,
    StrictSerializer,
    Text,
    WholeNumber,
    integer,
    name_of,
)
from reelsite.api.listing import belonging_to, in_state
from reelsite.api.resources.runs import RunSerializer, shown_runs
from solver.engine.reasons import Reason
from solver.filters import DayFilter, WholeNumberFilter
from solver.models import Assignment, Plan, Run, Unassigned
from solver.roles import Role
from solver.services.planning import approval, editing
from solver.services.planning.names import use_todays_names
from solver.services.planning.outcome import planned_reels
from solver.services.planning.plans import require_proposed
from solver.services.reports.overruled_plants import overruled_in
from solver.services.reports.spending import plan_money
from solver.services.reports.split_orders import split_orders
from solver.services.running import runs

_SUBITEM = ["subitem", "order", "line", "piece"]


def _amount(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(None, 2, rounding=ROUND_HALF_UP, **options)


class SubitemIdsSerializer(StrictModelSerializer):
    subitem = name_of()
    order = name_of("subitem.order")
    line = name_of("subitem.line")
    piece = integer("subitem.piece")


class AssignmentSerializer(SubitemIdsSerializer):
    reel = name_of()
    plant = name_of()
    pinned = serializers.SerializerMethodField()

    class Meta:
        model = Assignment
        fields = [*_SUBITEM, "length", "lateness", "reel", "plant", "ship_length", "pinned", "state"]

    def get_pinned(self, row: Assignment) -> bool:
        return row.subitem.label in row.plan.pins


class UnassignedSerializer(SubitemIdsSerializer):
    reason = Choice([reason.value for reason in Reason])

    class Meta:
        model = Unassigned
        fields = [*_SUBITEM, "lateness", "reason", "detail"]


class PlannedReelSerializer(StrictSerializer):
    reel = serializers.CharField()
    cut_loss = serializers.IntegerField()
    scrap = serializers.IntegerField()
    remnant = serializers.IntegerField()


class GoalSerializer(StrictSerializer):
    goal = serializers.CharField()
    value = serializers.IntegerField()
    bound = serializers.IntegerField(allow_null=True, help_text="The best possible, given the goals above.")
    proved = serializers.BooleanField()


class MoneySerializer(StrictSerializer):
    spent = _amount()
    parts = serializers.DictField(child=_amount(), help_text="They add up to `spent`.")
    allowances = _amount(
        help_text="For the reels left in stock. The `cost` goal counts them; they are not spent."
    )
    best_fit_spent = _amount(allow_null=True)
    within = _amount(allow_null=True, help_text="How far its cost is proved to be from the least possible.")


class SplitOrderSerializer(StrictSerializer):
    number = serializers.CharField()
    plants = serializers.ListField(child=serializers.CharField())


class PlanSummarySerializer(StrictModelSerializer):
    run = integer("job.run_id")
    cable_type = name_of()
    state = Choice([state for state in Plan.State.values if state != Plan.State.WHAT_IF])
    best = serializers.BooleanField(help_text="False for a constructive plan that was improved on.")
    constructive = integer("constructive_id", allow_null=True, help_text="The plan that it improves on.")
    decided_by = name_of(allow_null=True)

    class Meta:
        model = Plan
        fields = [
            *("id", "run", "run_date", "cable_type", "state", "revision", "method", "edited", "best"),
            *("constructive", "filled", "unfilled", "created_at"),
            *("decided_at", "decided_by", "decision_reason"),
        ]


class PlanSerializer(PlanSummarySerializer):
    assignments = AssignmentSerializer(many=True)
    unassigned = UnassignedSerializer(many=True)
    reels = serializers.SerializerMethodField()
    score = GoalSerializer(many=True, source="result.score")
    dropped_pins = serializers.ListField(
        child=serializers.CharField(), help_text="Why each could not be kept."
    )
    money = serializers.SerializerMethodField(help_text="Null if its cable type had no price.")
    split_orders = serializers.SerializerMethodField(help_text="Those that would ship from several plants.")
    warnings = serializers.SerializerMethodField(
        help_text="One for each subitem that its linkup keeps from the plant asked for."
    )

    class Meta(PlanSummarySerializer.Meta):
        fields = [
            *PlanSummarySerializer.Meta.fields,
            *("assignments", "unassigned", "reels", "score", "dropped_pins", "money", "split_orders"),
            "warnings",
        ]

    @extend_schema_field(PlannedReelSerializer(many=True))
    def get_reels(self, plan: Plan) -> Any:
        return PlannedReelSerializer(planned_reels(plan), many=True).data

    @extend_schema_field(MoneySerializer(allow_null=True))
    def get_money(self, plan: Plan) -> Any:
        return MoneySerializer(money).data if (money := plan_money(plan)) else None

    @extend_schema_field(SplitOrderSerializer(many=True))
    def get_split_orders(self, plan: Plan) -> Any:
        return [SplitOrderSerializer(order).data for order in split_orders(plan)]

    def get_warnings(self, plan: Plan) -> list[str]:
        return list(overruled_in(plan).values())


class WithdrawnPlanSerializer(PlanSerializer):
    released = ReleasedSerializer()

    class Meta(PlanSerializer.Meta):
        fields = [*PlanSerializer.Meta.fields, "released"]


class RevisionSerializer(StrictSerializer):
    revision = WholeNumber(min_value=1, max_value=MAX_ID, help_text="The plan's, as you last read it.")


class RejectionSerializer(RevisionSerializer, ReasonSerializer):
    pass


class EditSerializer(RevisionSerializer):
    subitem = Label()


class MoveSerializer(EditSerializer):
    reel = Text(example="R1")
    pin = Flag(default=False)


class MoveQuery(StrictSerializer):
    subitem = Label()


class MoveOptionSerializer(StrictSerializer):
    reel = serializers.CharField()
    remnant = serializers.IntegerField(help_text="What the move would leave on that reel.")
    changes = serializers.DictField(child=serializers.IntegerField(), help_text="How each goal would change.")
    moved = serializers.DictField(
        child=serializers.CharField(allow_null=True),
        help_text="Each subitem that would move, to its reel or null.",
    )


class MoveOptionsSerializer(StrictSerializer):
    options = MoveOptionSerializer(many=True)


class PlanFilter(FilterSet):
    run = WholeNumberFilter("job__run", label="Run")
    cable_type = belonging_to(CableType)
    state = in_state(Plan.State.choices)
    best = BooleanFilter(label="True leaves out constructive plans that were improved on")
    since = DayFilter("run_date", "gte", label="From this run date")
    until = DayFilter("run_date", "lte", label="To this run date")


class Plans(Resource):
    queryset = (
        Plan.objects.exclude(state=Plan.State.WHAT_IF)
        .select_related("job", "cable_type", "decided_by")
        .annotate(best=~Exists(Plan.objects.filter(constructive=OuterRef("pk"))))
    )
    serializer_class = PlanSerializer
    summary_class = PlanSummarySerializer
    filterset_class = PlanFilter

    def get_queryset(self) -> QuerySet[Plan]:
        plans = super().get_queryset()
        if self.action == "list":
            return plans.defer(*Plan.FILES)
        assignments = Assignment.objects.select_related("subitem__order", "reel", "plant").order_by("pk")
        unassigned = Unassigned.objects.select_related("subitem__order").order_by("pk")
        return plans.prefetch_related(
            Prefetch("assignments", assignments), Prefetch("unassigned", unassigned)
        )

    def get_object(self) -> Plan:
        return use_todays_names(super().get_object())

    @extra_route(["get"], detail=True, url_path="move-options")
    @reads(query=MoveQuery, answer=MoveOptionsSerializer)
    def move_options(self, subitem: str) -> dict[str, Any]:
        """The reels that a subitem can move to, best first."""
        plan = self.get_object()
        require_proposed(plan, None)
        return {"options": editing.move_options(plan, subitem)}

    @action(Role.PLANNER, MoveSerializer)
    def move(self, **edit: Any) -> Plan:
        """Put a subitem on a reel. Its linkup follows it to that plant."""
        return self._after(editing.move, edit)

    @action(Role.PLANNER, EditSerializer)
    def unassign(self, **edit: Any) -> Plan:
        """Take a subitem off its reel, and its linkup with it."""
        return self._after(editing.unassign, edit)

    @action(Role.PLANNER, EditSerializer)
    def pin(self, **edit: Any) -> Plan:
        """Keep a subitem on its reel when the plan is solved again."""
        return self._after(editing.pin, edit)

    @action(Role.PLANNER, EditSerializer)
    def unpin(self, **edit: Any) -> Plan:
        """Take a subitem's pin away."""
        return self._after(editing.unpin, edit)

    @action(Role.PLANNER, answer=RunSerializer, status=201)
    def solve_again(self) -> Run:
        """Start a run from today's stock and orders, keeping this plan's pins."""
        return shown_runs().get(pk=runs.solve_again(self.get_object(), actor=self.actor).pk)

    @action(Role.PLANNER, answer=RunSerializer, status=201)
    def search_longer(self) -> Run:
        """Start a run that goes on from this plan, for six times the usual budget and at least a minute."""
        return shown_runs().get(pk=runs.search_longer(self.get_object(), actor=self.actor).pk)

    @action(Role.APPROVER, RevisionSerializer)
    def approve(self, **decision: Any) -> Plan:
        """Approve it, and so reserve its reels.

        If anything that it uses has changed, the error is `stale`, with each change in `details`.
        """
        return self._after(approval.approve, decision)

    @action(Role.APPROVER, RejectionSerializer)
    def reject(self, **decision: Any) -> Plan:
        """Reject it."""
        return self._after(approval.reject, decision)

    @action(Role.APPROVER, ReasonSerializer, answer=WithdrawnPlanSerializer)
    def withdraw(self, reason: str) -> Plan:
        """Take back its approval, for whatever is not yet cut."""
        return self.changed(approval.withdraw(self.get_object(), actor=self.actor, reason=reason))

    def _after(self, service: Any, body: dict[str, Any]) -> Plan:
        service(self.get_object(), actor=self.actor, **body)
        return self.get_object()
