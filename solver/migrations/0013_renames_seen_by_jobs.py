from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("solver", "0012_longer_search"),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="renames_seen",
            field=models.PositiveBigIntegerField(
                default=0, help_text="The last former name there was when its pins were named."
            ),
        ),
    ]
