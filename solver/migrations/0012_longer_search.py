import django.core.validators
from django.db import migrations, models


def _weekly_minutes(default: int) -> models.Field:
    return models.PositiveSmallIntegerField(
        default=default,
        help_text="Once each type has a plan, the rest of this time goes to improving them. 0 for none.",
        validators=[django.core.validators.MaxValueValidator(720)],
        verbose_name="minutes for the weekly run",
    )


class Migration(migrations.Migration):
    dependencies = [
        ("solver", "0011_recount_weekly_totals"),
    ]

    operations = [
        # A site that is running already keeps its quick weekly run until it asks for more.
        migrations.AddField("runsettings", "weekly_minutes", _weekly_minutes(0)),
        migrations.AddField("historicalrunsettings", "weekly_minutes", _weekly_minutes(0)),
        migrations.AlterField("runsettings", "weekly_minutes", _weekly_minutes(30)),
        migrations.AlterField("historicalrunsettings", "weekly_minutes", _weekly_minutes(30)),
        migrations.AddField(
            model_name="job",
            name="extra_seconds",
            field=models.FloatField(
                db_default=0,
                default=0,
                help_text="The budget of a search that goes on from its own plan or its source.",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="turns",
            field=models.PositiveSmallIntegerField(
                db_default=0,
                default=0,
                help_text="How often the weekly run has gone back to improve its plan.",
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="search_until",
            field=models.DateTimeField(blank=True, help_text="When its longer search must end.", null=True),
        ),
    ]
