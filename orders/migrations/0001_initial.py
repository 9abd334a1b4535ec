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
        ("inventory", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Destination",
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
                        name="destination_unique_name",
                        violation_error_message="That name is already in use.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalDestination",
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
                "verbose_name": "historical destination",
                "verbose_name_plural": "historical destinations",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalFreightRate",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=4,
                        help_text="Per unit of length, in any one currency.",
                        max_digits=9,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "transit_days",
                    models.PositiveSmallIntegerField(
                        default=0, validators=[django.core.validators.MaxValueValidator(365)]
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
                    "destination",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="orders.destination",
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
                "verbose_name": "historical freight rate",
                "verbose_name_plural": "historical freight rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSubitemClass",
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
                (
                    "tolerance",
                    models.PositiveIntegerField(
                        help_text="The most that may ship over the ordered length.",
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "cut_allowance",
                    models.PositiveIntegerField(
                        help_text="Lost in testing each newly cut end.",
                        validators=[django.core.validators.MaxValueValidator(1000000)],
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
                "verbose_name": "historical class",
                "verbose_name_plural": "historical classes",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Linkup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "label",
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
                (
                    "flag",
                    models.TextField(blank=True, help_text="Why it needs a look; empty when it does not."),
                ),
                (
                    "cable_type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="linkups",
                        to="inventory.cabletype",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Order",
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
                ("customer", models.CharField(blank=True, max_length=200)),
                ("created_at", models.DateTimeField(default=inventory.clock.now)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("number"),
                        name="order_unique_number",
                        violation_error_message="That number is already in use.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="SubitemClass",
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
                (
                    "tolerance",
                    models.PositiveIntegerField(
                        help_text="The most that may ship over the ordered length.",
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
                (
                    "cut_allowance",
                    models.PositiveIntegerField(
                        help_text="Lost in testing each newly cut end.",
                        validators=[django.core.validators.MaxValueValidator(1000000)],
                    ),
                ),
            ],
            options={
                "verbose_name": "class",
                "verbose_name_plural": "classes",
                "ordering": ["name"],
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("name"),
                        name="subitemclass_unique_name",
                        violation_error_message="That name is already in use.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("name__iexact", "standard"), _negated=True),
                        name="standard_class_is_a_setting",
                        violation_error_message="The standard class is a setting of the site or the cable type.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Subitem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "line",
                    models.CharField(
                        max_length=150,
                        validators=[
                            django.core.validators.RegexValidator(
                                "[\\x00-\\x1f\\x7f-\\x9f]",
                                "This cannot hold a line break or another control character.",
                                inverse_match=True,
                            )
                        ],
                    ),
                ),
                ("piece", models.PositiveSmallIntegerField(default=1)),
                (
                    "label",
                    models.CharField(
                        editable=False, help_text="Its id in plans.", max_length=600, unique=True
                    ),
                ),
                (
                    "length",
                    models.PositiveIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000000),
                        ]
                    ),
                ),
                ("want_date", models.DateField()),
                ("forced", models.BooleanField(default=False)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("reserved", "Reserved"),
                            ("shipped", "Shipped"),
                            ("on_hold", "On hold"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("created_at", models.DateTimeField(default=inventory.clock.now)),
                (
                    "cable_type",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="subitems",
                        to="inventory.cabletype",
                    ),
                ),
                (
                    "destination",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="orders.destination",
                    ),
                ),
                (
                    "linkup",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="members",
                        to="orders.linkup",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="subitems",
                        to="orders.order",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        blank=True,
                        help_text="Only this plant may supply it.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="inventory.plant",
                    ),
                ),
                (
                    "subitem_class",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="orders.subitemclass",
                        verbose_name="class",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FreightRate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=4,
                        help_text="Per unit of length, in any one currency.",
                        max_digits=9,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "transit_days",
                    models.PositiveSmallIntegerField(
                        default=0, validators=[django.core.validators.MaxValueValidator(365)]
                    ),
                ),
                (
                    "destination",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rates",
                        to="orders.destination",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rates",
                        to="inventory.plant",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("plant", "destination"), name="one_rate_per_route"),
                    models.CheckConstraint(condition=models.Q(("rate__gte", 0)), name="rate_is_not_negative"),
                ],
            },
        ),
        migrations.AddIndex(
            model_name="linkup",
            index=models.Index(
                condition=models.Q(("flag", ""), _negated=True), fields=["cable_type"], name="flagged_linkups"
            ),
        ),
        migrations.AddIndex(
            model_name="linkup",
            index=models.Index(django.db.models.functions.text.Lower("label"), name="linkup_by_label"),
        ),
        migrations.AddConstraint(
            model_name="linkup",
            constraint=models.UniqueConstraint(
                models.F("cable_type"),
                django.db.models.functions.text.Lower("label"),
                name="linkup_unique_label",
                violation_error_message="That label is already in use.",
            ),
        ),
        migrations.AddIndex(
            model_name="subitem",
            index=models.Index(fields=["cable_type", "status"], name="subitem_by_type_and_status"),
        ),
        migrations.AddIndex(
            model_name="subitem",
            index=models.Index(fields=["status", "label"], name="subitem_by_status_and_label"),
        ),
        migrations.AddIndex(
            model_name="subitem",
            index=models.Index(
                fields=["status", "want_date", "label", "order"], name="subitem_by_status_and_date"
            ),
        ),
        migrations.AddIndex(
            model_name="subitem",
            index=models.Index(fields=["want_date", "label", "order"], name="subitem_by_date"),
        ),
        migrations.AddConstraint(
            model_name="subitem",
            constraint=models.UniqueConstraint(
                fields=("order", "line", "piece"), name="subitem_unique_piece"
            ),
        ),
        migrations.AddConstraint(
            model_name="subitem",
            constraint=models.CheckConstraint(
                condition=models.Q(("status__in", ["open", "reserved", "shipped", "on_hold", "cancelled"])),
                name="subitem_known_status",
            ),
        ),
        migrations.AddConstraint(
            model_name="subitem",
            constraint=models.CheckConstraint(
                condition=models.Q(("length__range", (1, 1000000))), name="subitem_has_a_length"
            ),
        ),
    ]
