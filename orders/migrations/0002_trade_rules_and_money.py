from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import inventory.lists


class Migration(migrations.Migration):
    dependencies = [
        ("inventory", "0003_trade_rules_and_money"),
        ("orders", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="historicalsubitemclass",
            name="tolerance_percent",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                default=0,
                help_text="This percentage of the ordered length may ship over too.",
                max_digits=5,
                validators=[
                    django.core.validators.MinValueValidator(Decimal("0")),
                    django.core.validators.MaxValueValidator(Decimal("100")),
                ],
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="plant",
            field=models.ForeignKey(
                blank=True,
                help_text="Only this plant may supply its lines, unless a line names another.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="inventory.plant",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="ship_together",
            field=models.BooleanField(
                default=False,
                help_text="Its lines of one cable type ship together, from one plant, as a linkup.",
            ),
        ),
        migrations.AddField(
            model_name="subitem",
            name="needs",
            field=inventory.lists.TagsField(
                blank=True,
                default="",
                help_text="Tags that its reel must have. Separate them with commas.",
                max_length=300,
                validators=[
                    django.core.validators.RegexValidator(
                        "[\\x00-\\x1f\\x7f-\\x9f]",
                        "This cannot hold a line break or another control character.",
                        inverse_match=True,
                    )
                ],
            ),
        ),
        migrations.AddField(
            model_name="subitemclass",
            name="tolerance_percent",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                default=0,
                help_text="This percentage of the ordered length may ship over too.",
                max_digits=5,
                validators=[
                    django.core.validators.MinValueValidator(Decimal("0")),
                    django.core.validators.MaxValueValidator(Decimal("100")),
                ],
            ),
        ),
        migrations.CreateModel(
            name="HistoricalCustomer",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "name",
                    models.CharField(
                        help_text="As its orders have it, in any letter case.",
                        max_length=200,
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
                    "needs",
                    inventory.lists.TagsField(
                        blank=True,
                        default="",
                        help_text="Tags that each of its reels must have. Separate them with commas.",
                        max_length=300,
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
                    "max_age_weeks",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Of its cable, on the day of the plan. A reel with no date made does not qualify.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(5200),
                        ],
                        verbose_name="greatest age in weeks",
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
                (
                    "subitem_class",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="For its subitems that name none.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="orders.subitemclass",
                        verbose_name="default class",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical customer",
                "verbose_name_plural": "historical customers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Customer",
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
                        help_text="As its orders have it, in any letter case.",
                        max_length=200,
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
                    "needs",
                    inventory.lists.TagsField(
                        blank=True,
                        default="",
                        help_text="Tags that each of its reels must have. Separate them with commas.",
                        max_length=300,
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
                    "max_age_weeks",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Of its cable, on the day of the plan. A reel with no date made does not qualify.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(5200),
                        ],
                        verbose_name="greatest age in weeks",
                    ),
                ),
                (
                    "subitem_class",
                    models.ForeignKey(
                        blank=True,
                        help_text="For its subitems that name none.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="orders.subitemclass",
                        verbose_name="default class",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("name"),
                        name="customer_unique_name",
                        violation_error_message="That name is already in use.",
                    )
                ],
            },
        ),
    ]
