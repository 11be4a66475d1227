import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="barrieruse",
            name="effects",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="barrieruse",
            name="gap",
            field=models.CharField(
                blank=True,
                choices=[
                    ("pending", "being solved"),
                    ("failed", "could not be solved"),
                    ("bounded", "only bounds are known"),
                    ("no_number", "a number is missing"),
                    ("no_credit", "takes no credit"),
                    ("no_outcome", "no harmful outcome"),
                    ("no_severity", "a severity is missing"),
                ],
                default="pending",
                max_length=20,
            ),
        ),
        migrations.AddField(
            model_name="barrieruse",
            name="importance",
            field=models.FloatField(blank=True, help_text="Weighted rise, per year.", null=True),
        ),
        migrations.AddField(
            model_name="barrieruse",
            name="pfd",
            field=models.FloatField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="barrieruse",
            name="ranked_from",
            field=models.CharField(blank=True, default="", max_length=64),
        ),
        migrations.AddField(
            model_name="barrieruse",
            name="rise",
            field=models.FloatField(blank=True, help_text="Per year.", null=True),
        ),
        migrations.AddField(
            model_name="hazard",
            name="changes_at",
            field=models.DateTimeField(blank=True, db_index=True, null=True),
        ),
        migrations.AddField(
            model_name="site",
            name="risk_budget",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="user",
            name="language",
            field=models.CharField(blank=True, default="", max_length=10, verbose_name="language"),
        ),
        migrations.CreateModel(
            name="Impairment",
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
                        choices=[
                            ("out_of_service", "Out of service"),
                            ("bypassed", "Bypassed"),
                            ("degraded", "Degraded"),
                        ],
                        default="out_of_service",
                        max_length=20,
                        verbose_name="state",
                    ),
                ),
                ("pfd", models.FloatField(blank=True, null=True, verbose_name="PFD")),
                ("starts_at", models.DateTimeField(verbose_name="start")),
                (
                    "expected_end",
                    models.DateTimeField(blank=True, null=True, verbose_name="expected end"),
                ),
                ("restored_at", models.DateTimeField(blank=True, null=True)),
                ("cancelled_at", models.DateTimeField(blank=True, null=True)),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                (
                    "work_order",
                    models.CharField(blank=True, max_length=100, verbose_name="work order"),
                ),
                (
                    "compensating_measures",
                    models.TextField(blank=True, verbose_name="compensating measures"),
                ),
                ("created_by_name", models.CharField(max_length=150)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("start_logged", models.BooleanField(default=False)),
                ("overrun_logged", models.BooleanField(default=False)),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "barrier",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="registry.barrier",
                    ),
                ),
                (
                    "equipment",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="registry.equipment",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="registry.site",
                    ),
                ),
            ],
            options={
                "ordering": ("-starts_at", "-id"),
            },
        ),
        migrations.CreateModel(
            name="Decision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "verdict",
                    models.CharField(
                        choices=[
                            ("continue", "Keep operating"),
                            ("restrict", "Operate with restrictions"),
                            ("stop", "Stop the operation"),
                        ],
                        max_length=20,
                        verbose_name="decision",
                    ),
                ),
                ("reason", models.TextField(verbose_name="reason")),
                (
                    "valid_until",
                    models.DateTimeField(blank=True, null=True, verbose_name="valid until"),
                ),
                ("hazards", models.JSONField(blank=True, default=list)),
                ("pfd", models.FloatField(default=1.0)),
                ("decided_by_name", models.CharField(max_length=150)),
                ("decided_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "impairment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="decisions",
                        to="registry.impairment",
                    ),
                ),
            ],
            options={
                "ordering": ("-id",),
            },
        ),
        migrations.CreateModel(
            name="NamedItem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=20)),
                ("code", models.CharField(max_length=100)),
                ("name", models.TextField()),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "hazard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="named_items",
                        to="registry.hazard",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ProofTest",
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
                        choices=[("proof_test", "Proof test"), ("inspection", "Inspection")],
                        default="proof_test",
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("passed", models.BooleanField(verbose_name="passed")),
                ("performed_at", models.DateTimeField(verbose_name="performed")),
                (
                    "work_order",
                    models.CharField(blank=True, max_length=100, verbose_name="work order"),
                ),
                ("notes", models.TextField(blank=True, verbose_name="notes")),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("created_by_name", models.CharField(max_length=150)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "barrier",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="registry.barrier",
                    ),
                ),
                (
                    "covers",
                    models.ManyToManyField(
                        blank=True, related_name="covering_tests", to="registry.equipment"
                    ),
                ),
                (
                    "equipment",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="registry.equipment",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="registry.site",
                    ),
                ),
            ],
            options={
                "ordering": ("-performed_at", "-id"),
            },
        ),
        migrations.AddField(
            model_name="impairment",
            name="failed_test",
            field=models.OneToOneField(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="impairment",
                to="registry.prooftest",
            ),
        ),
        migrations.AddField(
            model_name="impairment",
            name="passed_test",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="closed_impairments",
                to="registry.prooftest",
            ),
        ),
        migrations.CreateModel(
            name="TestedEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=100)),
                ("name", models.TextField()),
                ("barriers", models.JSONField(default=list)),
                ("interval_hours", models.FloatField()),
                ("last_tested_at", models.DateTimeField(blank=True, null=True)),
                ("due_at", models.DateTimeField(blank=True, null=True)),
                ("counted_hours", models.FloatField(blank=True, null=True)),
                (
                    "equipment",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tested_events",
                        to="registry.equipment",
                    ),
                ),
                (
                    "hazard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tested_events",
                        to="registry.hazard",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tested_events",
                        to="registry.site",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Effect",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("items", models.JSONField(default=list)),
                ("barriers", models.JSONField(default=list)),
                ("threat_present", models.BooleanField(default=False)),
                ("intolerable", models.BooleanField(default=False)),
                (
                    "hazard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="effects",
                        to="registry.hazard",
                    ),
                ),
                (
                    "impairment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="effects",
                        to="registry.impairment",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("hazard", "impairment"), name="one_effect_per_hazard"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Carryover",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision_number", models.PositiveIntegerField()),
                ("successor", models.CharField(blank=True, max_length=100)),
                ("acknowledged", models.BooleanField(default=False)),
                (
                    "hazard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="carryovers",
                        to="registry.hazard",
                    ),
                ),
                (
                    "impairment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="carryovers",
                        to="registry.impairment",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("hazard", "impairment"), name="one_carryover_per_hazard"
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="prooftest",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("barrier", None), ("equipment__isnull", False)),
                    models.Q(("barrier__isnull", False), ("equipment", None)),
                    _connector="OR",
                ),
                name="proof_test_has_one_target",
            ),
        ),
        migrations.AddIndex(
            model_name="impairment",
            index=models.Index(
                condition=models.Q(("cancelled_at", None), ("restored_at", None)),
                fields=["site", "starts_at"],
                name="impairment_open",
            ),
        ),
        migrations.AddConstraint(
            model_name="impairment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("barrier", None), ("equipment__isnull", False)),
                    models.Q(("barrier__isnull", False), ("equipment", None)),
                    _connector="OR",
                ),
                name="impairment_has_one_target",
            ),
        ),
        migrations.AddConstraint(
            model_name="testedevent",
            constraint=models.UniqueConstraint(
                fields=("hazard", "code"), name="one_schedule_per_event"
            ),
        ),
    ]
