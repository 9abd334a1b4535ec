"""Remembered ways to read a file, and uploads that await confirmation."""

from __future__ import annotations

from django.conf import settings
from django.db import models

from inventory import clock


class Layout(models.Model):
    """How a file with these headers was read, for next week's."""

    kind = models.CharField(max_length=10)
    headers = models.JSONField()
    choices = models.JSONField()

    def __str__(self) -> str:
        return f"Layout {self.pk} of {self.kind}"


class Upload(models.Model):
    """A file that awaits confirmation. It is kept here, since the next request may reach another machine."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=10)
    name = models.CharField(max_length=200)
    content = models.BinaryField()
    choices = models.JSONField(default=dict)
    saved_at = models.DateTimeField(help_text="When the file was last saved, as far as the browser knew.")
    as_of = models.DateTimeField(null=True, blank=True, help_text="Only if the user gave one.")
    full_count = models.BooleanField(default=False, help_text="A full count, or all the open orders.")
    plants = models.JSONField(
        default=list, help_text="The names of the plants counted, if the user gave any."
    )
    site_unit = models.CharField(max_length=2, blank=True)
    refusal = models.TextField(blank=True, help_text="Why the last confirmation failed.")
    result = models.JSONField(null=True, blank=True, help_text="Set once it is imported.")
    created_at = models.DateTimeField(default=clock.now)

    def __str__(self) -> str:
        return self.name


class TakenFile(models.Model):
    """A file of the exchange folder, from when it is taken until it has been put away."""

    key = models.CharField(max_length=100, unique=True, help_text="The name of the folder that it is in.")
    attempts = models.PositiveSmallIntegerField(default=0)
    report = models.TextField(blank=True, help_text="Empty until it has been imported, or has failed.")
    failed = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.key
