"""The site's settings, plants, cable types, reels and the ledger of their lengths."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower
from simple_history.models import HistoricalRecords

from inventory import clock
from inventory.lists import TagsField, validate_drum_sizes
from solver.engine.dates import DEFAULT_FUTURE_WEEKS, DEFAULT_PROCESSING_DAYS
from solver.engine.marks import MAX_MARK
from solver.engine.problem import DEFAULT_CLASS, DEFAULT_RULES, MAX_LENGTH, show_length

one_line = RegexValidator(
    r"[\x00-\x1f\x7f-\x9f]", "This cannot hold a line break or another control character.", inverse_match=True
)


def unique_in_any_case(field: str, model: str, *beside: str) -> models.UniqueConstraint:
    return models.UniqueConstraint(
        *beside,
        Lower(field),
        name=f"{model}_unique_{field}",
        violation_error_message=f"That {field} is already in use.",
    )


def one_of(field: str, choices: type[models.TextChoices], model: str) -> models.CheckConstraint:
    return models.CheckConstraint(
        condition=Q(**{f"{field}__in": choices.values}), name=f"{model}_known_{field}"
    )


def _setting(help_text: str, most: int = MAX_LENGTH) -> models.PositiveIntegerField[int | None, int | None]:
    return models.PositiveIntegerField(
        null=True, blank=True, validators=[MaxValueValidator(most)], help_text=help_text
    )


def tags_field(help_text: str) -> models.CharField[str, str]:
    return TagsField(max_length=300, blank=True, default="", validators=[one_line], help_text=help_text)


def percentage(help_text: str, **options: Any) -> models.DecimalField[Any, Any]:
    limits = [MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(100))]
    return models.DecimalField(
        max_digits=5, decimal_places=2, blank=True, validators=limits, help_text=help_text, **options
    )


def _amount(help_text: str, places: int = 2) -> models.DecimalField[Decimal | None, Decimal | None]:
    return models.DecimalField(
        max_digits=9,
        decimal_places=places,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal(0))],
        help_text=help_text,
    )


def _default(name: str) -> str:
    defaults = {unit: vars(rules) | vars(DEFAULT_CLASS[unit]) for unit, rules in DEFAULT_RULES.items()}
    return f"Default {' or '.join(show_length(values[name], unit) for unit, values in defaults.items())}."


class Method(models.TextChoices):
    OPTIMIZE = "optimize", "Optimise"
    CONSTRUCTIVE = "constructive", "Constructive only"


class CuttingSettings(models.Model):
    """An empty field falls back: a cable type's on the site's, and the site's on its unit's default."""

    tolerance = _setting(f"The most that may ship over the ordered length. {_default('tolerance')}")
    tolerance_percent = percentage("This percentage of the ordered length may ship over too.", null=True)
    cut_allowance = _setting(
        f"Lost in testing each newly cut end; a cut makes two. {_default('cut_allowance')}"
    )
    scrap_limit = _setting(f"The longest tail that is scrapped; at least one cut. {_default('scrap_limit')}")
    match_window = _setting(f"A reel this close to its load is a match. {_default('match_window')}")
    full_reel_window = _setting(f"The constructive method's nearly full reel. {_default('full_reel_window')}")
    near_scrap_band = _setting(
        f"A remnant this little above the scrap limit hardly sells. {_default('near_scrap_band')}"
    )
    short_remnant = _setting(f"A remnant under this is a short reel. {_default('short_remnant')}")
    processing_days = _setting(f"Days from release to despatch. Default {DEFAULT_PROCESSING_DAYS}.", most=365)
    future_weeks = _setting(
        f"Futures further away than this are left out of a run. Default {DEFAULT_FUTURE_WEEKS}.", most=520
    )

    class Meta:
        abstract = True

    def clean(self) -> None:
        if self.scrap_limit is not None and self.scrap_limit < (cut := 2 * (self.cut_allowance or 0)):
            raise ValidationError({"scrap_limit": f"The scrap limit must be at least one cut, {cut}."})


CUTTING_SETTINGS = tuple(field.name for field in CuttingSettings._meta.fields)


class CostSettings(models.Model):
    """A cable type's empty field falls back on the site's. They count only for a type that has a price."""

    handling_cost = _amount("What it costs to fetch a reel, work on it and put it back.")
    cut_cost = _amount("What one cut costs in labour and testing, apart from the cable.")
    keeping_cost = _amount("The allowance for each reel left in stock. Empty: derived from the prices.")
    short_reel_cost = _amount("The further allowance for each short reel. Empty: derived from the prices.")

    class Meta:
        abstract = True


COST_SETTINGS = tuple(field.name for field in CostSettings._meta.fields)


class Site(CuttingSettings, CostSettings):
    class Unit(models.TextChoices):
        FEET = "ft", "Feet"
        METRES = "m", "Metres"

    class DateOrder(models.TextChoices):
        DAY_FIRST = "dmy", "Day first (31/12/2027)"
        MONTH_FIRST = "mdy", "Month first (12/31/2027)"

    unit = models.CharField(
        max_length=2, choices=Unit, blank=True, help_text="Fixed once the first reel or subitem is stored."
    )
    date_order = models.CharField(
        max_length=3, choices=DateOrder, blank=True, help_text="For imported dates that read both ways."
    )
    currency = models.CharField(
        max_length=3,
        blank=True,
        default="",
        validators=[RegexValidator(r"\A[A-Z]{3}\Z", "Give three capital letters, such as USD or EUR.")],
        help_text="Of prices, costs and freight rates, such as USD. Nothing is converted.",
    )
    over_shipment_invoiced = models.BooleanField(
        "over-shipment is invoiced",
        default=False,
        help_text="Customers pay for the length shipped, so what ships over the order is no loss.",
    )
    history = HistoricalRecords()

    class Meta:
        verbose_name = verbose_name_plural = "site settings"
        constraints = [models.CheckConstraint(condition=Q(pk=1), name="site_is_single")]

    def __str__(self) -> str:
        return "Site settings"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.pk = 1
        super().save(*args, **kwargs)

    @classmethod
    def load(cls) -> Site:
        return cls.objects.first() or cls(pk=1)


class Plant(models.Model):
    name = models.CharField(max_length=100, validators=[one_line])
    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        constraints = [unique_in_any_case("name", "plant")]

    def __str__(self) -> str:
        return self.name


class Shutdown(models.Model):
    plant = models.ForeignKey(Plant, models.CASCADE, related_name="shutdowns")
    first_day = models.DateField()
    last_day = models.DateField()
    reason = models.CharField(max_length=200, blank=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["first_day", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["plant", "first_day"], name="shutdown_unique_start"),
            models.CheckConstraint(
                condition=Q(last_day__gte=F("first_day")),
                name="shutdown_ends_after_it_starts",
                violation_error_message="The last day cannot be before the first.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.plant}, {self.first_day} to {self.last_day}"


class CableType(CuttingSettings, CostSettings):
    name = models.CharField(max_length=100, validators=[one_line])
    description = models.CharField(max_length=200, blank=True)
    active = models.BooleanField(default=True, help_text="Only active types are in the weekly run.")
    method = models.CharField(max_length=20, choices=Method, blank=True, help_text="Empty: the site's.")
    price = _amount("What one foot or metre is worth. With a price, its plans show money.", places=4)
    drum_sizes = models.CharField(
        max_length=200,
        blank=True,
        default="",
        validators=[validate_drum_sizes],
        help_text="The lengths that it is made or bought in, such as 1000 2500. For the make list.",
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        constraints = [unique_in_any_case("name", "cabletype")]

    def __str__(self) -> str:
        return self.name


class ReelStatus(models.TextChoices):
    AVAILABLE = "available"
    ON_HOLD = "on_hold", "On hold"
    EMPTY = "empty"


class ReelTerms(models.Model):
    """What decides which subitems a reel may supply, apart from its plant and length."""

    sealed = models.BooleanField(default=False, help_text="It is never cut: it ships whole, as one piece.")
    tags = tags_field("A maker, an origin, a certificate: what an order may need. Separate them with commas.")
    kept_for = models.CharField(
        max_length=200, blank=True, default="", help_text="A customer. It then supplies no one else."
    )
    made_on = models.DateField("date made", null=True, blank=True)

    class Meta:
        abstract = True


REEL_TERMS = tuple(field.name for field in ReelTerms._meta.fields)


def mark_field(help_text: str) -> models.PositiveIntegerField[int | None, int | None]:
    return _setting(help_text, most=MAX_MARK)


def _tracing(help_text: str) -> models.CharField[str, str]:
    return models.CharField(
        max_length=100, blank=True, default="", validators=[one_line], help_text=help_text
    )


class Reel(ReelTerms):
    """Its length changes only through `inventory.ledger`."""

    Status = ReelStatus
    TRACING = ("lot", "maker", "certificate")
    MARKS = ("outer_mark", "inner_mark")
    # What is true of the cable itself, and so of any reel that comes off this one.
    INHERITED = ("tags", "made_on", *TRACING)
    # Plain fields that staff may correct. Services, forms, the admin, the API and exports read this.
    DETAILS = ("location", *REEL_TERMS, *TRACING, *MARKS)
    # A reservation relies on these, so a change to one can release it. So can one to `REEL_TERMS`.
    RESERVATION_FIELDS = frozenset({"cable_type", "plant", "length"})

    number = models.CharField(max_length=100, validators=[one_line], db_index=True)
    cable_type = models.ForeignKey(CableType, models.PROTECT, related_name="reels", db_index=False)
    plant = models.ForeignKey(Plant, models.PROTECT, related_name="reels")
    location = models.CharField(max_length=100, blank=True)
    length = models.PositiveIntegerField(validators=[MaxValueValidator(MAX_LENGTH)])
    status = models.CharField(max_length=10, choices=ReelStatus, default=ReelStatus.AVAILABLE)
    received_at = models.DateTimeField(default=clock.now)
    lot = _tracing("The maker's lot or batch. Each piece cut from the reel is traced by it.")
    maker = _tracing("Who made the cable.")
    certificate = _tracing("The reference of its test certificate.")
    outer_mark = mark_field("The count printed on the cable at its free end.")
    inner_mark = mark_field("The count at its other end. With both, cut sheets give the marks to cut at.")
    parent = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        editable=False,
        related_name="parts",
        help_text="The reel that it came off, as a split part or a returned piece.",
    )

    class Meta:
        indexes = [
            models.Index(fields=["cable_type", "status"], name="reel_by_type_and_status"),
            models.Index(fields=["status", "number"], name="reel_by_status_and_number"),
            models.Index(Lower("lot"), name="reel_by_lot"),
        ]
        constraints = [
            unique_in_any_case("number", "reel"),
            one_of("status", ReelStatus, "reel"),
            models.CheckConstraint(
                condition=Q(status="empty", length=0)
                | (~Q(status="empty") & Q(length__range=(1, MAX_LENGTH))),
                name="reel_is_empty_at_zero",
            ),
        ]

    def __str__(self) -> str:
        return self.number


class ExpectedReel(ReelTerms):
    """A reel on its way. It is not stock: it has no ledger, and it becomes a `Reel` when it is received."""

    DETAILS = ("cable_type", "plant", "length", "expected_on", *REEL_TERMS)

    number = models.CharField(
        max_length=100, validators=[one_line], help_text="Its reel number, or any reference until it has one."
    )
    cable_type = models.ForeignKey(CableType, models.PROTECT, related_name="expected_reels")
    plant = models.ForeignKey(Plant, models.PROTECT, related_name="+")
    length = models.PositiveIntegerField(validators=[MinValueValidator(1), MaxValueValidator(MAX_LENGTH)])
    expected_on = models.DateField()

    class Meta:
        ordering = ["expected_on", "number"]
        constraints = [unique_in_any_case("number", "expectedreel")]

    def __str__(self) -> str:
        return self.number


class LedgerKind(models.TextChoices):
    RECEIVED = "received"
    SHIPPED = "shipped"
    CUT_LOSS = "cut_loss", "Cut loss"
    SCRAP = "scrap"
    ADJUSTED = "adjusted"
    TRANSFERRED = "transferred"


class LedgerEntry(models.Model):
    """Append-only. A reel's rows add up to its length; a transfer is a row out and a row in."""

    Kind = LedgerKind

    reel = models.ForeignKey(Reel, models.PROTECT, related_name="ledger")
    plant = models.ForeignKey(Plant, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(max_length=12, choices=LedgerKind)
    change = models.IntegerField()
    balance = models.PositiveIntegerField(help_text="The reel's length after this row.")
    at = models.DateTimeField(default=clock.now, help_text="When it was recorded.")
    effective_at = models.DateTimeField(
        default=clock.now, db_index=True, help_text="When it was true: an import's as-of time."
    )
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    reason = models.TextField(blank=True)
    reverses = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="reversal")

    class Meta:
        verbose_name_plural = "ledger"
        constraints = [
            one_of("kind", LedgerKind, "ledger"),
            models.CheckConstraint(condition=~Q(change=0), name="ledger_row_changes_something"),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.change:+,}"
