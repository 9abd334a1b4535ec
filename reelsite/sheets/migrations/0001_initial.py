import django.db.models.deletion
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
            name="Import",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=10)),
                ("source", models.CharField(max_length=200)),
                (
                    "digest",
                    models.CharField(
                        blank=True, db_index=True, help_text="The file's SHA-256.", max_length=64
                    ),
                ),
                ("as_of", models.DateTimeField(db_index=True)),
                ("full_count", models.BooleanField(default=False)),
                (
                    "keys",
                    models.JSONField(default=list, help_text="The rows that it spoke of, changed or not."),
                ),
                ("at", models.DateTimeField(db_index=True, default=inventory.clock.now)),
            ],
        ),
        migrations.CreateModel(
            name="Layout",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=10)),
                ("headers", models.JSONField()),
                ("choices", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=10)),
                ("name", models.CharField(max_length=200)),
                ("content", models.BinaryField()),
                ("choices", models.JSONField(default=dict)),
                (
                    "saved_at",
                    models.DateTimeField(
                        help_text="When the file was last saved, as far as the browser knew."
                    ),
                ),
                (
                    "as_of",
                    models.DateTimeField(blank=True, help_text="Only if the user gave one.", null=True),
                ),
                ("full_count", models.BooleanField(default=False)),
                ("site_unit", models.CharField(blank=True, max_length=2)),
                ("refusal", models.TextField(blank=True, help_text="Why the last confirmation failed.")),
                ("result", models.JSONField(blank=True, help_text="Set once it is imported.", null=True)),
                ("created_at", models.DateTimeField(default=inventory.clock.now)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
    ]
