import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import registry.request_ids


class Migration(migrations.Migration):
    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("registry", "0003_studies"),
    ]

    operations = [
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                ("name", models.CharField(max_length=100, primary_key=True, serialize=False)),
                ("state", models.JSONField()),
                ("seen_at", models.DateTimeField()),
            ],
        ),
        migrations.RemoveIndex(
            model_name="outcomerisk",
            name="outcome_cell",
        ),
        migrations.AddField(
            model_name="barrier",
            name="gaps",
            field=models.CharField(
                blank=True, default="", help_text="Parted by spaces.", max_length=200
            ),
        ),
        migrations.AddField(
            model_name="barrier",
            name="importance",
            field=models.FloatField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="barrier",
            name="precedence",
            field=models.FloatField(default=0.0),
        ),
        migrations.AddField(
            model_name="barrier",
            name="rise",
            field=models.FloatField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="barrier",
            name="risk_class",
            field=models.CharField(blank=True, default="", max_length=20),
        ),
        migrations.AddField(
            model_name="barrier",
            name="severity",
            field=models.CharField(blank=True, default="", max_length=100),
        ),
        migrations.AddField(
            model_name="barrier",
            name="use_count",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="barrieruse",
            name="worst_class",
            field=models.CharField(blank=True, default="", max_length=20),
        ),
        migrations.AddField(
            model_name="barrieruse",
            name="worst_severity",
            field=models.CharField(blank=True, default="", max_length=100),
        ),
        migrations.AddField(
            model_name="barrieruse",
            name="worst_weight",
            field=models.FloatField(default=0.0),
        ),
        migrations.AddField(
            model_name="job",
            name="request_id",
            field=models.CharField(
                blank=True,
                db_default="",
                default=registry.request_ids.current_request_id,
                max_length=64,
            ),
        ),
        migrations.AddField(
            model_name="membership",
            name="from_group",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="result",
            name="hypothetical",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="user",
            name="session_epoch",
            field=models.PositiveIntegerField(db_default=0, default=0),
        ),
        migrations.AddField(
            model_name="user",
            name="sso_issuer",
            field=models.CharField(blank=True, db_default="", default="", max_length=255),
        ),
        migrations.AddField(
            model_name="user",
            name="sso_subject",
            field=models.CharField(blank=True, db_default="", default="", max_length=255),
        ),
        migrations.AlterField(
            model_name="assessment",
            name="updated_at",
            field=models.DateTimeField(db_index=True, default=django.utils.timezone.now),
        ),
        migrations.AlterField(
            model_name="auditentry",
            name="action",
            field=models.CharField(max_length=60),
        ),
        migrations.AlterField(
            model_name="auditentry",
            name="hazard",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="history",
                to="registry.hazard",
            ),
        ),
        migrations.AlterField(
            model_name="auditentry",
            name="site",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.site",
            ),
        ),
        migrations.AlterField(
            model_name="job",
            name="finished_at",
            field=models.DateTimeField(blank=True, db_index=True, null=True),
        ),
        migrations.AlterField(
            model_name="testedevent",
            name="due_at",
            field=models.DateTimeField(blank=True, db_index=True, null=True),
        ),
        migrations.AddIndex(
            model_name="assessment",
            index=models.Index(
                condition=models.Q(("status", "pending")),
                fields=["hazard"],
                name="assessment_pending",
            ),
        ),
        migrations.AddIndex(
            model_name="assessment",
            index=models.Index(fields=["state", "risk_class", "hazard"], name="assessment_class"),
        ),
        migrations.AddIndex(
            model_name="auditentry",
            index=models.Index(fields=["hazard", "sequence"], name="audit_of_hazard"),
        ),
        migrations.AddIndex(
            model_name="auditentry",
            index=models.Index(fields=["action", "sequence"], name="audit_of_action"),
        ),
        migrations.AddIndex(
            model_name="auditentry",
            index=models.Index(fields=["site", "actor"], name="audit_of_site"),
        ),
        migrations.AddIndex(
            model_name="auditentry",
            index=models.Index(fields=["sequence", "site", "actor"], name="audit_in_order"),
        ),
        migrations.AddIndex(
            model_name="auditentry",
            index=models.Index(fields=["actor_name"], name="audit_by_actor_name"),
        ),
        migrations.AddIndex(
            model_name="auditentry",
            index=models.Index(fields=["object_id"], name="audit_by_object_id"),
        ),
        migrations.AddIndex(
            model_name="auditentry",
            index=models.Index(fields=["request_id"], name="audit_by_request_id"),
        ),
        migrations.AddIndex(
            model_name="barrier",
            index=models.Index(
                condition=models.Q(("use_count__gt", 0)),
                fields=["-precedence", "code", "id", "site"],
                name="barrier_ranked",
            ),
        ),
        migrations.AddIndex(
            model_name="barrier",
            index=models.Index(
                condition=models.Q(("use_count__gt", 0)), fields=["site"], name="barrier_in_service"
            ),
        ),
        migrations.AddIndex(
            model_name="barrier",
            index=models.Index(
                condition=models.Q(("gaps", ""), _negated=True),
                fields=["site"],
                name="barrier_with_gaps",
            ),
        ),
        migrations.AddIndex(
            model_name="barrier",
            index=models.Index(fields=["code", "id", "site"], name="barrier_by_code"),
        ),
        migrations.AddIndex(
            model_name="equipment",
            index=models.Index(fields=["key", "id"], name="equipment_by_tag"),
        ),
        migrations.AddIndex(
            model_name="outcomerisk",
            index=models.Index(
                fields=["state", "likelihood", "worst_severity", "hazard", "harmful"],
                name="outcome_in_cell",
            ),
        ),
        migrations.AddIndex(
            model_name="prooftest",
            index=models.Index(fields=["performed_at", "id"], name="proof_test_by_time"),
        ),
        migrations.AddIndex(
            model_name="result",
            index=models.Index(
                fields=["created_at", "hypothetical", "solver_version"], name="result_to_prune"
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.UniqueConstraint(
                condition=models.Q(("sso_subject", ""), _negated=True),
                fields=("sso_issuer", "sso_subject"),
                name="one_user_per_subject",
            ),
        ),
    ]
