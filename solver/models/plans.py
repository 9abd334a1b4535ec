"""Stored plans, their assignments, and the cuts that were recorded."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache

from django.conf import settings
from django.db import models
from django.db.models import F, Q

from inventory import clock
from inventory.models import CableType, LedgerEntry, Plant, Reel, mark_field, one_of
from orders.models import Linkup, Subitem
from solver.engine.problem import Problem
from solver.engine.problem_file import read_problem
from solver.models.runs import Job


@lru_cache(maxsize=8)
def _read_once(problem_file: str) -> Problem:
    """Reading checks every field, which is slow for a large problem, and a plan is opened many times."""
    return read_problem(json.loads(problem_file))


class PlanState(models.TextChoices):
    PROPOSED = "proposed"
    APPROVED = "approved"
    REJECTED = "rejected"
    SUPERSEDED = "superseded"
    WITHDRAWN = "withdrawn"
    WHAT_IF = "what_if", "What if"


class Plan(models.Model):
    State = PlanState
    # Large: lists leave them out with `defer(*Plan.FILES)`.
    FILES = ("problem", "result")
    # The method of a plan that reserves one promised order, and says nothing of the others.
    PROMISE = "promise"

    job = models.ForeignKey(Job, models.PROTECT, related_name="plans")
    cable_type = models.ForeignKey(CableType, models.PROTECT, related_name="plans", db_index=False)
    run_date = models.DateField(db_index=True)
    state = models.CharField(max_length=10, choices=PlanState, default=PlanState.PROPOSED)
    method = models.CharField(max_length=20, help_text="The method that first made it.")
    edited = models.BooleanField(default=False)
    revision = models.PositiveIntegerField(
        default=1, help_text="Raised by each edit, so none overwrites another."
    )
    constructive = models.OneToOneField(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="improved",
        help_text="The plan it improves on.",
    )
    program_version = models.CharField(max_length=30)
    created_at = models.DateTimeField(default=clock.now)
    decided_at = models.DateTimeField(null=True, blank=True)
    decided_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    decision_reason = models.TextField(blank=True)

    filled = models.PositiveIntegerField(default=0, help_text="Subitems with a reel, futures too.")
    late = models.PositiveIntegerField(default=0, help_text="Late subitems, filled or not.")
    unfilled = models.PositiveIntegerField(default=0, help_text="Due subitems with no reel.")
    unfilled_late = models.PositiveIntegerField(default=0)
    unfilled_forced = models.PositiveIntegerField(default=0)
    goals_proved = models.PositiveSmallIntegerField(default=0)
    goals_total = models.PositiveSmallIntegerField(default=0)
    totals = models.JSONField(default=dict, help_text="The value of every goal, in the policy or not.")
    solved_totals = models.JSONField(default=dict, help_text="The same, before any edit.")
    spent = models.DecimalField(
        max_digits=22, decimal_places=4, null=True, blank=True, help_text="Empty if its type had no price."
    )
    best_fit_spent = models.DecimalField(max_digits=22, decimal_places=4, null=True, blank=True)

    rate_scale = models.PositiveIntegerField(
        default=1, help_text="The problem's rates are the site's times this."
    )
    pins = models.JSONField(default=dict, blank=True, help_text="Subitem label to reel number.")
    dropped_pins = models.JSONField(default=list, blank=True, help_text="Why each could not be kept.")
    make_list = models.JSONField(default=dict, help_text="The reels that would fill what it leaves unfilled.")
    renames_seen = models.PositiveBigIntegerField(
        default=0, help_text="The last former name there was when its reels and subitems were named."
    )
    problem = models.JSONField(help_text="The problem file that it was made from.")
    result = models.JSONField(help_text="The plan file, as it stands now.")

    class Meta:
        indexes = [
            models.Index(fields=["cable_type", "state"], name="plan_by_type_and_state"),
            models.Index(fields=["state", "run_date"], name="plan_by_state_and_date"),
        ]
        constraints = [one_of("state", PlanState, "plan")]

    def __str__(self) -> str:
        return f"Plan {self.pk}"

    @property
    def choice(self) -> dict[str, str]:
        return {row["subitem"]: row["reel"] for row in self.result["assignments"]}

    @cached_property
    def _as_solved(self) -> Problem:
        return _read_once(json.dumps(self.problem))

    def pinned_problem(self, pins: Mapping[str, str] | None = None) -> Problem:
        """The stored problem with these pins. By default they are today's, which `result` answers."""
        pins = self.pins if pins is None else pins
        problem = self._as_solved
        if all(item.pinned_reel == pins.get(item.id) for item in problem.subitems):
            return problem
        subitems = tuple(replace(item, pinned_reel=pins.get(item.id)) for item in problem.subitems)
        return replace(problem, subitems=subitems)


