"""Runs, their jobs and settings, and the heartbeats of the worker and the scheduler."""

from __future__ import annotations

import calendar
from contextlib import suppress
from datetime import time
from typing import Any
from uuid import uuid4

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import IntegrityError, models, transaction
from django.db.models import Q
from simple_history.models import HistoricalRecords

from inventory import clock
from inventory.models import CableType, Method, one_of
from solver.engine.goals import DEFAULT_POLICY, GOALS

# The tasks' time limits are set above this.
MAX_SECONDS = 1_800


def default_policy() -> list[str]:
    return list(DEFAULT_POLICY)


def validate_policy(policy: Any) -> None:
    if not isinstance(policy, list) or not policy:
        raise ValidationError("List at least one goal.")
    for name in policy:
        if not isinstance(name, str) or name not in GOALS:
            raise ValidationError(f"There is no goal {name!r}. The goals are {', '.join(GOALS)}.")
        if policy.count(name) > 1:
            raise ValidationError(f"The goal {name} is listed twice.")


class RunSettings(models.Model):
    weekly = models.BooleanField("run every week", default=True)
    weekday = models.PositiveSmallIntegerField(choices=list(enumerate(calendar.day_name)), default=0)
    time_of_day = models.TimeField(default=time(6))
    scheduled_since = models.DateTimeField(
        default=clock.now, editable=False, help_text="No run is owed for a time before the schedule was set."
    )
    method = models.CharField(max_length=20, choices=Method, default=Method.OPTIMIZE)
    seconds = models.FloatField(
        default=10,
        validators=[MinValueValidator(0), MaxValueValidator(MAX_SECONDS)],
        help_text="The optimiser's budget for each cable type.",
    )
    weekly_minutes = models.PositiveSmallIntegerField(
        "minutes for the weekly run",
        default=30,
        validators=[MaxValueValidator(720)],
        help_text="Once each type has a plan, the rest of this time goes to improving them. 0 for none.",
    )
    policy = models.JSONField("goal order", default=default_policy, validators=[validate_policy])
    history = HistoricalRecords()

    class Meta:
        verbose_name = verbose_name_plural = "run settings"
        constraints = [models.CheckConstraint(condition=Q(pk=1), name="run_settings_are_single")]

    def __str__(self) -> str:
        return "Run settings"

    def save(self, *args: Any, **kwargs: Any) -> None:
        schedule = {"weekly": self.weekly, "weekday": self.weekday, "time_of_day": self.time_of_day}
        if RunSettings.objects.filter(scheduled_since=self.scheduled_since).exclude(**schedule).exists():
            self.scheduled_since = clock.now().replace(second=0, microsecond=0)
            if kwargs.get("update_fields"):
                kwargs["update_fields"] = {*kwargs["update_fields"], "scheduled_since"}
        super().save(*args, **kwargs)

    @classmethod
    def load(cls) -> RunSettings:
        if settings := cls.objects.first():
            return settings
        defaults = cls(pk=1)
        # They are not the doing of whoever happens to read them first.
        defaults._history_user = None  # type: ignore[attr-defined]
        with suppress(IntegrityError), transaction.atomic():
            defaults.save(force_insert=True)
        return cls.objects.get()


class RunKind(models.TextChoices):
    WEEKLY = "weekly"
    ON_DEMAND = "on_demand", "On demand"
    WHAT_IF = "what_if", "What if"
    PROMISE = "promise"


class Run(models.Model):
    Kind = RunKind

    kind = models.CharField(max_length=10, choices=RunKind)
    slot = models.DateTimeField(
        null=True, blank=True, unique=True, help_text="The scheduled time it answers."
    )
    run_date = models.DateField(default=clock.today, db_index=True)
    requested_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    warnings = models.JSONField(default=list, blank=True)
    created_at = models.DateTimeField(default=clock.now)
    finished_at = models.DateTimeField(null=True, blank=True)
    notified_at = models.DateTimeField(null=True, blank=True)
    search_until = models.DateTimeField(null=True, blank=True, help_text="When its longer search must end.")

    class Meta:
        constraints = [
            one_of("kind", RunKind, "run"),
            models.CheckConstraint(
                condition=Q(kind="weekly", slot__isnull=False) | (~Q(kind="weekly") & Q(slot__isnull=True)),
                name="only_weekly_runs_have_a_slot",
            ),
        ]

    def __str__(self) -> str:
        return f"Run {self.pk}"


class JobState(models.TextChoices):
    QUEUED = "queued"
    SOLVING = "solving"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Job(models.Model):
    """One cable type's part of a run."""

    State = JobState
    UNFINISHED = (JobState.QUEUED, JobState.SOLVING)

    run = models.ForeignKey(Run, models.PROTECT, related_name="jobs", db_index=False)
    cable_type = models.ForeignKey(CableType, models.PROTECT, related_name="jobs")
    state = models.CharField(max_length=10, choices=JobState, default=JobState.QUEUED, db_index=True)
    method = models.CharField(max_length=20, choices=Method)
    seconds = models.FloatField()
    extra_seconds = models.FloatField(
        default=0,
        db_default=0,
        help_text="The budget of a search that goes on from its own plan or its source.",
    )
    turns = models.PositiveSmallIntegerField(
        default=0, db_default=0, help_text="How often the weekly run has gone back to improve its plan."
    )
    plan = models.OneToOneField(
        "Plan",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The best plan that it made.",
    )
    source = models.ForeignKey(
        "Plan",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="later_jobs",
        help_text="The plan it began from.",
    )
    pins = models.JSONField(default=dict, blank=True, help_text="Subitem label to reel number.")
    renames_seen = models.PositiveBigIntegerField(
        default=0, help_text="The last former name there was when its pins were named."
    )
    attempts = models.PositiveSmallIntegerField(default=0)
    cancel_requested = models.BooleanField(default=False)
    progress = models.JSONField(default=dict, blank=True)
    error = models.TextField(blank=True)
    dispatched_at = models.DateTimeField(null=True, blank=True)
    started_at = models.DateTimeField(null=True, blank=True)
    alive_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)
    changes = models.JSONField(default=list, blank=True, help_text="A what-if's changes, in words.")
    problem = models.JSONField(
        null=True, blank=True, help_text="A what-if's problem; other jobs read the tables."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run", "cable_type"], name="one_job_per_type_and_run"),
            one_of("state", JobState, "job"),
        ]

    def __str__(self) -> str:
        return f"Job {self.pk}"


class Heartbeat(models.Model):
    class Kind(models.TextChoices):
        WORKER = "worker"
        BEAT = "beat"

    kind = models.CharField(max_length=10, choices=Kind, primary_key=True)
    seen_at = models.DateTimeField()
    idle_at = models.DateTimeField(
        null=True, blank=True, help_text="When a worker last said that it had long had room for a job."
    )

    def __str__(self) -> str:
        return self.kind


class Mail(models.Model):
    """E-mail that is waiting to be sent, or was sent lately."""

    key = models.CharField(max_length=200, unique=True, help_text="Names its occasion, so it is queued once.")
    message_id = models.UUIDField(default=uuid4, help_text="The same on every attempt.")
    recipients = models.JSONField()
    subject = models.TextField()
    body = models.TextField()
    created_at = models.DateTimeField(default=clock.now)
    next_attempt_at = models.DateTimeField(
        default=clock.now, null=True, blank=True, db_index=True, help_text="Empty once it is sent."
    )
    error = models.TextField(blank=True, help_text="Why the last attempt failed.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.subject
