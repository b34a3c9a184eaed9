from django.db import migrations


class Migration(migrations.Migration):
    """Hands the model over to the barriers. Its table stays as it is."""

    dependencies = (("reports", "0001_initial"),)
    operations = (migrations.SeparateDatabaseAndState(state_operations=[migrations.DeleteModel("Incident")]),)
