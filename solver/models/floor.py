"""The cutting floor: who works where, what went wrong, what was packed, and what the station answered."""

from __future__ import annotations

from django.conf import settings
from django.db import models

from inventory import clock
from inventory.models import Plant, Reel, one_line
from orders.models import Order
from solver.models.plans import Assignment, Cutting


class CutterPlant(models.Model):
    """A plant whose station a cutter may use."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", db_index=False)
    plant = models.ForeignKey(Plant, models.CASCADE, related_name="cutters")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "plant"], name="cutter_unique_plant")]

    def __str__(self) -> str:
        return f"{self.user} at {self.plant}"


class Incident(models.Model):
    """A miscut, or damage. Its `cutting` has the lengths and the ledger's rows, and undoes it."""

    class Outcome(models.TextChoices):
        TRIM = "trim", "Cut too long, and trimmed"
        SET_ASIDE = "set_aside", "Cut too long, and set aside"
        STOCK = "stock", "Cut short, and kept as stock"
        SCRAP = "scrap", "Cut short, and scrapped"
        DAMAGE = "damage", "Damage cut out"

    cutting = models.OneToOneField(Cutting, models.PROTECT, related_name="incident")
    outcome = models.CharField(max_length=10, choices=Outcome, db_index=True)
    length = models.PositiveIntegerField(help_text="The miscut piece's, or the bad length.")
    piece = models.ForeignKey(Assignment, models.PROTECT, null=True, blank=True, related_name="miscuts")
    part = models.OneToOneField(
        Reel, models.PROTECT, null=True, blank=True, related_name="incident", help_text="The reel it made."
    )
    consented_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )

    def __str__(self) -> str:
        return f"Incident {self.pk}"


class Shipment(models.Model):
    """Cut pieces of one order that leave one plant together, for one destination."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="shipments")
    plant = models.ForeignKey(Plant, models.PROTECT, related_name="+", db_index=False)
    reference = models.CharField(
        max_length=100, blank=True, validators=[one_line], help_text="The carrier's, or a delivery note's."
    )
    packed_at = models.DateTimeField(default=clock.now)
    unpacked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"Shipment {self.pk}"


class StationAnswer(models.Model):
    """What the station answered to a step that changed something. The same step, sent again, gets it too."""

    key = models.UUIDField(unique=True)
    answer = models.JSONField(default=dict)
    at = models.DateTimeField(default=clock.now, db_index=True)

    def __str__(self) -> str:
        return str(self.key)
