from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("solver", "0002_append_only"),
    ]

    operations = [
        migrations.AddField(
            model_name="plan",
            name="best_fit_spent",
            field=models.DecimalField(blank=True, decimal_places=4, max_digits=22, null=True),
        ),
        migrations.AddField(
            model_name="plan",
            name="spent",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                help_text="Empty if its type had no price.",
                max_digits=22,
                null=True,
            ),
        ),
    ]
