"""Batches of movements, for the ERP to book."""

from django_filters import FilterSet
from rest_framework import serializers

from reelsite.api.endpoints import Resource, writes
from reelsite.api.fields import Choice, StrictModelSerializer, StrictSerializer
from solver.models import Movement, MovementBatch
from solver.roles import Role
from solver.services.books import hand_over


class MovementSerializer(StrictSerializer):
    """Names are as they were when the batch was made. An undo has the signs turned."""

    movement = serializers.IntegerField(help_text="Unique across all batches.")
    kind = Choice(Movement.Kind.values)
    reverses = serializers.IntegerField(allow_null=True, help_text="The movement that this one undoes.")
    time = serializers.DateTimeField()
    order = serializers.CharField(allow_null=True)
    line = serializers.CharField(allow_null=True)
    piece_number = serializers.IntegerField(allow_null=True)
    customer = serializers.CharField(allow_null=True)
    reel = serializers.CharField()
    cable_type = serializers.CharField()
    plant = serializers.CharField()
    from_plant = serializers.CharField(allow_null=True, help_text="For a transfer.")
    from_reel = serializers.CharField(allow_null=True, help_text="For the new reel of a split.")
    pieces = serializers.IntegerField(help_text="1 if it fills a piece of the line, -1 if it reopens one.")
    ordered_length = serializers.IntegerField()
    real_length = serializers.IntegerField()
    cut_loss = serializers.IntegerField()
    scrap = serializers.IntegerField()
    change = serializers.IntegerField(help_text="To the reel's length.")
    remnant = serializers.IntegerField(help_text="The reel's length after it.")
    unit = serializers.CharField()


class MovementBatchSummarySerializer(StrictModelSerializer):
    class Meta:
        model = MovementBatch
        fields = ["id", "created_at", "size", "written_at"]


class MovementBatchSerializer(MovementBatchSummarySerializer):
    movements = MovementSerializer(many=True, source="rows")

    class Meta(MovementBatchSummarySerializer.Meta):
        fields = [*MovementBatchSummarySerializer.Meta.fields, "movements"]


class MovementBatches(Resource):
    queryset = MovementBatch.objects.defer("rows")
    serializer_class = MovementBatchSerializer
    summary_class = MovementBatchSummarySerializer
    filterset_class = FilterSet

    @writes(Role.PLANNER, status=201)
    def create(self) -> MovementBatch:
        """Make the next batch, of all the movements that wait.

        Its `id` is its number. If none waits, the error is `conflict`.
        """
        return hand_over.make_batch(actor=self.actor)
