import uuid

from django.db import migrations, models

import inventory.clock


class Migration(migrations.Migration):
    dependencies = [
        ("solver", "0006_promise_runs"),
    ]

    operations = [
        migrations.CreateModel(
            name="Mail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        help_text="Names its occasion, so it is queued once.", max_length=200, unique=True
                    ),
                ),
                ("message_id", models.UUIDField(default=uuid.uuid4, help_text="The same on every attempt.")),
                ("recipients", models.JSONField()),
                ("subject", models.TextField()),
                ("body", models.TextField()),
                ("created_at", models.DateTimeField(default=inventory.clock.now)),
                (
                    "next_attempt_at",
                    models.DateTimeField(
                        blank=True,
                        db_index=True,
                        default=inventory.clock.now,
                        help_text="Empty once it is sent.",
                        null=True,
                    ),
                ),
                ("error", models.TextField(blank=True, help_text="Why the last attempt failed.")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="heartbeat",
            name="idle_at",
            field=models.DateTimeField(
                blank=True,
                help_text="When a worker last said that it had long had room for a job.",
                null=True,
            ),
        ),
    ]
