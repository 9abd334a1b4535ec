"""Rules that span master data's tables."""

from django.db.models import PROTECT, ManyToOneRel, Model

from inventory.models import CableType, Site
from orders.models import Subitem, SubitemClass
from solver.services.common.errors import Refusal
from solver.services.common.settings_in_force import settings_for
from solver.services.setup.site import require_unit_may_be


def check(row: Model) -> None:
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
    return list(SubitemClass.objects.filter(pk__in=waiting.values("subitem_class")))


def _require_scrap_limit(cable_type: CableType, site: Site, classes: list[SubitemClass]) -> None:
    in_force = settings_for(cable_type, site)
    cuts = {"standard": in_force.standard.cut} | {kind.name: 2 * kind.cut_allowance for kind in classes}
    for name, cut in cuts.items():
        if cut > in_force.rules.scrap_limit:
            raise Refusal(
                f"The scrap limit of {cable_type}, {in_force.show(in_force.rules.scrap_limit)}, must be "
                f"at least one cut of class {name}, {in_force.show(cut)}."
            )
