"""Django and the core look for this module; each part of the app has its own."""

from barriers.escalation import models as escalation
from barriers.incidents import models as incidents
from barriers.networks import models as networks
from barriers.register import models as register

__all__ = ["escalation", "incidents", "networks", "register"]
