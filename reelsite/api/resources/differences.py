"""The questions that imports have left open, and answering them."""

from typing import Any

from django_filters import ChoiceFilter, FilterSet
from rest_framework import serializers

from reelsite.api.endpoints import Resource, action
from reelsite.api.fields import Choice, StrictModelSerializer, StrictSerializer, Text, name_of
from reelsite.api.resources.upserts import UpsertReportSerializer, as_answered
from solver.models import Difference
from solver.roles import Role
from solver.services.books import importing
from solver.services.common.errors import Conflict

_KINDS = ["reels", "orders"]


class PossibleAnswerSerializer(StrictSerializer):
    answer = serializers.CharField()
    meaning = serializers.CharField()

    def to_representation(self, pair: list[str]) -> dict[str, str]:
        return dict(zip(self.fields, pair, strict=True))


class DifferenceSerializer(StrictModelSerializer):
    kind = Choice(_KINDS)
    question = Choice(["cut", "conflict", "difference"])
    answers = PossibleAnswerSerializer(many=True)
    code = serializers.CharField(help_text="Send it with the answer. It changes when the question does.")
    reel = name_of(allow_null=True)
    subitems = serializers.ListField(
        source="subitems.all", child=serializers.CharField(), help_text="Not to be cut until it is settled."
    )

    class Meta:
        model = Difference
        fields = [
            *("id", "kind", "name", "question", "evidence", "answers", "takes_length", "code"),
            *("reel", "safe_length", "subitems", "source", "as_of", "created_at"),
        ]


class GivenAnswerSerializer(StrictSerializer):
    answer = Text(
        example="file", help_text="One of its `answers`, or a length in digits if it `takes_length`."
    )
    code = Text(example="9f2c41d07be3a658", help_text="The question's `code`, as it was when you read it.")


class DifferenceFilter(FilterSet):
    kind = ChoiceFilter(choices=[(kind, kind) for kind in _KINDS])


class Differences(Resource):
    queryset = Difference.objects.defer("batch").select_related("reel").prefetch_related("subitems")
    serializer_class = DifferenceSerializer
    filterset_class = DifferenceFilter

    @action(Role.PLANNER, GivenAnswerSerializer, answer=UpsertReportSerializer)
    def settle(self, answer: str, code: str) -> dict[str, Any]:
        """Answer it. Its rows are imported again, and may lead to another question."""
        difference = self.get_object()
        if code != difference.code:
            raise Conflict(f"The question about {difference} has changed since you read it. Read it again.")
        return as_answered(importing.answer(difference, answer, actor=self.actor, seen=code))
