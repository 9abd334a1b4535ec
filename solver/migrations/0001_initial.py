import datetime

import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import inventory.clock
import solver.models.runs


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("inventory", "0001_initial"),
        ("orders", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                (
                    "kind",
                    models.CharField(
                        choices=[("worker", "Worker"), ("beat", "Beat")],
                        max_length=10,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("seen_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Cutting",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=inventory.clock.now)),
                ("day", models.DateField(db_index=True, default=inventory.clock.today)),
                ("over_shipment", models.PositiveIntegerField()),
                ("cut_loss", models.PositiveIntegerField()),
                ("scrap", models.PositiveIntegerField()),
                ("left", models.PositiveIntegerField()),
                ("undone_at", models.DateTimeField(blank=True, null=True)),
                (
                    "cable_type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="inventory.cabletype",
                    ),
                ),
                ("entries", models.ManyToManyField(related_name="cuttings", to="inventory.ledgerentry")),
                (
                    "plant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="inventory.plant"
                    ),
                ),
                (
                    "reel",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cuttings",
                        to="inventory.reel",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="HistoricalRunSettings",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("weekly", models.BooleanField(default=True, verbose_name="run every week")),
                (
                    "weekday",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (0, "Monday"),
                            (1, "Tuesday"),
                            (2, "Wednesday"),
                            (3, "Thursday"),
                            (4, "Friday"),
                            (5, "Saturday"),
                            (6, "Sunday"),
                        ],
                        default=0,
                    ),
                ),
                ("time_of_day", models.TimeField(default=datetime.time(6, 0))),
                (
                    "scheduled_since",
                    models.DateTimeField(
                        default=inventory.clock.now,
                        editable=False,
                        help_text="No run is owed for a time before the schedule was set.",
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[("optimize", "Optimise"), ("constructive", "Constructive only")],
                        default="optimize",
                        max_length=20,
                    ),
                ),
                (
                    "seconds",
                    models.FloatField(
                        default=10,
                        help_text="The optimiser's budget for each cable type.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1800),
                        ],
                    ),
                ),
                (
                    "policy",
                    models.JSONField(
                        default=solver.models.runs.default_policy,
                        validators=[solver.models.runs.validate_policy],
                        verbose_name="goal order",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical run settings",
                "verbose_name_plural": "historical run settings",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("solving", "Solving"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=10,
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[("optimize", "Optimise"), ("constructive", "Constructive only")],
                        max_length=20,
                    ),
                ),
                ("seconds", models.FloatField()),
                (
                    "pins",
                    models.JSONField(blank=True, default=dict, help_text="Subitem label to reel number."),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("cancel_requested", models.BooleanField(default=False)),
                ("progress", models.JSONField(blank=True, default=dict)),
                ("error", models.TextField(blank=True)),
                ("dispatched_at", models.DateTimeField(blank=True, null=True)),
                ("started_at", models.DateTimeField(blank=True, null=True)),
                ("alive_at", models.DateTimeField(blank=True, null=True)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                (
                    "changes",
                    models.JSONField(blank=True, default=list, help_text="A what-if's changes, in words."),
                ),
                (
                    "problem",
                    models.JSONField(
                        blank=True, help_text="A what-if's problem; other jobs read the tables.", null=True
                    ),
                ),
                (
                    "cable_type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="jobs",
                        to="inventory.cabletype",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("run_date", models.DateField(db_index=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("proposed", "Proposed"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                            ("superseded", "Superseded"),
                            ("withdrawn", "Withdrawn"),
                            ("what_if", "What if"),
                        ],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                ("method", models.CharField(help_text="The method that first made it.", max_length=20)),
                ("edited", models.BooleanField(default=False)),
                (
                    "revision",
                    models.PositiveIntegerField(
                        default=1, help_text="Raised by each edit, so none overwrites another."
                    ),
                ),
                ("program_version", models.CharField(max_length=30)),
                ("created_at", models.DateTimeField(default=inventory.clock.now)),
                ("decided_at", models.DateTimeField(blank=True, null=True)),
                ("decision_reason", models.TextField(blank=True)),
                (
                    "filled",
                    models.PositiveIntegerField(default=0, help_text="Subitems with a reel, futures too."),
                ),
                ("late", models.PositiveIntegerField(default=0, help_text="Late subitems, filled or not.")),
                ("unfilled", models.PositiveIntegerField(default=0, help_text="Due subitems with no reel.")),
                ("unfilled_late", models.PositiveIntegerField(default=0)),
                ("unfilled_forced", models.PositiveIntegerField(default=0)),
                ("goals_proved", models.PositiveSmallIntegerField(default=0)),
                ("goals_total", models.PositiveSmallIntegerField(default=0)),
                (
                    "totals",
                    models.JSONField(
                        default=dict, help_text="The value of every goal, in the policy or not."
                    ),
                ),
                ("solved_totals", models.JSONField(default=dict, help_text="The same, before any edit.")),
                (
                    "rate_scale",
                    models.PositiveIntegerField(
                        default=1, help_text="The problem's rates are the site's times this."
                    ),
                ),
                (
                    "pins",
                    models.JSONField(blank=True, default=dict, help_text="Subitem label to reel number."),
                ),
                (
                    "dropped_pins",
                    models.JSONField(blank=True, default=list, help_text="Why each could not be kept."),
                ),
                (
                    "make_list",
                    models.JSONField(
                        default=dict, help_text="The reels that would fill what it leaves unfilled."
                    ),
                ),
                ("problem", models.JSONField(help_text="The problem file that it was made from.")),
                ("result", models.JSONField(help_text="The plan file, as it stands now.")),
                (
                    "cable_type",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plans",
                        to="inventory.cabletype",
                    ),
                ),
                (
                    "constructive",
                    models.OneToOneField(
                        blank=True,
                        help_text="The plan it improves on.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="improved",
                        to="solver.plan",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="plans", to="solver.job"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="job",
            name="plan",
            field=models.OneToOneField(
                blank=True,
                help_text="The best plan that it made.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="solver.plan",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="source",
            field=models.ForeignKey(
                blank=True,
                help_text="The plan it began from.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="later_jobs",
                to="solver.plan",
            ),
        ),
        migrations.CreateModel(
            name="Assignment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("proposed", "Proposed"),
                            ("reserved", "Reserved"),
                            ("cut", "Cut"),
                            ("released", "Released"),
                            ("cancelled", "Cancelled"),
                            ("returned", "Returned"),
                        ],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                ("length", models.PositiveIntegerField(help_text="As ordered.")),
                ("tolerance", models.PositiveIntegerField()),
                ("cut", models.PositiveIntegerField()),
                ("lateness", models.IntegerField()),
                ("freight", models.DecimalField(decimal_places=4, max_digits=16)),
                ("ship_length", models.PositiveIntegerField(help_text="As planned; once cut, as shipped.")),
                (
                    "linkup",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assignments",
                        to="orders.linkup",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="inventory.plant",
                    ),
                ),
                (
                    "reel",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assignments",
                        to="inventory.reel",
                    ),
                ),
                (
                    "subitem",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assignments",
                        to="orders.subitem",
                    ),
                ),
                (
                    "cutting",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assignments",
                        to="solver.cutting",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assignments",
                        to="solver.plan",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("weekly", "Weekly"), ("on_demand", "On demand"), ("what_if", "What if")],
                        max_length=10,
                    ),
                ),
                (
                    "slot",
                    models.DateTimeField(
                        blank=True, help_text="The scheduled time it answers.", null=True, unique=True
                    ),
                ),
                ("run_date", models.DateField(db_index=True, default=inventory.clock.today)),
                ("warnings", models.JSONField(blank=True, default=list)),
                ("created_at", models.DateTimeField(default=inventory.clock.now)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                ("notified_at", models.DateTimeField(blank=True, null=True)),
                (
                    "requested_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="job",
            name="run",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="jobs",
                to="solver.run",
            ),
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=inventory.clock.now)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("reel_received", "Reel Received"),
                            ("reel_adjusted", "Reel Adjusted"),
                            ("reel_transferred", "Reel Transferred"),
                            ("reel_held", "Reel Held"),
                            ("reel_freed", "Reel Freed"),
                            ("reel_changed", "Reel Changed"),
                            ("reel_cut", "Reel Cut"),
                            ("cut_undone", "Cut Undone"),
                            ("order_changed", "Order Changed"),
                            ("subitem_ordered", "Subitem Ordered"),
                            ("subitem_changed", "Subitem Changed"),
                            ("subitem_held", "Subitem Held"),
                            ("subitem_cancelled", "Subitem Cancelled"),
                            ("subitem_reopened", "Subitem Reopened"),
                            ("subitem_reserved", "Subitem Reserved"),
                            ("subitem_released", "Subitem Released"),
                            ("subitem_shipped", "Subitem Shipped"),
                            ("subitem_returned", "Subitem Returned"),
                            ("flag_cleared", "Flag Cleared"),
                            ("run_started", "Run Started"),
                            ("run_cancelled", "Run Cancelled"),
                            ("job_failed", "Job Failed"),
                            ("plan_proposed", "Plan Proposed"),
                            ("plan_edited", "Plan Edited"),
                            ("plan_approved", "Plan Approved"),
                            ("plan_rejected", "Plan Rejected"),
                            ("plan_superseded", "Plan Superseded"),
                            ("plan_withdrawn", "Plan Withdrawn"),
                            ("file_imported", "File Imported"),
                            ("settings_changed", "Settings Changed"),
                            ("access_changed", "Access Changed"),
                        ],
                        max_length=20,
                    ),
                ),
                ("summary", models.TextField()),
                ("reason", models.TextField(blank=True)),
                (
                    "before",
                    models.JSONField(
                        blank=True, encoder=django.core.serializers.json.DjangoJSONEncoder, null=True
                    ),
                ),
                (
                    "after",
                    models.JSONField(
                        blank=True, encoder=django.core.serializers.json.DjangoJSONEncoder, null=True
                    ),
                ),
                (
                    "actor",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        help_text="Empty for the schedule, a worker or the command line.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="orders.order",
                    ),
                ),
                (
                    "reel",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="inventory.reel",
                    ),
                ),
                (
                    "subitem",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="orders.subitem",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="solver.plan",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="solver.run",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RunSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("weekly", models.BooleanField(default=True, verbose_name="run every week")),
                (
                    "weekday",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (0, "Monday"),
                            (1, "Tuesday"),
                            (2, "Wednesday"),
                            (3, "Thursday"),
                            (4, "Friday"),
                            (5, "Saturday"),
                            (6, "Sunday"),
                        ],
                        default=0,
                    ),
                ),
                ("time_of_day", models.TimeField(default=datetime.time(6, 0))),
                (
                    "scheduled_since",
                    models.DateTimeField(
                        default=inventory.clock.now,
                        editable=False,
                        help_text="No run is owed for a time before the schedule was set.",
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[("optimize", "Optimise"), ("constructive", "Constructive only")],
                        default="optimize",
                        max_length=20,
                    ),
                ),
                (
                    "seconds",
                    models.FloatField(
                        default=10,
                        help_text="The optimiser's budget for each cable type.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1800),
                        ],
                    ),
                ),
                (
                    "policy",
                    models.JSONField(
                        default=solver.models.runs.default_policy,
                        validators=[solver.models.runs.validate_policy],
                        verbose_name="goal order",
                    ),
                ),
            ],
            options={
                "verbose_name": "run settings",
                "verbose_name_plural": "run settings",
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("pk", 1)), name="run_settings_are_single")
                ],
            },
        ),
        migrations.CreateModel(
            name="Unassigned",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("lateness", models.IntegerField()),
                ("reason", models.CharField(max_length=40)),
                ("detail", models.TextField()),
                (
                    "plan",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="unassigned",
                        to="solver.plan",
                    ),
                ),
                (
                    "subitem",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="unassigned",
                        to="orders.subitem",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "unassigned",
            },
        ),
        migrations.CreateModel(
            name="WeekTally",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("week", models.DateField(help_text="Its Monday.")),
                ("shipped", models.PositiveIntegerField(default=0, help_text="Subitems cut.")),
                ("on_time", models.PositiveIntegerField(default=0)),
                ("over_shipment", models.PositiveBigIntegerField(default=0)),
                ("cut_loss", models.PositiveBigIntegerField(default=0)),
                ("scrap", models.PositiveBigIntegerField(default=0)),
                ("freight", models.FloatField(default=0)),
                ("reels_handled", models.PositiveIntegerField(default=0)),
                (
                    "short_reels",
                    models.PositiveIntegerField(default=0, help_text="In stock when the week ended."),
                ),
                (
                    "last_entry",
                    models.PositiveBigIntegerField(
                        help_text="The newest ledger row when this was worked out."
                    ),
                ),
                (
                    "cable_type",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="inventory.cabletype",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="inventory.plant",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="plan",
            index=models.Index(fields=["cable_type", "state"], name="plan_by_type_and_state"),
        ),
        migrations.AddIndex(
            model_name="plan",
            index=models.Index(fields=["state", "run_date"], name="plan_by_state_and_date"),
        ),
        migrations.AddConstraint(
            model_name="plan",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("state__in", ["proposed", "approved", "rejected", "superseded", "withdrawn", "what_if"])
                ),
                name="plan_known_state",
            ),
        ),
        migrations.AddIndex(
            model_name="assignment",
            index=models.Index(
                condition=models.Q(("state", "reserved")), fields=["plant"], name="reservations"
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("state__in", ["proposed", "reserved", "cut", "released", "cancelled", "returned"])
                ),
                name="assignment_known_state",
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.UniqueConstraint(
                fields=("plan", "subitem"), name="one_reel_per_subitem_and_plan"
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state__in", ["reserved", "cut"])),
                fields=("subitem",),
                name="one_live_reservation_per_subitem",
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("ship_length__gte", models.F("length")),
                    (
                        "ship_length__lte",
                        django.db.models.expressions.CombinedExpression(
                            models.F("length"), "+", models.F("tolerance")
                        ),
                    ),
                ),
                name="ships_within_tolerance",
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.CheckConstraint(
                condition=models.Q(("kind__in", ["weekly", "on_demand", "what_if"])), name="run_known_kind"
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("kind", "weekly"), ("slot__isnull", False)),
                    models.Q(models.Q(("kind", "weekly"), _negated=True), ("slot__isnull", True)),
                    _connector="OR",
                ),
                name="only_weekly_runs_have_a_slot",
            ),
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.UniqueConstraint(fields=("run", "cable_type"), name="one_job_per_type_and_run"),
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.CheckConstraint(
                condition=models.Q(("state__in", ["queued", "solving", "done", "failed", "cancelled"])),
                name="job_known_state",
            ),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["at", "id"], name="event_by_time"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["actor", "at", "id"], name="event_by_actor"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["action", "at", "id"], name="event_by_action"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["actor", "action", "at", "id"], name="event_by_actor_and_action"),
        ),
        migrations.AddConstraint(
            model_name="unassigned",
            constraint=models.UniqueConstraint(
                fields=("plan", "subitem"), name="one_reason_per_subitem_and_plan"
            ),
        ),
        migrations.AddConstraint(
            model_name="weektally",
            constraint=models.UniqueConstraint(
                fields=("week", "cable_type", "plant"), name="one_tally_per_week"
            ),
        ),
    ]
