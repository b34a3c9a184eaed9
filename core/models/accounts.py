"""Organisations and their users."""

from __future__ import annotations

from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models.functions import Lower

from core.access import NOTHING, Action, Actor, Role, is_administrator
from core.accounts.signals import credentials_reset
from core.models.records import Audited, Record, RestrictedQuerySet


class Organisation(Record):
    class Kind(models.TextChoices):
        OPERATOR = "operator"
        AUTHORITY = "authority"

    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.OPERATOR)

    class Meta:
        ordering = ("name",)
        constraints = (
            models.UniqueConstraint(Lower("name"), name="organisation_name_unique"),
            models.CheckConstraint(condition=models.Q(kind__in=["operator", "authority"]), name="organisation_kind"),
        )

    def __str__(self) -> str:
        return self.name

    @classmethod
    def scope(cls, actor: Actor, action: Action) -> models.Q:
        return models.Q(pk=actor.organisation_id) | models.Q(kind=cls.Kind.AUTHORITY) if action == "view" else NOTHING


ROLES_BY_KIND: dict[str, tuple[Role, ...]] = {
    Organisation.Kind.OPERATOR: (Role.VIEWER, Role.EDITOR, Role.APPROVER),
    Organisation.Kind.AUTHORITY: (Role.REVIEWER,),
}


class UserManager(BaseUserManager["User"]):
    def get_queryset(self) -> RestrictedQuerySet[User]:
        return RestrictedQuerySet(self.model, using=self._db)

    def restrict(self, actor: Actor, action: Action = "view") -> RestrictedQuerySet[User]:
        return self.get_queryset().restrict(actor, action)

    def get_by_natural_key(self, username: str | None) -> User:
        return self.get(username__iexact=username)

    def create_user(self, username: str, password: str | None = None, **fields: Any) -> User:
        user = self.model(username=username, **fields)
        user.set_password(password)
        user.full_clean()
        user.save()
        return user

    def create_superuser(self, username: str, password: str | None = None, **fields: Any) -> User:
        return self.create_user(username, password, role=Role.ADMINISTRATOR, **fields)


class User(AbstractBaseUser, Audited):
    username = models.CharField(max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    full_name = models.CharField(max_length=200, blank=True)
    email = models.EmailField(blank=True)
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, blank=True, related_name="users")
    role = models.CharField(max_length=20, choices=Role, default=Role.VIEWER)
    is_active = models.BooleanField(default=True)

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"
    channel = "web"
    audit_digest = ("password",)
    audit_omit = ("last_login",)

    objects: ClassVar[UserManager] = UserManager()  # type: ignore[assignment]

    class Meta:
        ordering = ("username",)
        constraints = (
            models.UniqueConstraint(
                Lower("username"), name="user_name_unique", violation_error_message="That user name is taken."
            ),
            models.CheckConstraint(
                condition=models.Q(role="administrator") | models.Q(organisation__isnull=False),
                name="user_has_organisation",
                violation_error_message="Everyone but a site administrator needs an organisation.",
            ),
        )

    def save(self, *args: Any, **kwargs: Any) -> None:
        # Here, so that Django's `changepassword` counts too. A mere upgrade of the hash leaves `_password` unset.
        if self._state.adding or vars(self).get("_password") is None:
            super().save(*args, **kwargs)
            return
        with transaction.atomic():
            super().save(*args, **kwargs)
            credentials_reset.send(User, user=self)

    @property
    def is_administrator(self) -> bool:
        return is_administrator(self)

    @property
    def may_sign_in(self) -> bool:
        """Whether sessions and tokens work. A site administrator's role does not come from an organisation."""
        return self.is_active and (self.is_administrator or not (self.organisation and self.organisation.retired))

    def clean(self) -> None:
        super().clean()
        if self.organisation and not self.is_administrator:
            roles = ROLES_BY_KIND[self.organisation.kind]
            if self.role not in roles:
                raise ValidationError(f"The roles in an {self.organisation.kind} are: {', '.join(roles)}.")
