"""What workers leave behind for the metrics."""

from django.db import models


class Pulse(models.Model):
    """When a periodic task last finished. Like a job, it is the state of work and not register data."""

    task = models.CharField(max_length=40, primary_key=True)
    finished_at = models.DateTimeField()
    found = models.JSONField(default=dict)  # The sweep's count of results, by calculation and state.

    def __str__(self) -> str:
        return self.task
