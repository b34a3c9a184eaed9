import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    """Takes the model over from the reports. Its table stays as it is."""

    dependencies = (("barriers", "0001_initial"), ("reports", "0002_release_incident"))
    operations = (
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="Incident",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("retired", models.BooleanField(db_default=False, default=False)),
                        ("reference", models.CharField(max_length=60)),
                        ("occurred_on", models.DateField()),
                        ("categories", models.CharField(max_length=200)),
                        ("description", models.TextField()),
                        ("process_leak", models.BooleanField(blank=True, null=True)),
                        ("leak_rate_kg_s", models.FloatField(blank=True, null=True)),
                        ("leak_size", models.CharField(blank=True, db_default="", default="", max_length=20)),
                        ("leak_phase", models.CharField(blank=True, db_default="", default="", max_length=20)),
                        ("released_kg", models.FloatField(blank=True, null=True)),
                        ("cause", models.TextField(blank=True, db_default="", default="")),
                        ("action", models.TextField(blank=True, db_default="", default="")),
                        ("reported_on", models.DateField(blank=True, null=True)),
                        ("example", models.BooleanField(db_default=False, default=False)),
                        (
                            "installation",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="incidents",
                                to="installations.installation",
                            ),
                        ),
                        (
                            "source",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="core.sourcefile",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "reports_incident",
                        "constraints": [
                            models.UniqueConstraint(fields=("installation", "reference"), name="incident_unique"),
                            models.CheckConstraint(
                                condition=models.Q(
                                    ("leak_phase__in", ("", "gas", "liquid", "two_phase")),
                                    ("leak_size__in", ("", "small", "medium", "large")),
                                ),
                                name="incident_leak_classes",
                            ),
                            models.CheckConstraint(
                                condition=models.Q(("leak_rate_kg_s__gt", 0), ("leak_rate_kg_s__lte", 100000)),
                                name="incident_leak_rate",
                            ),
                        ],
                    },
                ),
            ]
        ),
    )
