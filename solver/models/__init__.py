from solver.models.events import Event
from solver.models.plans import Assignment, Cutting, Plan, Unassigned
from solver.models.runs import Heartbeat, Job, Run, RunSettings
from solver.models.weekly_totals import WeekTally

__all__ = [
    "Assignment",
    "Cutting",
    "Event",
    "Heartbeat",
    "Job",
    "Plan",
    "Run",
    "RunSettings",
    "Unassigned",
    "WeekTally",
]
