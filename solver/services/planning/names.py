"""A stored plan has the reel numbers and subitem labels of its day. This finds what they mean now.

Renaming takes the cable type's lock, as does a snapshot. So the id of the last `FormerName` at the snapshot
parts the renames before it from those after it, whatever the clocks say.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from django.db.models import Max

from inventory.models import Reel
from orders.models import Subitem
from solver.models import FormerName, Job, Plan
from solver.services.common.lookup import chunks

Named = type[Reel] | type[Subitem]
_NAME_FIELDS: dict[Named, str] = {Reel: "number", Subitem: "label"}


def renames_so_far() -> int:
    return FormerName.objects.aggregate(last=Max("pk"))["last"] or 0


def ids_of(plan: Plan, model: Named, names: Collection[str]) -> dict[str, int]:
    """The id of the record that the plan means by each name. It needs no lock."""
    field = _NAME_FIELDS[model]
    holders = (model.objects.filter(**{f"{field}__in": some}) for some in chunks(names))
    # Today's holders are read first, so that a rename between the two queries is still seen.
    found = {name: pk for rows in holders for name, pk in rows.values_list(field, "pk")}
    return found | {old: pk for old, pk, _ in _renamed(plan.renames_seen, model, names)}


def use_todays_names(plan: Plan) -> Plan:
    """Rename its reels and subitems in memory, before any is looked up. Sentences keep the old names."""
    if (latest := renames_so_far()) <= plan.renames_seen:
        return plan
    reels, subitems = (
        _new_names(plan.renames_seen, model, (row["id"] for row in plan.problem[key]))
        for model, key in ((Reel, "reels"), (Subitem, "subitems"))
    )
    plan.renames_seen = latest
    if not (reels or subitems):
        return plan

    def renamed(rows: Iterable[Mapping[str, Any]], **own: Mapping[str, str]) -> list[dict[str, Any]]:
        names = {"subitem": subitems, "reel": reels, "pinned_reel": reels, **own}
        return [{k: names[k].get(it, it) if k in names else it for k, it in row.items()} for row in rows]

    plan.problem = plan.problem | {
        "reels": renamed(plan.problem["reels"], id=reels),
        "subitems": renamed(plan.problem["subitems"], id=subitems),
    }
    plan.result = plan.result | {
        key: renamed(plan.result[key]) for key in ("assignments", "unassigned", "reels")
    }
    plan.pins = _renamed_pins(plan.pins, subitems, reels)
    vars(plan).pop("_as_solved", None)
    return plan


def todays_pins(job: Job) -> dict[str, str]:
    """The job's pins, after the renames that came while it was queued."""
    subitems = _new_names(job.renames_seen, Subitem, job.pins)
    return _renamed_pins(job.pins, subitems, _new_names(job.renames_seen, Reel, job.pins.values()))


def _renamed_pins(
    pins: Mapping[str, str], subitems: Mapping[str, str], reels: Mapping[str, str]
) -> dict[str, str]:
    return {subitems.get(label, label): reels.get(reel, reel) for label, reel in pins.items()}


def _new_names(renames_seen: int, model: Named, names: Iterable[str]) -> dict[str, str]:
    return {old: new for old, _, new in _renamed(renames_seen, model, names)}


def _renamed(renames_seen: int, model: Named, names: Iterable[str]) -> Iterator[tuple[str, int, str]]:
    """Old name, id and name today. Latest first, so that a mapping keeps the first to give a name up."""
    kind = str(model._meta.model_name)
    later = FormerName.objects.filter(pk__gt=renames_seen, **{f"{kind}__isnull": False}).order_by("-pk")
    for some in chunks(names):
        yield from later.filter(name__in=some).values_list("name", kind, f"{kind}__{_NAME_FIELDS[model]}")
