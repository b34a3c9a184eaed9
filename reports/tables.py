"""Django and the core look for this module; each part of the app has its own."""

from reports.schedules import tables as schedules
from reports.submissions import tables as submissions

__all__ = ["schedules", "submissions"]
