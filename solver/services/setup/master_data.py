"""Saving and deleting master data: settings, plants, shutdowns, cable types, destinations, rates, classes."""

from collections.abc import Mapping
from typing import Any, TypeVar

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import PROTECT, ManyToOneRel, Model, Q

from inventory.models import CableType, Site
from orders.models import Customer, Subitem, SubitemClass
from solver.services.common.errors import Conflict, InvalidRow, Refusal
from solver.services.common.settings_in_force import settings_for
from solver.services.setup.site import require_unit_may_be

Row = TypeVar("Row", bound=Model)


@transaction.atomic
def save(row: Row, changes: Mapping[str, Any] | None = None, *, actor: User | None, reason: str = "") -> Row:
    """Check and store a row, with any `changes` set on it first. Changes that alter nothing store nothing."""
    if changes is not None and row.pk and all(getattr(row, name) == new for name, new in changes.items()):
        return row
    # simple-history reads the last two, and `master_history` copies its record into the history.
    for name, value in {
        **(changes or {}),
        "_history_user": actor,
        "_change_reason": reason[:100] or None,
    }.items():
        setattr(row, name, value)
    try:
        row.full_clean()
        _require_usable_settings(row)
        row.save()
    except ValidationError as error:
        raise InvalidRow(error) from error
    except IntegrityError as error:
        raise Conflict(f"Someone else has just stored {row}.") from error
    return row


@transaction.atomic
def delete(row: Model, *, actor: User | None) -> None:
    if users := used_by(row):
        raise Refusal(f"{row} is in use ({', '.join(users)}), so it cannot be deleted.")
    row._history_user = actor  # type: ignore[attr-defined]
    row.delete()


def _require_usable_settings(row: Model) -> None:
    """Refuse a row, not yet saved, that would leave a cable type with settings that no run can use."""
    if not isinstance(row, Site | CableType | SubitemClass):
        return
    site = Site.load()
    if isinstance(row, Site):
        require_unit_may_be(row.unit, site)
        site = row
        for cable_type in [CableType(name="the site"), *CableType.objects.all()]:
            _require_scrap_limit(cable_type, site, _classes_in_use(cable_type))
    elif isinstance(row, CableType):
        _require_scrap_limit(row, site, _classes_in_use(row))
    else:
        for cable_type in CableType.objects.filter(active=True):
            _require_scrap_limit(cable_type, site, [row])


def used_by(row: Model) -> list[str]:
    """The kinds of record that refer to a row, and so keep it from being deleted."""
    return [
        str(relation.related_model._meta.verbose_name_plural)
        for relation in row._meta.get_fields(include_hidden=True)
        if isinstance(relation, ManyToOneRel)
        and relation.on_delete is PROTECT
        and relation.related_model._default_manager.filter(**{relation.field.name: row}).exists()
    ]


def _classes_in_use(cable_type: CableType) -> list[SubitemClass]:
    waiting = Subitem.objects.filter(cable_type=cable_type.pk or 0, status=Subitem.Status.OPEN)
    named = Q(pk__in=waiting.values("subitem_class")) | Q(pk__in=Customer.objects.values("subitem_class"))
    return list(SubitemClass.objects.filter(named))


def _require_scrap_limit(cable_type: CableType, site: Site, classes: list[SubitemClass]) -> None:
    in_force = settings_for(cable_type, site)
    cuts = {"standard": in_force.standard.cut} | {kind.name: 2 * kind.cut_allowance for kind in classes}
    for name, cut in cuts.items():
        if cut > in_force.rules.scrap_limit:
            raise Refusal(
                f"The scrap limit of {cable_type}, {in_force.show(in_force.rules.scrap_limit)}, must be "
                f"at least one cut of class {name}, {in_force.show(cut)}."
            )
