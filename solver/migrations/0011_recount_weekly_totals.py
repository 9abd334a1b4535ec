from collections import Counter
from datetime import timedelta
from typing import Any

from django.db import migrations, models


def recount(apps: Any, schema_editor: Any) -> None:
    """On time now means cut by the want date, whatever the plan made of it."""
    database = schema_editor.connection.alias
    tallies = apps.get_model("solver", "WeekTally").objects.using(database)
    pieces = apps.get_model("solver", "Assignment").objects.using(database)
    days = pieces.filter(cutting__isnull=False, cutting__undone_at=None).values_list(
        "cutting__day", "cutting__cable_type", "cutting__plant"
    )
    in_time = models.Count("pk", filter=models.Q(subitem__want_date__gte=models.F("cutting__day")))
    on_time, lengths = Counter[Any](), Counter[Any]()
    for day, cable_type, plant, count, length in days.annotate(a=in_time, b=models.Sum("length")).order_by():
        cell = day - timedelta(day.weekday()), cable_type, plant
        on_time[cell] += count
        lengths[cell] += length
    rows = list(tallies.filter(shipped__gt=0))
    for row in rows:
        cell = row.week, row.cable_type_id, row.plant_id
        row.on_time, row.ordered_length = on_time[cell], lengths[cell]
    tallies.bulk_update(rows, ["on_time", "ordered_length"], batch_size=200)


class Migration(migrations.Migration):
    dependencies = [
        ("solver", "0010_cutting_floor"),
    ]

    operations = [
        migrations.AddField(
            model_name="weektally",
            name="ordered_length",
            field=models.PositiveBigIntegerField(default=0, help_text="Of the subitems cut."),
        ),
        migrations.RunPython(recount, migrations.RunPython.noop),
    ]
