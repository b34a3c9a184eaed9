"""Django and the core look for this module; each part of the app has its own."""

from reports.review import models as review
from reports.schedules import models as schedules
from reports.submissions import models as submissions

__all__ = ["review", "schedules", "submissions"]
