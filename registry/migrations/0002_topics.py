import django.db.models.deletion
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
            model_name="user",
            name="language",
            field=models.CharField(blank=True, default="", max_length=10, verbose_name="language"),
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
    ]
