"""Reading how users sign in."""

from django.conf import settings
from django.db.models import Q, QuerySet

from core.models import AuditEvent, User
from signin.models import Identity, SecondFactor


def named(name: str) -> User | None:
    return User.objects.filter(username__iexact=name).first()


def factor_of(user: User) -> SecondFactor | None:
    return getattr(user, "second_factor", None)


def needs_factor(user: User) -> bool:
    return user.role in settings.MFA_REQUIRED_ROLES


def identity_of(user: User) -> Identity | None:
    return Identity.objects.filter(user=user, issuer=settings.OIDC["issuer"]).first() if settings.OIDC else None


def uses_password(user: User) -> bool:
    return bool(settings.PASSWORD_SIGN_IN) and user.has_usable_password()


def history(user: User) -> QuerySet[AuditEvent]:
    """Changes of the user's second factors and identities, removed ones included, newest first."""
    events = AuditEvent.objects.filter(table_name__in=[SecondFactor._meta.db_table, Identity._meta.db_table])
    return events.filter(Q(before__user_id=user.pk) | Q(after__user_id=user.pk)).order_by("-id")
