"""Starting, following and cancelling runs."""

from django.db.models import Prefetch, QuerySet
from django_filters import BooleanFilter, FilterSet
from rest_framework import serializers

from inventory.models import CableType
from reelsite.api.endpoints import Resource, action, writes
from reelsite.api.fields import Choice, Named, StrictModelSerializer, StrictSerializer, integer, name_of
from reelsite.api.listing import in_state
from solver.filters import DayFilter
from solver.models import Job, Plan, Run
from solver.roles import Role
from solver.services.running import runs


class JobSerializer(StrictModelSerializer):
    """One cable type's part of a run."""

    cable_type = name_of()
    goals_proved = serializers.SerializerMethodField(help_text="So far. Null until it is first reported.")
    goals_total = serializers.SerializerMethodField()
    plan = integer("plan_id", allow_null=True, help_text="The best plan that it made.")

    class Meta:
        model = Job
        fields = [
            *("cable_type", "state", "method", "goals_proved", "goals_total", "plan", "error"),
            *("started_at", "finished_at"),
        ]

    def get_goals_proved(self, job: Job) -> int | None:
        return job.plan.goals_proved if job.plan else job.progress.get("goals_proved")

    def get_goals_total(self, job: Job) -> int | None:
        return job.plan.goals_total if job.plan else job.progress.get("goals_total")


class RunSummarySerializer(StrictModelSerializer):
    kind = Choice([Run.Kind.WEEKLY.value, Run.Kind.ON_DEMAND.value, Run.Kind.PROMISE.value])
    requested_by = name_of(allow_null=True)
    warnings = serializers.ListField(child=serializers.CharField())
    finished_at = serializers.DateTimeField(allow_null=True, help_text="Null until every job has ended.")

    class Meta:
        model = Run
        fields = ["id", "kind", "run_date", "requested_by", "warnings", "created_at", "finished_at"]


class RunSerializer(RunSummarySerializer):
    jobs = JobSerializer(many=True)

    class Meta(RunSummarySerializer.Meta):
        fields = [*RunSummarySerializer.Meta.fields, "jobs"]


class NewRunSerializer(StrictSerializer):
    cable_types = serializers.ListField(
        child=Named(CableType),
        required=False,
        min_length=1,
        max_length=1_000,
        help_text="Left out: all active.",
    )


class RunFilter(FilterSet):
    kind = in_state(Run.Kind.choices)
    finished = BooleanFilter("finished_at", "isnull", exclude=True, label="Finished")
    since = DayFilter("run_date", "gte", label="From this run date")
    until = DayFilter("run_date", "lte", label="To this run date")


def shown_runs() -> QuerySet[Run]:
    files = ["problem", *(f"plan__{name}" for name in Plan.FILES)]
    jobs = Job.objects.select_related("cable_type", "plan").defer(*files).order_by("pk")
    real = Run.objects.exclude(kind=Run.Kind.WHAT_IF)
    return real.select_related("requested_by").prefetch_related(Prefetch("jobs", jobs))


class Runs(Resource):
    queryset = shown_runs()
    serializer_class = RunSerializer
    summary_class = RunSummarySerializer
    filterset_class = RunFilter

    @writes(Role.PLANNER, NewRunSerializer, status=201)
    def create(self, cable_types: list[CableType] | None = None) -> Run:
        """Start a run.

        It answers at once: read the run until `finished_at` is set. A type that is being solved is left out.
        """
        return self.row(runs.run_now(cable_types, actor=self.actor).pk)

    @action(Role.PLANNER)
    def cancel(self) -> Run:
        """Cancel it.

        Queued jobs end at once. A job that is solving stops, and keeps its best plan so far.
        """
        runs.cancel_run(self.get_object(), actor=self.actor)
        return self.get_object()
