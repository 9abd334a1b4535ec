"""Keeps the questions that an import left open, with the rows that an answer will import again."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max

from solver.models import Difference, Movement
from solver.services.books.batch import Batch
from solver.services.books.context import Context
from solver.services.books.report import Change, OpenQuestion
from solver.services.books.rows import Kind, ReelRow, SubitemRow
from solver.services.common.lookup import chunks

_BESIDE_THE_BATCH = ("last_movement", "meant", "other_reels")


def keep_differences(
    context: Context, waiting: Sequence[Change], standing: Collection[int]
) -> list[Difference]:
    """Replace those about what this import compared. Gives the ones that are new.

    `standing` are the ids of those that share an order or a reel number with it, and are about another
    line or another plant's reel.
    """
    kind, subjects = context.batch.kind, context.subjects
    earlier = {
        (each.subject, each.name): each
        for each in Difference.objects.filter(kind=kind, as_of__lte=context.as_of).defer("batch")
        if each.subject in subjects or _lapses(each, context)
    }
    new = []
    last_movement = Movement.objects.aggregate(last=Max("pk", default=0))["last"] if waiting else 0
    for left in (change.open for change in waiting if change.open):
        question = left.question
        difference = earlier.pop((left.subject, question.name), None) or Difference()
        if not difference.pk:
            new.append(difference)
        vars(difference).update(
            kind=kind,
            subject=left.subject,
            name=question.name,
            question=question.kind,
            evidence=question.evidence,
            answers=list(question.answers.items()),
            takes_length=question.takes_length,
            answered={name: ",".join(answers) for name, answers in left.answered.items() if answers},
            batch=_stored(context, left) | {"last_movement": last_movement},
            source=context.batch.source[:200],
            as_of=context.as_of,
            reel_id=question.reel,
            safe_length=question.safe_length,
        )
        difference.save()
        difference.subitems.set(question.subitems)
    for some in chunks(each.pk for each in earlier.values() if each.pk not in standing):
        Difference.objects.filter(pk__in=some).delete()
    return new


def _lapses(difference: Difference, context: Context) -> bool:
    """A whole export that no longer has a doubted row has withdrawn it."""
    batch = context.batch
    if not batch.complete or batch.only is not None:
        return False
    counted = {plant.pk for plant in context.counted}
    return batch.kind is Kind.ORDERS or bool(difference.reel and difference.reel.plant_id in counted)


def _stored(context: Context, left: OpenQuestion) -> dict[str, Any]:
    batch = context.batch
    plants: list[str] = []
    if batch.complete and left.question.reel:
        plants = sorted(plant.name for plant in context.counted if plant.pk)
    return {
        "rows": [{name: _dumped(value) for name, value in row._asdict().items()} for row in left.rows],
        "only": [left.subject, *left.also],
        "complete": batch.complete,
        "plants": plants,
        "from_a_program": batch.from_a_program,
        "may_be_old": batch.may_be_old,
        "meant": {name: context.meant[name] for name in left.answered if name in context.meant},
        "other_reels": list(left.question.other_reels.items()),
    }


def batch_of(difference: Difference) -> Batch:
    stored = {key: it for key, it in difference.batch.items() if key not in _BESIDE_THE_BATCH}
    make = ReelRow if difference.kind == Kind.REELS else SubitemRow
    rows = [make(**{name: _loaded(value) for name, value in row.items()}) for row in stored.pop("rows")]
    only = frozenset(stored.pop("only"))
    return Batch(Kind(difference.kind), rows, difference.source, difference.as_of, only=only, **stored)


def _dumped(value: Any) -> Any:
    if isinstance(value, date | Decimal):
        return {"date" if isinstance(value, date) else "decimal": str(value)}
    return sorted(value) if isinstance(value, set | frozenset) else value


def _loaded(value: Any) -> Any:
    if isinstance(value, dict):
        return date.fromisoformat(value["date"]) if "date" in value else Decimal(value["decimal"])
    return tuple(value) if isinstance(value, list) else value
