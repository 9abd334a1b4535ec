from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("sheets", "0001_initial")]

    operations = [
        # The table stays, and `solver` takes it over.
        migrations.SeparateDatabaseAndState(state_operations=[migrations.DeleteModel(name="Import")]),
        migrations.AlterField(
            model_name="upload",
            name="full_count",
            field=models.BooleanField(default=False, help_text="A full count, or all the open orders."),
        ),
        migrations.AddField(
            model_name="upload",
            name="plants",
            field=models.JSONField(
                default=list, help_text="The names of the plants counted, if the user gave any."
            ),
        ),
    ]
