"""Starts the weekly run when its time has passed. A unique key on that time prevents a second one."""

from __future__ import annotations

from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from django.db import IntegrityError, transaction
from django.utils import timezone

from inventory import clock
from inventory.models import CableType
from solver.models import Run, RunSettings
from solver.services.running.runs import open_run

# The same slot, seen after a change of time zone or by a beat in another one, is at most this far off.
_WIDEST_ZONE_GAP = timedelta(hours=26)


def next_slot(settings: RunSettings) -> datetime | None:
    return min(slot for slot in _nearby_slots(settings) if slot > clock.now()) if settings.weekly else None


def start_weekly_run_if_owed(may_start: Callable[[], bool] = lambda: True) -> Run | None:
    settings = RunSettings.load()
    slot = max(slot for slot in _nearby_slots(settings) if slot <= clock.now())
    if not settings.weekly or slot < settings.scheduled_since:
        return None
    if Run.objects.filter(slot__gte=max(slot - _WIDEST_ZONE_GAP, settings.scheduled_since)).exists():
        return None
    if not may_start():
        return None
    try:
        with transaction.atomic():
            return open_run(Run.Kind.WEEKLY, list(CableType.objects.filter(active=True)), None, slot)
    except IntegrityError:
        return None


def _nearby_slots(settings: RunSettings) -> list[datetime]:
    """In UTC, so that a local time that a clock change skips or repeats is still exactly one moment."""
    today = clock.today()
    day = today - timedelta(days=(today.weekday() - settings.weekday) % 7)
    zone = timezone.get_default_timezone()
    return [
        datetime.combine(day + timedelta(weeks=weeks), settings.time_of_day, zone).astimezone(UTC)
        for weeks in (-1, 0, 1)
    ]
