from solver.models.books import (
    Difference,
    ErpHabits,
    ErpLine,
    ErpReel,
    FormerName,
    Import,
    Movement,
    MovementBatch,
)
from solver.models.events import Event
from solver.models.plans import Assignment, Cutting, Plan, Unassigned
from solver.models.runs import Heartbeat, Job, Run, RunSettings
from solver.models.weekly_totals import WeekTally

__all__ = [
    "Assignment",
    "Cutting",
    "Difference",
    "ErpHabits",
    "ErpLine",
    "ErpReel",
    "Event",
    "FormerName",
    "Heartbeat",
    "Import",
    "Job",
    "Movement",
    "MovementBatch",
    "Plan",
    "Run",
    "RunSettings",
    "Unassigned",
    "WeekTally",
]
