from django.db import migrations

from inventory.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [("solver", "0001_initial")]

    operations = [append_only("solver_event")]
