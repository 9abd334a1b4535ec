"""Whether a worker and beat are alive."""

from datetime import datetime, timedelta

from django.conf import settings

from inventory import clock
from solver.models import Heartbeat


def mark_alive(kind: str) -> None:
    Heartbeat.objects.bulk_create(
        [Heartbeat(kind=kind, seen_at=clock.now())],
        update_conflicts=True,
        unique_fields=["kind"],
        update_fields=["seen_at"],
    )


def silent_since() -> datetime:
    """A worker, beat or job last heard from before this is taken for dead."""
    return clock.now() - timedelta(seconds=settings.REELSITE_LEASE_SECONDS)


def silent() -> list[str]:
    """Which of "worker" and "beat" have shown no sign of life lately."""
    alive = set(Heartbeat.objects.filter(seen_at__gte=silent_since()).values_list("kind", flat=True))
    return [kind for kind in Heartbeat.Kind.values if kind not in alive]
