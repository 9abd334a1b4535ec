"""The books beside an ERP: what it last said, what it has yet to book, and the open questions."""

from __future__ import annotations

from hashlib import sha256
from typing import Any

from django.db import models
from django.db.models import Q

from inventory import clock
from inventory.models import LedgerEntry, Plant, Reel
from orders.models import Order, Subitem
from solver.models.plans import Cutting


class Import(models.Model):
    """What a later import must know of this one. The history has the rest."""

    kind = models.CharField(max_length=10)
    source = models.CharField(max_length=200)
    digest = models.CharField(max_length=64, blank=True, db_index=True, help_text="The file's SHA-256.")
    as_of = models.DateTimeField(db_index=True)
    full_count = models.BooleanField(default=False, help_text="A full count, or all the open orders.")
    plants = models.JSONField(default=list, help_text="The ids of the plants counted. Empty: all of them.")
    keys = models.JSONField(default=list, help_text="The rates or shutdowns that it listed.")
    at = models.DateTimeField(default=clock.now, db_index=True)

    class Meta:
        db_table = "sheets_import"

    def __str__(self) -> str:
        return f"Import {self.pk} ({self.source})"


class ErpHabits(models.Model):
    """How the site's ERP writes its exports: learnt from them, or answered once."""

    class Quantity(models.TextChoices):
        LEFT = "left", "What is left to ship"
        ORIGINAL = "original", "What was ordered"

    class RemnantNumber(models.TextChoices):
        SAME = "same", "The reel's own number"
        NEW = "new", "A new number"

    quantity = models.CharField("A partly shipped line shows", max_length=10, choices=Quantity, blank=True)
    remnant_number = models.CharField("A remnant has", max_length=10, choices=RemnantNumber, blank=True)

    class Meta:
        verbose_name_plural = "ERP habits"
        constraints = [models.CheckConstraint(condition=Q(pk=1), name="erp_habits_are_single")]

    def __str__(self) -> str:
        return "The ERP's habits"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.pk = 1
        super().save(*args, **kwargs)

    @classmethod
    def load(cls) -> ErpHabits:
        return cls.objects.first() or cls(pk=1)


class ErpReel(models.Model):
    """What the ERP last said of a reel."""

    reel = models.OneToOneField(Reel, models.PROTECT, related_name="erp")
    number = models.CharField(max_length=100, blank=True, help_text="Only where it is not the reel's own.")
    length = models.IntegerField()
    fields = models.JSONField(default=dict, help_text="Its plant, status and so on, as comparable text.")
    as_of = models.DateTimeField()
    not_found = models.PositiveIntegerField(default=0, help_text="The length that a full count wrote off.")
    held_when_lost = models.BooleanField(default=False)
    retired = models.BooleanField(default=False, help_text="Its number now means another reel.")

    def __str__(self) -> str:
        return f"Reel {self.reel} in the ERP"


