import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import inventory.clock


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CableType",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "tolerance",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The most that may ship over the ordered length. Default 10 ft or 3 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "cut_allowance",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Lost in testing each newly cut end; a cut makes two. Default 3 ft or 1 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "scrap_limit",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The longest tail that is scrapped; at least one cut. Default 100 ft or 30 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "match_window",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A reel this close to its load is a match. Default 20 ft or 6 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "full_reel_window",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The constructive method's nearly full reel. Default 50 ft or 15 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "near_scrap_band",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A remnant this little above the scrap limit hardly sells. Default 50 ft or 15 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "short_remnant",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A remnant under this is a short reel. Default 500 ft or 150 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "processing_days",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Days from release to despatch. Default 14.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(365)],
                    ),
                ),
                (
                    "future_weeks",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Futures further away than this are left out of a run. Default 4.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(520)],
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        max_length=100,
                        validators=[
                            django.core.validators.RegexValidator(
                                "[\\x00-\\x1f\\x7f-\\x9f]",
                                "This cannot hold a line break or another control character.",
                                inverse_match=True,
                            )
                        ],
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=200)),
                (
                    "active",
                    models.BooleanField(default=True, help_text="Only active types are in the weekly run."),
                ),
                (
                    "method",
                    models.CharField(
                        blank=True,
                        choices=[("optimize", "Optimise"), ("constructive", "Constructive only")],
                        help_text="Empty: the site's.",
                        max_length=20,
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("name"),
                        name="cabletype_unique_name",
                        violation_error_message="That name is already in use.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalCableType",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "tolerance",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The most that may ship over the ordered length. Default 10 ft or 3 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "cut_allowance",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Lost in testing each newly cut end; a cut makes two. Default 3 ft or 1 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "scrap_limit",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The longest tail that is scrapped; at least one cut. Default 100 ft or 30 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "match_window",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A reel this close to its load is a match. Default 20 ft or 6 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "full_reel_window",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The constructive method's nearly full reel. Default 50 ft or 15 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "near_scrap_band",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A remnant this little above the scrap limit hardly sells. Default 50 ft or 15 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "short_remnant",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A remnant under this is a short reel. Default 500 ft or 150 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "processing_days",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Days from release to despatch. Default 14.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(365)],
                    ),
                ),
                (
                    "future_weeks",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Futures further away than this are left out of a run. Default 4.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(520)],
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        max_length=100,
                        validators=[
                            django.core.validators.RegexValidator(
                                "[\\x00-\\x1f\\x7f-\\x9f]",
                                "This cannot hold a line break or another control character.",
                                inverse_match=True,
                            )
                        ],
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=200)),
                (
                    "active",
                    models.BooleanField(default=True, help_text="Only active types are in the weekly run."),
                ),
                (
                    "method",
                    models.CharField(
                        blank=True,
                        choices=[("optimize", "Optimise"), ("constructive", "Constructive only")],
                        help_text="Empty: the site's.",
                        max_length=20,
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical cable type",
                "verbose_name_plural": "historical cable types",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPlant",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "name",
                    models.CharField(
                        max_length=100,
                        validators=[
                            django.core.validators.RegexValidator(
                                "[\\x00-\\x1f\\x7f-\\x9f]",
                                "This cannot hold a line break or another control character.",
                                inverse_match=True,
                            )
                        ],
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical plant",
                "verbose_name_plural": "historical plants",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSite",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "tolerance",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The most that may ship over the ordered length. Default 10 ft or 3 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "cut_allowance",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Lost in testing each newly cut end; a cut makes two. Default 3 ft or 1 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "scrap_limit",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The longest tail that is scrapped; at least one cut. Default 100 ft or 30 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "match_window",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A reel this close to its load is a match. Default 20 ft or 6 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "full_reel_window",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The constructive method's nearly full reel. Default 50 ft or 15 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "near_scrap_band",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A remnant this little above the scrap limit hardly sells. Default 50 ft or 15 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "short_remnant",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A remnant under this is a short reel. Default 500 ft or 150 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "processing_days",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Days from release to despatch. Default 14.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(365)],
                    ),
                ),
                (
                    "future_weeks",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Futures further away than this are left out of a run. Default 4.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(520)],
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        choices=[("ft", "Feet"), ("m", "Metres")],
                        help_text="Fixed once the first reel or subitem is stored.",
                        max_length=2,
                    ),
                ),
                (
                    "date_order",
                    models.CharField(
                        blank=True,
                        choices=[("dmy", "Day first (31/12/2027)"), ("mdy", "Month first (12/31/2027)")],
                        help_text="For imported dates that read both ways.",
                        max_length=3,
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical site settings",
                "verbose_name_plural": "historical site settings",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Plant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        max_length=100,
                        validators=[
                            django.core.validators.RegexValidator(
                                "[\\x00-\\x1f\\x7f-\\x9f]",
                                "This cannot hold a line break or another control character.",
                                inverse_match=True,
                            )
                        ],
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("name"),
                        name="plant_unique_name",
                        violation_error_message="That name is already in use.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalShutdown",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("reason", models.CharField(blank=True, max_length=200)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="inventory.plant",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical shutdown",
                "verbose_name_plural": "historical shutdowns",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Reel",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "number",
                    models.CharField(
                        db_index=True,
                        max_length=100,
                        validators=[
                            django.core.validators.RegexValidator(
                                "[\\x00-\\x1f\\x7f-\\x9f]",
                                "This cannot hold a line break or another control character.",
                                inverse_match=True,
                            )
                        ],
                    ),
                ),
                ("location", models.CharField(blank=True, max_length=100)),
                (
                    "length",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MaxValueValidator(1000000)]
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("available", "Available"), ("on_hold", "On hold"), ("empty", "Empty")],
                        default="available",
                        max_length=10,
                    ),
                ),
                ("received_at", models.DateTimeField(default=inventory.clock.now)),
                (
                    "cable_type",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reels",
                        to="inventory.cabletype",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reels",
                        to="inventory.plant",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LedgerEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("received", "Received"),
                            ("shipped", "Shipped"),
                            ("cut_loss", "Cut loss"),
                            ("scrap", "Scrap"),
                            ("adjusted", "Adjusted"),
                            ("transferred", "Transferred"),
                        ],
                        max_length=12,
                    ),
                ),
                ("change", models.IntegerField()),
                ("balance", models.PositiveIntegerField(help_text="The reel's length after this row.")),
                ("at", models.DateTimeField(default=inventory.clock.now, help_text="When it was recorded.")),
                (
                    "effective_at",
                    models.DateTimeField(
                        db_index=True,
                        default=inventory.clock.now,
                        help_text="When it was true: an import's as-of time.",
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                (
                    "actor",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="inventory.ledgerentry",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="inventory.plant",
                    ),
                ),
                (
                    "reel",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ledger",
                        to="inventory.reel",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "ledger",
            },
        ),
        migrations.CreateModel(
            name="Shutdown",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("reason", models.CharField(blank=True, max_length=200)),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="shutdowns",
                        to="inventory.plant",
                    ),
                ),
            ],
            options={
                "ordering": ["first_day", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Site",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "tolerance",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The most that may ship over the ordered length. Default 10 ft or 3 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "cut_allowance",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Lost in testing each newly cut end; a cut makes two. Default 3 ft or 1 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "scrap_limit",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The longest tail that is scrapped; at least one cut. Default 100 ft or 30 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "match_window",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A reel this close to its load is a match. Default 20 ft or 6 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "full_reel_window",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The constructive method's nearly full reel. Default 50 ft or 15 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "near_scrap_band",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A remnant this little above the scrap limit hardly sells. Default 50 ft or 15 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "short_remnant",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A remnant under this is a short reel. Default 500 ft or 150 m.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "processing_days",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Days from release to despatch. Default 14.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(365)],
                    ),
                ),
                (
                    "future_weeks",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Futures further away than this are left out of a run. Default 4.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(520)],
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        choices=[("ft", "Feet"), ("m", "Metres")],
                        help_text="Fixed once the first reel or subitem is stored.",
                        max_length=2,
                    ),
                ),
                (
                    "date_order",
                    models.CharField(
                        blank=True,
                        choices=[("dmy", "Day first (31/12/2027)"), ("mdy", "Month first (12/31/2027)")],
                        help_text="For imported dates that read both ways.",
                        max_length=3,
                    ),
                ),
            ],
            options={
                "verbose_name": "site settings",
                "verbose_name_plural": "site settings",
                "constraints": [models.CheckConstraint(condition=models.Q(("pk", 1)), name="site_is_single")],
            },
        ),
        migrations.AddIndex(
            model_name="reel",
            index=models.Index(fields=["cable_type", "status"], name="reel_by_type_and_status"),
        ),
        migrations.AddIndex(
            model_name="reel",
            index=models.Index(fields=["status", "number"], name="reel_by_status_and_number"),
        ),
        migrations.AddConstraint(
            model_name="reel",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("number"),
                name="reel_unique_number",
                violation_error_message="That number is already in use.",
            ),
        ),
        migrations.AddConstraint(
            model_name="reel",
            constraint=models.CheckConstraint(
                condition=models.Q(("status__in", ["available", "on_hold", "empty"])),
                name="reel_known_status",
            ),
        ),
        migrations.AddConstraint(
            model_name="reel",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("length", 0), ("status", "empty")),
                    models.Q(models.Q(("status", "empty"), _negated=True), ("length__range", (1, 1000000))),
                    _connector="OR",
                ),
                name="reel_is_empty_at_zero",
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgerentry",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("kind__in", ["received", "shipped", "cut_loss", "scrap", "adjusted", "transferred"])
                ),
                name="ledger_known_kind",
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgerentry",
            constraint=models.CheckConstraint(
                condition=models.Q(("change", 0), _negated=True), name="ledger_row_changes_something"
            ),
        ),
        migrations.AddConstraint(
            model_name="shutdown",
            constraint=models.UniqueConstraint(fields=("plant", "first_day"), name="shutdown_unique_start"),
        ),
        migrations.AddConstraint(
            model_name="shutdown",
            constraint=models.CheckConstraint(
                condition=models.Q(("last_day__gte", models.F("first_day"))),
                name="shutdown_ends_after_it_starts",
                violation_error_message="The last day cannot be before the first.",
            ),
        ),
    ]
