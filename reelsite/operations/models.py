"""The state of the nightly audit and backup."""

from django.db import models


class NightlyTask(models.Model):
    """The latest backup or audit. Beats agree through this row on which of them does the next."""

    class Name(models.TextChoices):
        AUDIT = "audit"
        BACKUP = "backup"

    name = models.CharField(max_length=10, choices=Name, primary_key=True)
    started_at = models.DateTimeField(null=True, blank=True)
    alive_at = models.DateTimeField(null=True, blank=True, help_text="Empty unless it is running.")
    finished_at = models.DateTimeField(null=True, blank=True)
    succeeded_at = models.DateTimeField(null=True, blank=True)
    failure = models.TextField(blank=True, help_text="Empty if it succeeded the last time.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name
