"""Whether this site is the demo, and still making its past."""

from django.contrib.auth.models import User

from solver.models import Run

DESK = "demo-desk"
WEEKS = 26


def weeks_to_come() -> int:
    """0 on any real site."""
    if not User.objects.filter(username=DESK).exists():
        return 0
    past = max(0, Run.objects.filter(kind=Run.Kind.WEEKLY).count() - 1)
    return max(0, WEEKS - past)
