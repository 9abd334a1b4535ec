"""Choosing the site's unit of length, which is fixed once a length is stored."""

from django.contrib.auth.models import User
from django.db import transaction

from inventory.models import ExpectedReel, Reel, Site
from orders.models import Subitem
from solver.services.common.errors import Refusal
from solver.services.common.locks import lock_cable_types


def unit_is_fixed() -> bool:
    return any(model.objects.exists() for model in (Reel, Subitem, ExpectedReel))


def require_unit_may_be(unit: str, stored: Site) -> None:
    if stored.unit and unit != stored.unit and unit_is_fixed():
        raise Refusal(f"Lengths are already stored in {stored.unit}, so the unit cannot change.")


@transaction.atomic
def choose_unit(unit: str, *, actor: User | None) -> None:
    if unit not in Site.Unit.values:
        raise Refusal(f"The unit is ft or m, not {unit!r}.")
    lock_cable_types()
    site = Site.objects.select_for_update().get_or_create(pk=1)[0]
    if site.unit == unit:
        return
    require_unit_may_be(unit, site)
    site.unit = unit
    site._history_user = actor  # type: ignore[attr-defined]
    site.save()
