"""The audit trail. Only the triggers in ``core/audit/functions.sql`` write to these tables."""

from django.db import models
from django.db.models.functions import Now


class AuditEvent(models.Model):
    time = models.DateTimeField(db_index=True)
    user = models.TextField()
    channel = models.TextField()  # web, command, worker, migration or sql
    reason = models.TextField()
    table_name = models.TextField()  # In the database.
    row_id = models.BigIntegerField()
    action = models.TextField()  # insert, update, delete, or schema when an upgrade added or removed a column
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)

    class Meta:
        indexes = (
            models.Index(fields=["table_name", "row_id", "id"], name="audit_event_row"),
            models.Index(fields=["table_name", "time"], name="audit_event_table_time"),
        )

    def __str__(self) -> str:
        return f"event {self.pk}"


class AuditSeal(models.Model):
    """An event's link in the hash chain. Positions follow the order of commits and have no gaps."""

    position = models.BigIntegerField(primary_key=True)
    event = models.OneToOneField(AuditEvent, models.DO_NOTHING, db_constraint=False, related_name="seal")
    hash = models.BinaryField()
    committed_at = models.DateTimeField(db_default=Now(), db_index=True)  # The same for a whole transaction.

    def __str__(self) -> str:
        return f"seal {self.position}"
