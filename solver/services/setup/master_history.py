"""Records each change of master data as an event, so that the history page and its export show it."""

from __future__ import annotations

from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Field, Model
from django.utils.text import capfirst
from simple_history.signals import post_create_historical_record

from solver.services.common.history import Action, record


def connect() -> None:
    post_create_historical_record.connect(_copy, dispatch_uid=__name__)


def _copy(instance: Model, history_instance: Any, **_: Any) -> None:
    version, kind = history_instance, str(instance._meta.verbose_name)
    values = _values(instance, version)
    before: dict[str, Any] | None
    after: dict[str, Any] | None
    if version.history_type == "-":
        verb, before, after = "deleted", _filled(values), None
    elif previous := version.prev_record:
        old = _values(instance, previous)
        if not (changed := [name for name in values if values[name] != old[name]]):
            return
        verb = "changed"
        before, after = ({name: side[name] for name in changed} for side in (old, values))
    else:
        verb, before, after = "added", None, _filled(values)
    subject = kind if str(instance).lower() == kind else f"{kind} {instance}"
    summary, reason = f"{capfirst(subject)} {verb}.", version.history_change_reason or ""
    record(version.history_user, Action.SETTINGS_CHANGED, summary, reason, before=before, after=after)


def _values(instance: Model, version: Model) -> dict[str, Any]:
    fields = (field for field in instance._meta.fields if field.editable and not field.primary_key)
    return {field.name: _value(version, field) for field in fields}


def _value(version: Model, field: Field[Any, Any]) -> Any:
    if field.choices:
        return getattr(version, f"get_{field.name}_display")()
    try:
        value = getattr(version, field.name)
    except ObjectDoesNotExist:
        return getattr(version, field.attname)
    return str(value) if isinstance(value, Model) else value


def _filled(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value not in (None, "")}
