from django.contrib.postgres.fields import ArrayField
from django.db import migrations, models


class Migration(migrations.Migration):
    """Plainer names in the code. The columns keep theirs."""

    dependencies = (("core", "0008_background_jobs"),)
    operations = (
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RenameField("confirmation", "unit", "owner"),
                migrations.AlterField("confirmation", "owner", models.TextField(db_column="unit")),
                migrations.RenameField("confirmation", "wide_reads", "register_wide_reads"),
                migrations.AlterField(
                    "confirmation", "register_wide_reads", ArrayField(models.TextField(), db_column="wide_reads")
                ),
            ]
        ),
    )