class ErpLine(models.Model):
    """What the ERP last said of an order line. Its subitems are those of the same order and line."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="erp_lines")
    line = models.CharField(max_length=150)
    quantity = models.PositiveIntegerField(help_text="The pieces shown as open. 0 once it is closed.")
    finished_rows = models.PositiveIntegerField(default=0, help_text="Rows shown as shipped or cancelled.")
    called_off = models.BooleanField(default=False, help_text="Its last status was cancelled.")
    net = models.BooleanField(default=False, help_text="The export had an open or a shipped column.")
    shipped_length = models.BigIntegerField(null=True, blank=True)
    customer = models.CharField(max_length=200, blank=True)
    fields = models.JSONField(default=dict, help_text="Its length, date and so on, as comparable text.")
    pieces = models.JSONField(default=dict, help_text="By subitem id, the fields that are not the line's.")
    cancelled = models.JSONField(default=list, help_text="The ids of subitems that an import cancelled.")
    posted_by_closing = models.JSONField(default=list, help_text="Movements that only its closing posted.")
    lowered = models.PositiveIntegerField(default=0, help_text="Pieces dropped while others were reserved.")
    missing = models.BooleanField(default=False, help_text="The last export did not list it.")
    as_of = models.DateTimeField()

    class Meta:
        indexes = [
            models.Index(fields=["order"], condition=Q(quantity__gt=0), name="open_erp_lines"),
            models.Index(fields=["order"], condition=Q(missing=True), name="missing_erp_lines"),
        ]

    def __str__(self) -> str:
        return f"Order {self.order}, line {self.line} in the ERP"


class MovementBatch(models.Model):
    """Movements that were handed to the ERP together. Batches are numbered from 1, with no gaps."""

    number = models.PositiveIntegerField(unique=True)
    created_at = models.DateTimeField(default=clock.now)
    written_at = models.DateTimeField(null=True, blank=True, help_text="To the exchange folder.")
    size = models.PositiveIntegerField(default=0, help_text="How many movements it has.")
    rows = models.JSONField(default=list, help_text="As handed over, whatever has been renamed since.")

    def __str__(self) -> str:
        return f"Batch {self.number}"


class Movement(models.Model):
    """Something done to a reel that an ERP must book. An undo is a second movement, with the signs turned."""

    class Kind(models.TextChoices):
        CUT = "cut"
        CORRECTION = "correction"
        RETURN = "return"
        TRANSFER = "transfer"
        SCRAP = "scrap"
        SPLIT = "split"

    class Origin(models.TextChoices):
        HERE = "here", "Recorded here"
        ERP = "erp", "Booked in the ERP first"
        UPGRADE = "upgrade", "Recorded before movements were kept"

    kind = models.CharField(max_length=12, choices=Kind)
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.HERE)
    at = models.DateTimeField(default=clock.now)
    reel = models.ForeignKey(Reel, models.PROTECT, related_name="movements")
    plant = models.ForeignKey(Plant, models.PROTECT, related_name="+", db_index=False)
    from_plant = models.ForeignKey(
        Plant, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    subitem = models.ForeignKey(Subitem, models.PROTECT, null=True, blank=True, related_name="movements")
    cutting = models.ForeignKey(Cutting, models.PROTECT, null=True, blank=True, related_name="movements")
    entry = models.OneToOneField(
        LedgerEntry,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="movement",
        help_text="A correction's.",
    )
    reverses = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="reversal")

    change = models.IntegerField(default=0, help_text="To the reel's length.")
    remnant = models.PositiveIntegerField(help_text="The reel's length after it.")
    pieces = models.SmallIntegerField(default=0, help_text="1 if it fills a subitem, -1 if it reopens one.")
    ordered_length = models.IntegerField(default=0)
    real_length = models.IntegerField(default=0)
    cut_loss = models.IntegerField(default=0)
    scrap = models.IntegerField(default=0)

    batch = models.ForeignKey(MovementBatch, models.PROTECT, null=True, blank=True, related_name="movements")
    in_stock_export = models.DateTimeField(null=True, blank=True, help_text="The first that showed it.")
    in_order_export = models.DateTimeField(null=True, blank=True, help_text="The first that showed it.")
    reel_assumed = models.BooleanField(default=False, help_text="A shipped line does not name its reel.")

    class Meta:
        indexes = [
            models.Index(fields=["reel"], condition=Q(in_stock_export=None), name="unposted_in_stock"),
            models.Index(
                fields=["subitem"],
                condition=Q(in_order_export=None) & ~Q(pieces=0),
                name="unposted_in_orders",
            ),
        ]

    def __str__(self) -> str:
        return f"Movement {self.pk}"


class Difference(models.Model):
    """A question that an import left open. It is deleted once an answer or a later export settles it."""

    kind = models.CharField(max_length=10, help_text="Reels or orders.")
    subject = models.CharField(max_length=300, db_index=True, help_text="The reel, order or plant, as a key.")
    name = models.CharField(max_length=600)
    question = models.CharField(max_length=10)
    evidence = models.TextField()
    answers = models.JSONField(help_text="Pairs: each possible answer's key, and its words.")
    takes_length = models.BooleanField(default=False, help_text="A measured length is an answer too.")
    answered = models.JSONField(default=dict, help_text="By name, the answers that led to this question.")
    batch = models.JSONField(help_text="The rows that an answer imports again.")
    source = models.CharField(max_length=200)
    as_of = models.DateTimeField()
    created_at = models.DateTimeField(default=clock.now)

    reel = models.ForeignKey(Reel, models.PROTECT, null=True, blank=True, related_name="differences")
    safe_length = models.PositiveIntegerField(
        null=True, blank=True, help_text="The most to plan on the reel."
    )
    subitems = models.ManyToManyField(
        Subitem, related_name="differences", help_text="Not to be cut meanwhile."
    )

    def __str__(self) -> str:
        return self.name

    @property
    def code(self) -> str:
        """A hash of the question. An answer carries it, so that it is never applied to another."""
        return sha256(repr((self.evidence, [list(pair) for pair in self.answers])).encode()).hexdigest()[:16]


class FormerName(models.Model):
    """A reel's number or a subitem's label before the ERP changed it. Older plans still use it."""

    reel = models.ForeignKey(Reel, models.PROTECT, null=True, blank=True, related_name="former_names")
    subitem = models.ForeignKey(Subitem, models.PROTECT, null=True, blank=True, related_name="former_names")
    name = models.CharField(max_length=600, db_index=True)
    until = models.DateTimeField(default=clock.now, db_index=True)

    def __str__(self) -> str:
        return self.name
