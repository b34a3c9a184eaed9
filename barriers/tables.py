"""Django and the core look for this module; each part of the app has its own."""

from barriers.escalation import tables as escalation
from barriers.incidents import tables as incidents
from barriers.networks import tables as networks
from barriers.register import tables as register

__all__ = ["escalation", "incidents", "networks", "register"]
