"""Which models' rows belong to an installation."""

from core.models import Audited


def lookup_to_installation(model: type[Audited]) -> str:
    """From a row to its installation, or "" if it has none."""
    if is_owned_through_installation(model):
        return model.owner.removesuffix("__operator")
    if any(each.name == "installation" for each in model._meta.concrete_fields):
        return "installation"
    return ""


def is_owned_through_installation(model: type[Audited]) -> bool:
    return model.owner.endswith("installation__operator")
