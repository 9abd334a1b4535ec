"""Orders, their subitems and linkups, and the destinations, rates and classes that they use."""

from __future__ import annotations

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from simple_history.models import HistoricalRecords

from inventory import clock
from inventory.models import CableType, Plant, one_line, one_of, percentage, tags_field, unique_in_any_case
from solver.engine.problem import MAX_LENGTH


class Destination(models.Model):
    name = models.CharField(max_length=100, validators=[one_line])
    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        constraints = [unique_in_any_case("name", "destination")]

    def __str__(self) -> str:
        return self.name


class FreightRate(models.Model):
    plant = models.ForeignKey(Plant, models.CASCADE, related_name="rates")
    destination = models.ForeignKey(Destination, models.CASCADE, related_name="rates")
    rate = models.DecimalField(
        max_digits=9,
        decimal_places=4,
        validators=[MinValueValidator(0)],
        help_text="Per unit of length, in any one currency.",
    )
    transit_days = models.PositiveSmallIntegerField(default=0, validators=[MaxValueValidator(365)])
    history = HistoricalRecords()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["plant", "destination"], name="one_rate_per_route"),
            models.CheckConstraint(condition=Q(rate__gte=0), name="rate_is_not_negative"),
        ]

    def __str__(self) -> str:
        return f"{self.plant} to {self.destination}"


class SubitemClass(models.Model):
    """A subitem with no class is `standard`, which the site and the cable type define."""

    name = models.CharField(max_length=100, validators=[one_line])
    tolerance = models.PositiveIntegerField(
        validators=[MaxValueValidator(MAX_LENGTH)],
        help_text="The most that may ship over the ordered length.",
    )
    tolerance_percent = percentage("This percentage of the ordered length may ship over too.", default=0)
    cut_allowance = models.PositiveIntegerField(
        validators=[MaxValueValidator(MAX_LENGTH)], help_text="Lost in testing each newly cut end."
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        verbose_name = "class"
        verbose_name_plural = "classes"
        constraints = [
            unique_in_any_case("name", "subitemclass"),
            models.CheckConstraint(
                condition=~Q(name__iexact="standard"),
                name="standard_class_is_a_setting",
                violation_error_message="The standard class is a setting of the site or the cable type.",
            ),
        ]

    def __str__(self) -> str:
        return self.name


class Customer(models.Model):
    """Standing terms for the orders that name this customer. A customer without any needs no row."""

    name = models.CharField(
        max_length=200, validators=[one_line], help_text="As its orders have it, in any letter case."
    )
    subitem_class = models.ForeignKey(
        SubitemClass,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="default class",
        help_text="For its subitems that name none.",
    )
    needs = tags_field("Tags that each of its reels must have. Separate them with commas.")
    max_age_weeks = models.PositiveSmallIntegerField(
        "greatest age in weeks",
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(5_200)],
        help_text="Of its cable, on the day of the plan. A reel with no date made does not qualify.",
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        constraints = [unique_in_any_case("name", "customer")]

    def __str__(self) -> str:
        return self.name


class Order(models.Model):
    DETAILS = ("customer", "purchase_order", "plant", "ship_together")

    number = models.CharField(max_length=100, validators=[one_line], db_index=True)
    customer = models.CharField(max_length=200, blank=True)
    purchase_order = models.CharField(
        max_length=100,
        blank=True,
        default="",
        validators=[one_line],
        help_text="The customer's own reference, for labels and packing lists.",
    )
    plant = models.ForeignKey(
        Plant,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Only this plant may supply its lines, unless a line names another.",
    )
    ship_together = models.BooleanField(
        default=False, help_text="Its lines of one cable type ship together, from one plant, as a linkup."
    )
    created_at = models.DateTimeField(default=clock.now)

    class Meta:
        constraints = [unique_in_any_case("number", "order")]

    def __str__(self) -> str:
        return self.number


class Linkup(models.Model):
    cable_type = models.ForeignKey(CableType, models.PROTECT, related_name="linkups")
    label = models.CharField(max_length=100, validators=[one_line])
    flag = models.TextField(blank=True, help_text="Why it needs a look; empty when it does not.")

    class Meta:
        indexes = [
            models.Index(fields=["cable_type"], condition=~Q(flag=""), name="flagged_linkups"),
            models.Index(Lower("label"), name="linkup_by_label"),
        ]
        constraints = [unique_in_any_case("label", "linkup", "cable_type")]

    def __str__(self) -> str:
        return self.label


class SubitemStatus(models.TextChoices):
    OPEN = "open"
    RESERVED = "reserved"
    SHIPPED = "shipped"
    ON_HOLD = "on_hold", "On hold"
    CANCELLED = "cancelled"


class Subitem(models.Model):
    Status = SubitemStatus
    # What staff enter and may change. Services, forms, the admin, the API and exports read this.
    DETAILS = (
        "cable_type",
        "length",
        "want_date",
        "destination",
        "subitem_class",
        "linkup",
        "plant",
        "forced",
        "needs",
    )
    # A reservation relies on these, so a change to one releases it. New needs do only if its reel lacks them.
    RESERVATION_FIELDS = frozenset(DETAILS) - {"want_date", "forced", "needs"}

    order = models.ForeignKey(Order, models.PROTECT, related_name="subitems", db_index=False)
    line = models.CharField(max_length=150, validators=[one_line])
    piece = models.PositiveSmallIntegerField(default=1)
    label = models.CharField(max_length=600, unique=True, editable=False, help_text="Its id in plans.")
    cable_type = models.ForeignKey(CableType, models.PROTECT, related_name="subitems", db_index=False)
    length = models.PositiveIntegerField(validators=[MinValueValidator(1), MaxValueValidator(MAX_LENGTH)])
    want_date = models.DateField()
    destination = models.ForeignKey(Destination, models.PROTECT, null=True, blank=True, related_name="+")
    subitem_class = models.ForeignKey(
        SubitemClass, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="class"
    )
    linkup = models.ForeignKey(Linkup, models.PROTECT, null=True, blank=True, related_name="members")
    plant = models.ForeignKey(
        Plant,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Only this plant may supply it.",
    )
    forced = models.BooleanField(default=False)
    needs = tags_field("Tags that its reel must have. Separate them with commas.")
    status = models.CharField(max_length=10, choices=SubitemStatus, default=SubitemStatus.OPEN)
    created_at = models.DateTimeField(default=clock.now)

    class Meta:
        indexes = [
            models.Index(fields=["cable_type", "status"], name="subitem_by_type_and_status"),
            models.Index(fields=["status", "label"], name="subitem_by_status_and_label"),
            # The last two columns let a search of the list read the index alone.
            models.Index(fields=["status", "want_date", "label", "order"], name="subitem_by_status_and_date"),
            models.Index(fields=["want_date", "label", "order"], name="subitem_by_date"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["order", "line", "piece"], name="subitem_unique_piece"),
            one_of("status", SubitemStatus, "subitem"),
            models.CheckConstraint(condition=Q(length__range=(1, MAX_LENGTH)), name="subitem_has_a_length"),
        ]

    def __str__(self) -> str:
        return self.label
