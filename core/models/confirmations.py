"""What the workers found when they last compared fingerprints. See ``core.calculations.confirmed``.

Nothing here is register data: emptying both tables only makes pages slower until the workers have filled them again.
"""

from django.contrib.postgres.fields import ArrayField
from django.db import models


class Confirmation(models.Model):
    """One subject of one calculation, as it stood at the cursor's position."""

    calculation = models.CharField(max_length=100)
    subject_id = models.BigIntegerField()
    result_id = models.BigIntegerField(null=True)  # The result that was fresh. Empty if it is unverified.
    owner = models.TextField(db_column="unit")  # What the subject belongs to, such as its installation.
    own_reads = ArrayField(models.TextField())  # The tables of which its inputs read only that owner's rows.
    register_wide_reads = ArrayField(models.TextField(), db_column="wide_reads")  # All other tables that they read.

    class Meta:
        constraints = (models.UniqueConstraint(fields=["calculation", "subject_id"], name="confirmation_unique"),)

    def __str__(self) -> str:
        return f"{self.calculation} #{self.subject_id}"


class ConfirmationCursor(models.Model):
    """One row: the audit position at which every subject has a confirmation, and the program that wrote them."""

    position = models.BigIntegerField()
    stamp = models.TextField()
    unfinished = models.BooleanField()  # Some subjects are unverified only because there was no time to judge them.

    def __str__(self) -> str:
        return str(self.position)
