from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
from django.db import migrations, models

import inventory.lists


class Migration(migrations.Migration):
    dependencies = [
        ("inventory", "0002_append_only"),
    ]

    operations = [
        migrations.AddField(
            model_name="cabletype",
            name="cut_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="What one cut costs in labour and testing, apart from the cable.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="cabletype",
            name="drum_sizes",
            field=models.CharField(
                blank=True,
                default="",
                help_text="The lengths that it is made or bought in, such as 1000 2500. For the make list.",
                max_length=200,
                validators=[inventory.lists.validate_drum_sizes],
            ),
        ),
        migrations.AddField(
            model_name="cabletype",
            name="handling_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="What it costs to fetch a reel, work on it and put it back.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="cabletype",
            name="keeping_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="The allowance for each reel left in stock. Empty: derived from the prices.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="cabletype",
            name="price",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                help_text="What one foot or metre is worth. With a price, its plans show money.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="cabletype",
            name="short_reel_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="The further allowance for each short reel. Empty: derived from the prices.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="cabletype",
            name="tolerance_percent",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="This percentage of the ordered length may ship over too.",
                max_digits=5,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(Decimal("0")),
                    django.core.validators.MaxValueValidator(Decimal("100")),
                ],
            ),
        ),
        migrations.AddField(
            model_name="historicalcabletype",
            name="cut_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="What one cut costs in labour and testing, apart from the cable.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="historicalcabletype",
            name="drum_sizes",
            field=models.CharField(
                blank=True,
                default="",
                help_text="The lengths that it is made or bought in, such as 1000 2500. For the make list.",
                max_length=200,
                validators=[inventory.lists.validate_drum_sizes],
            ),
        ),
        migrations.AddField(
            model_name="historicalcabletype",
            name="handling_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="What it costs to fetch a reel, work on it and put it back.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="historicalcabletype",
            name="keeping_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="The allowance for each reel left in stock. Empty: derived from the prices.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="historicalcabletype",
            name="price",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                help_text="What one foot or metre is worth. With a price, its plans show money.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="historicalcabletype",
            name="short_reel_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="The further allowance for each short reel. Empty: derived from the prices.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="historicalcabletype",
            name="tolerance_percent",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="This percentage of the ordered length may ship over too.",
                max_digits=5,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(Decimal("0")),
                    django.core.validators.MaxValueValidator(Decimal("100")),
                ],
            ),
        ),
        migrations.AddField(
            model_name="historicalsite",
            name="currency",
            field=models.CharField(
                blank=True,
                default="",
                help_text="Of prices, costs and freight rates, such as USD. Nothing is converted.",
                max_length=3,
                validators=[
                    django.core.validators.RegexValidator(
                        "\\A[A-Z]{3}\\Z", "Give three capital letters, such as USD or EUR."
                    )
                ],
            ),
        ),
        migrations.AddField(
            model_name="historicalsite",
            name="cut_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="What one cut costs in labour and testing, apart from the cable.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="historicalsite",
            name="handling_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="What it costs to fetch a reel, work on it and put it back.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="historicalsite",
            name="keeping_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="The allowance for each reel left in stock. Empty: derived from the prices.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="historicalsite",
            name="over_shipment_invoiced",
            field=models.BooleanField(
                default=False,
                help_text="Customers pay for the length shipped, so what ships over the order is no loss.",
                verbose_name="over-shipment is invoiced",
            ),
        ),
        migrations.AddField(
            model_name="historicalsite",
            name="short_reel_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="The further allowance for each short reel. Empty: derived from the prices.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="historicalsite",
            name="tolerance_percent",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="This percentage of the ordered length may ship over too.",
                max_digits=5,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(Decimal("0")),
                    django.core.validators.MaxValueValidator(Decimal("100")),
                ],
            ),
        ),
        migrations.AddField(
            model_name="reel",
            name="kept_for",
            field=models.CharField(
                blank=True, default="", help_text="A customer. It then supplies no one else.", max_length=200
            ),
        ),
        migrations.AddField(
            model_name="reel",
            name="made_on",
            field=models.DateField(blank=True, null=True, verbose_name="date made"),
        ),
        migrations.AddField(
            model_name="reel",
            name="sealed",
            field=models.BooleanField(
                default=False, help_text="It is never cut: it ships whole, as one piece."
            ),
        ),
        migrations.AddField(
            model_name="reel",
            name="tags",
            field=inventory.lists.TagsField(
                blank=True,
                default="",
                help_text="A maker, an origin, a certificate: what an order may need. Separate them with commas.",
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
            model_name="site",
            name="currency",
            field=models.CharField(
                blank=True,
                default="",
                help_text="Of prices, costs and freight rates, such as USD. Nothing is converted.",
                max_length=3,
                validators=[
                    django.core.validators.RegexValidator(
                        "\\A[A-Z]{3}\\Z", "Give three capital letters, such as USD or EUR."
                    )
                ],
            ),
        ),
        migrations.AddField(
            model_name="site",
            name="cut_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="What one cut costs in labour and testing, apart from the cable.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="site",
            name="handling_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="What it costs to fetch a reel, work on it and put it back.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="site",
            name="keeping_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="The allowance for each reel left in stock. Empty: derived from the prices.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="site",
            name="over_shipment_invoiced",
            field=models.BooleanField(
                default=False,
                help_text="Customers pay for the length shipped, so what ships over the order is no loss.",
                verbose_name="over-shipment is invoiced",
            ),
        ),
        migrations.AddField(
            model_name="site",
            name="short_reel_cost",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="The further allowance for each short reel. Empty: derived from the prices.",
                max_digits=9,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="site",
            name="tolerance_percent",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="This percentage of the ordered length may ship over too.",
                max_digits=5,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(Decimal("0")),
                    django.core.validators.MaxValueValidator(Decimal("100")),
                ],
            ),
        ),
        migrations.CreateModel(
            name="ExpectedReel",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "sealed",
                    models.BooleanField(
                        default=False, help_text="It is never cut: it ships whole, as one piece."
                    ),
                ),
                (
                    "tags",
                    inventory.lists.TagsField(
                        blank=True,
                        default="",
                        help_text="A maker, an origin, a certificate: what an order may need. Separate them with commas.",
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
                    "kept_for",
                    models.CharField(
                        blank=True,
                        default="",
                        help_text="A customer. It then supplies no one else.",
                        max_length=200,
                    ),
                ),
                ("made_on", models.DateField(blank=True, null=True, verbose_name="date made")),
                (
                    "number",
                    models.CharField(
                        help_text="Its reel number, or any reference until it has one.",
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
                    "length",
                    models.PositiveIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000000),
                        ]
                    ),
                ),
                ("expected_on", models.DateField()),
                (
                    "cable_type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="expected_reels",
                        to="inventory.cabletype",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="inventory.plant"
                    ),
                ),
            ],
            options={
                "ordering": ["expected_on", "number"],
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("number"),
                        name="expectedreel_unique_number",
                        violation_error_message="That number is already in use.",
                    )
                ],
            },
        ),
    ]
