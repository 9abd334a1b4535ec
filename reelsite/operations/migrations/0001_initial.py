from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="NightlyTask",
            fields=[
                (
                    "name",
                    models.CharField(
                        choices=[("audit", "Audit"), ("backup", "Backup")],
                        max_length=10,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("started_at", models.DateTimeField(blank=True, null=True)),
                (
                    "alive_at",
                    models.DateTimeField(blank=True, help_text="Empty unless it is running.", null=True),
                ),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                ("succeeded_at", models.DateTimeField(blank=True, null=True)),
                ("failure", models.TextField(blank=True, help_text="Empty if it succeeded the last time.")),
            ],
            options={
                "default_permissions": (),
            },
        ),
    ]
