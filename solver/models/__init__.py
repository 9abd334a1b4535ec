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
from solver.models.floor import CutterPlant, Incident, Shipment, StationAnswer
from solver.models.plans import Assignment, Cutting, Plan, Unassigned
from solver.models.runs import Heartbeat, Job, Run, RunSettings
from solver.models.weekly_totals import WeekTally

__all__ = [
    "Assignment",
    "CutterPlant",
    "Cutting",
    "Difference",
    "ErpHabits",
    "ErpLine",
    "ErpReel",
    "Event",
    "FormerName",
    "Heartbeat",
    "Import",
    "Incident",
    "Job",
    "Movement",
    "MovementBatch",
    "Plan",
    "Run",
    "RunSettings",
    "Shipment",
    "StationAnswer",
    "Unassigned",
    "WeekTally",
]
