from django.db import migrations


class Migration(migrations.Migration):
    """Unlogged, so that counting a request waits for no disk. A crash empties the table, which harms nobody."""

    dependencies = (("core", "0004_outbox"),)
    operations = (
        migrations.RunSQL(
            "CREATE UNLOGGED TABLE core_ratecounter (key text PRIMARY KEY, rested_at timestamptz NOT NULL)"
            " WITH (fillfactor = 50)",
            "DROP TABLE core_ratecounter",
        ),
    )
