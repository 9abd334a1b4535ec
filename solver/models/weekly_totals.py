"""Stored totals of past weeks, which keep the trends page fast."""

from __future__ import annotations

from django.db import models

from inventory.models import CableType, Plant


class WeekTally(models.Model):
    """One past week of a cable type at a plant. Derived from the cuts and the ledger, so safe to delete."""

    week = models.DateField(help_text="Its Monday.")
    cable_type = models.ForeignKey(CableType, models.CASCADE, related_name="+", db_index=False)
    plant = models.ForeignKey(Plant, models.CASCADE, related_name="+", db_index=False)
    shipped = models.PositiveIntegerField(default=0, help_text="Subitems cut.")
    on_time = models.PositiveIntegerField(default=0)
    ordered_length = models.PositiveBigIntegerField(default=0, help_text="Of the subitems cut.")
    over_shipment = models.PositiveBigIntegerField(default=0)
    cut_loss = models.PositiveBigIntegerField(default=0)
    scrap = models.PositiveBigIntegerField(default=0)
    freight = models.FloatField(default=0)
    reels_handled = models.PositiveIntegerField(default=0)
    short_reels = models.PositiveIntegerField(default=0, help_text="In stock when the week ended.")
    last_entry = models.PositiveBigIntegerField(help_text="The newest ledger row when this was worked out.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["week", "cable_type", "plant"], name="one_tally_per_week")
        ]

    def __str__(self) -> str:
        return f"Week of {self.week}"