class Cutting(models.Model):
    """What really came off one reel at one time."""

    reel = models.ForeignKey(Reel, models.PROTECT, related_name="cuttings")
    cable_type = models.ForeignKey(CableType, models.PROTECT, related_name="+")
    plant = models.ForeignKey(Plant, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now)
    day = models.DateField(default=clock.today, db_index=True)
    over_shipment = models.PositiveIntegerField()
    cut_loss = models.PositiveIntegerField()
    scrap = models.PositiveIntegerField()
    left = models.PositiveIntegerField()
    entries = models.ManyToManyField(LedgerEntry, related_name="cuttings")
    undone_at = models.DateTimeField(null=True, blank=True)
    reel_changes = models.JSONField(
        null=True, blank=True, help_text="The reel's marks and seal, before and after, for an undo."
    )

    def __str__(self) -> str:
        return f"Cut {self.pk}"


class AssignmentState(models.TextChoices):
    PROPOSED = "proposed"
    RESERVED = "reserved"
    CUT = "cut"
    RELEASED = "released"
    CANCELLED = "cancelled"
    RETURNED = "returned"


class Assignment(models.Model):
    """A subitem on a reel. While `reserved` it is the reservation, with its lengths as approved."""

    State = AssignmentState

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="assignments", db_index=False)
    subitem = models.ForeignKey(Subitem, models.PROTECT, related_name="assignments")
    reel = models.ForeignKey(Reel, models.PROTECT, related_name="assignments")
    plant = models.ForeignKey(Plant, models.PROTECT, related_name="+", db_index=False)
    linkup = models.ForeignKey(Linkup, models.PROTECT, null=True, blank=True, related_name="assignments")
    state = models.CharField(max_length=10, choices=AssignmentState, default=AssignmentState.PROPOSED)
    length = models.PositiveIntegerField(help_text="As ordered.")
    tolerance = models.PositiveIntegerField()
    cut = models.PositiveIntegerField()
    lateness = models.IntegerField()
    freight = models.DecimalField(max_digits=16, decimal_places=4)
    ship_length = models.PositiveIntegerField(help_text="As planned; once cut, as shipped.")
    cutting = models.ForeignKey(Cutting, models.PROTECT, null=True, blank=True, related_name="assignments")
    start_mark = mark_field("Once cut: the count at the end that was the reel's free end.")
    end_mark = mark_field("Once cut: the count at its other end.")
    shipment = models.ForeignKey("Shipment", models.PROTECT, null=True, blank=True, related_name="pieces")

    class Meta:
        indexes = [models.Index(fields=["plant"], condition=Q(state="reserved"), name="reservations")]
        constraints = [
            one_of("state", AssignmentState, "assignment"),
            models.UniqueConstraint(fields=["plan", "subitem"], name="one_reel_per_subitem_and_plan"),
            models.UniqueConstraint(
                fields=["subitem"],
                condition=Q(state__in=["reserved", "cut"]),
                name="one_live_reservation_per_subitem",
            ),
            models.CheckConstraint(
                condition=Q(ship_length__gte=F("length"), ship_length__lte=F("length") + F("tolerance")),
                name="ships_within_tolerance",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.subitem} on {self.reel}"

    @property
    def due(self) -> bool:
        return self.lateness >= 0


class Unassigned(models.Model):
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="unassigned", db_index=False)
    subitem = models.ForeignKey(Subitem, models.PROTECT, related_name="unassigned")
    lateness = models.IntegerField()
    reason = models.CharField(max_length=40)
    detail = models.TextField()

    class Meta:
        verbose_name_plural = "unassigned"
        constraints = [
            models.UniqueConstraint(fields=["plan", "subitem"], name="one_reason_per_subitem_and_plan")
        ]

    def __str__(self) -> str:
        return f"{self.subitem}: {self.reason}"
