"""Django and the core look for this module; each part of the app has its own."""

from barriers.escalation import views as escalation
from barriers.incidents import views as incidents
from barriers.networks import views as networks
from barriers.register import views as register

__all__ = ["escalation", "incidents", "networks", "register"]
