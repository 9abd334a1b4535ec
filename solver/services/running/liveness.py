"""Whether a worker and beat are alive, and whether work is getting done."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Q

from inventory import clock
from solver.models import Heartbeat, Job
from solver.services.common.database import LONGEST_WAIT_SECONDS, write_lock_is_held


def mark_alive(kind: str, idle: bool = False) -> None:
    """A worker is `idle` when it has had a free process, and been given nothing, for a whole lease."""
    Heartbeat.objects.bulk_create(
        [Heartbeat(kind=kind, seen_at=clock.now(), idle_at=clock.now() if idle else None)],
        update_conflicts=True,
        unique_fields=["kind"],
        update_fields=["seen_at", "idle_at"] if idle else ["seen_at"],
    )


def silent_since() -> datetime:
    """A worker, beat or job last heard from before this is taken for dead."""
    return clock.now() - timedelta(seconds=settings.REELSITE_LEASE_SECONDS)


def silent() -> list[str]:
    """Which of "worker" and "beat" have shown no sign of life lately, although they could have."""
    seen = dict(Heartbeat.objects.values_list("kind", "seen_at"))

    def not_seen_since(moment: datetime) -> list[str]:
        return [kind for kind in Heartbeat.Kind.values if kind not in seen or seen[kind] < moment]

    quiet = not_seen_since(silent_since())
    long_quiet = not_seen_since(silent_since() - timedelta(seconds=LONGEST_WAIT_SECONDS))
    # On SQLite nobody can write a heartbeat during a long import.
    return long_quiet if quiet != long_quiet and write_lock_is_held() else quiet


def a_worker_is_idle() -> bool:
    # Workers report six times a lease.
    lately = clock.now() - timedelta(seconds=settings.REELSITE_LEASE_SECONDS / 3)
    return Heartbeat.objects.filter(idle_at__gte=lately).exists()


def stalled(since: datetime | None = None) -> bool:
    """Whether a job has waited since then, by default for a lease, with a worker idle or nothing solved."""
    since = since or silent_since()
    waiting = Job.objects.filter(state=Job.State.QUEUED, run__created_at__lt=since)
    if not waiting.exclude(alive_at__gte=since).exists():
        return False
    working = Job.objects.filter(Q(state=Job.State.SOLVING, alive_at__gte=since) | Q(finished_at__gte=since))
    return (a_worker_is_idle() or not working.exists()) and not write_lock_is_held()
