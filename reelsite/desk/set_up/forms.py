"""The set-up's questions. Each says what its answer changes."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.forms import BoundField

from inventory.models import CableType, Plant, Site
from orders.models import Destination, FreightRate
from reelsite.desk.actions import LengthField
from solver.engine.dates import DEFAULT_PROCESSING_DAYS
from solver.engine.problem import DEFAULT_CLASS, show_length
from solver.services.setup import first_run
from solver.services.setup.site import unit_is_fixed

# With more, a spreadsheet is quicker than typing.
MOST_PRICES = 60
MOST_RATES = 120

_USUAL_TOLERANCE = " or ".join(show_length(kind.tolerance, unit) for unit, kind in DEFAULT_CLASS.items())


def _amount(label: str, places: int = 4, initial: Any = None, **options: Any) -> forms.DecimalField:
    return forms.DecimalField(
        label=label,
        min_value=0,
        max_digits=9,
        decimal_places=places,
        required=False,
        initial=None if initial is None else f"{initial.normalize():f}",
        **options,
    )


class SetUpForm(forms.Form):
    """Each field is sent with the value that it showed, so an answer left alone overwrites nothing."""

    unit = forms.ChoiceField(label="Unit of length", choices=Site.Unit.choices, widget=forms.RadioSelect)
    processing_days = forms.IntegerField(min_value=0, max_value=365)
    tolerance = LengthField(min_value=0, required=False, help_text=f"Empty: {_USUAL_TOLERANCE}.")
    currency = forms.CharField(max_length=3, required=False, help_text="Such as USD or EUR.")
    handling_cost = _amount(
        "Cost of handling a reel", 2, help_text="To fetch it, work on it and put it back."
    )
    least_cost = forms.BooleanField(label="Plan for the least cost", required=False, initial=True)

    def __init__(self, data: Any = None) -> None:
        site = Site.load()
        initial = {name: getattr(site, name) for name in ("unit", "tolerance", "currency", "handling_cost")}
        days = DEFAULT_PROCESSING_DAYS if site.processing_days is None else site.processing_days
        super().__init__(data, initial=initial | {"processing_days": days})
        self.days_were_chosen = site.processing_days is not None
        self.fields["unit"].disabled = bool(site.unit) and unit_is_fixed()
        if not first_run.has_the_default_goal_order():
            del self.fields["least_cost"]
        self.types = list(CableType.objects.filter(active=True))
        self.plants, self.destinations = list(Plant.objects.all()), list(Destination.objects.all())
        self._prices = self._add_prices() if len(self.types) <= MOST_PRICES else {}
        self._routes = self._add_rates() if len(self.plants) * len(self.destinations) <= MOST_RATES else {}
        for name, field in self.fields.items():
            field.show_hidden_initial = name not in ("unit", "least_cost")

    def _add_prices(self) -> dict[str, CableType]:
        named = {f"price-{kind.pk}": kind for kind in self.types}
        for name, kind in named.items():
            self.fields[name] = _amount(kind.name, initial=kind.price, help_text=kind.description)
        return named

    def _add_rates(self) -> dict[str, tuple[Plant, Destination]]:
        stored = {(row.plant_id, row.destination_id): row.rate for row in FreightRate.objects.all()}
        named = {f"rate-{at.pk}-{to.pk}": (at, to) for at in self.plants for to in self.destinations}
        for name, (plant, to) in named.items():
            field = self.fields[name] = _amount(f"{plant} to {to}", initial=stored.get((plant.pk, to.pk)))
            field.widget.attrs["aria-label"] = field.label
        return named

    @property
    def prices(self) -> list[BoundField]:
        return [self[name] for name in self._prices]

    @property
    def rates(self) -> list[tuple[Destination, list[BoundField]]]:
        places = self.destinations if self._routes else []
        return [(to, [self[f"rate-{plant.pk}-{to.pk}"] for plant in self.plants]) for to in places]

    def clean_currency(self) -> str:
        return self.cleaned_data["currency"].upper()

    def save(self, actor: User) -> None:
        changed = {name: self.cleaned_data[name] for name in self.changed_data}
        if not self.days_were_chosen:
            changed["processing_days"] = self.cleaned_data["processing_days"]
        first_run.set_up(
            {name: value for name, value in changed.items() if name in self.initial},
            {kind: changed[name] for name, kind in self._prices.items() if name in changed},
            {route: changed[name] for name, route in self._routes.items() if name in changed},
            least_cost=self.cleaned_data.get("least_cost", False),
            actor=actor,
        )
