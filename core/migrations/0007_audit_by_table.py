from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0006_pending_since"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="auditevent",
            index=models.Index(fields=["table_name", "time"], name="audit_event_table_time"),
        ),
    ]
