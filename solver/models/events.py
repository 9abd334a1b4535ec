"""The history: who did what and when, as append-only events."""

from __future__ import annotations

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from inventory import clock
from inventory.models import Reel
from orders.models import Order, Subitem
from solver.models.plans import Plan
from solver.models.runs import Run


class Event(models.Model):
    """One entry of the history: who did what and when, before and after. Append-only."""

    class Action(models.TextChoices):
        REEL_RECEIVED = "reel_received"
        REEL_ADJUSTED = "reel_adjusted"
        REEL_TRANSFERRED = "reel_transferred"
        REEL_HELD = "reel_held"
        REEL_FREED = "reel_freed"
        REEL_CHANGED = "reel_changed"
        REEL_EXPECTED = "reel_expected"
        REEL_CUT = "reel_cut"
        CUT_UNDONE = "cut_undone"
        MISCUT = "miscut"
        CONSENT_GIVEN = "consent_given"
        REEL_DAMAGED = "reel_damaged"
        PACKED = "packed"
        UNPACKED = "unpacked"
        ORDER_CHANGED = "order_changed"
        SUBITEM_ORDERED = "subitem_ordered"
        SUBITEM_CHANGED = "subitem_changed"
        SUBITEM_HELD = "subitem_held"
        SUBITEM_CANCELLED = "subitem_cancelled"
        SUBITEM_REOPENED = "subitem_reopened"
        SUBITEM_RESERVED = "subitem_reserved"
        SUBITEM_RELEASED = "subitem_released"
        SUBITEM_SHIPPED = "subitem_shipped"
        SUBITEM_RETURNED = "subitem_returned"
        FLAG_CLEARED = "flag_cleared"
        RUN_STARTED = "run_started"
        RUN_CANCELLED = "run_cancelled"
        JOB_FAILED = "job_failed"
        PLAN_PROPOSED = "plan_proposed"
        PLAN_EDITED = "plan_edited"
        PLAN_APPROVED = "plan_approved"
        PLAN_REJECTED = "plan_rejected"
        PLAN_SUPERSEDED = "plan_superseded"
        PLAN_WITHDRAWN = "plan_withdrawn"
        FILE_IMPORTED = "file_imported"
        DIFFERENCE_SETTLED = "difference_settled"
        MOVEMENTS_POSTED = "movements_posted"
        BATCH_MADE = "batch_made"
        SETTINGS_CHANGED = "settings_changed"
        ACCESS_CHANGED = "access_changed"

    at = models.DateTimeField(default=clock.now)
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        help_text="Empty for the schedule, a worker or the command line.",
    )
    action = models.CharField(max_length=20, choices=Action)
    summary = models.TextField()
    reason = models.TextField(blank=True)
    before = models.JSONField(null=True, blank=True, encoder=DjangoJSONEncoder)
    after = models.JSONField(null=True, blank=True, encoder=DjangoJSONEncoder)
    reel = models.ForeignKey(Reel, models.PROTECT, null=True, blank=True, related_name="events")
    subitem = models.ForeignKey(Subitem, models.PROTECT, null=True, blank=True, related_name="events")
    order = models.ForeignKey(Order, models.PROTECT, null=True, blank=True, related_name="events")
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, blank=True, related_name="events")
    run = models.ForeignKey(Run, models.PROTECT, null=True, blank=True, related_name="events")

    class Meta:
        indexes = [
            models.Index(fields=["at", "id"], name="event_by_time"),
            models.Index(fields=["actor", "at", "id"], name="event_by_actor"),
            models.Index(fields=["action", "at", "id"], name="event_by_action"),
            models.Index(fields=["actor", "action", "at", "id"], name="event_by_actor_and_action"),
        ]

    def __str__(self) -> str:
        return self.summary
