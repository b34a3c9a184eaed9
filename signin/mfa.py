"""Second factors: an authenticator app's codes (RFC 6238), and recovery codes for when the app is lost."""

from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from django.db import transaction
from django.db.models.functions import Now
from django.http import HttpRequest
from django.utils import timezone

from core import audit
from core.access import Actor
from core.accounts.signals import credentials_reset
from core.db import lock_for_transaction
from core.errors import InputError
from core.models import User
from signin import encryption, events, throttle
from signin.models import CacheEntry, SecondFactor

WRONG_CODE = "That code is wrong or was used already. Wait for the app's next one, and check the device's clock."


def enable(*, user: User, secret: str, code: str) -> tuple[SecondFactor, list[str]]:
    """Switch it on if the code shows that the user's app holds the secret, and return the recovery codes."""
    with audit.recording(user, "Two-step sign-in switched on"):
        _lock(user)
        if SecondFactor.objects.filter(user=user).exists():
            raise InputError("Two-step sign-in is on already.")
        Authenticator.objects.filter(user=user).delete()
        if not TOTP.activate(user, secret).validate_code(code):
            raise InputError(WRONG_CODE)
        now = timezone.now()
        factor = SecondFactor.objects.create(user_id=user.pk, enabled_at=now, recovery_codes_made_at=now)
        return factor, RecoveryCodes.activate(user).get_unused_codes()


def verify(*, request: HttpRequest, user: User, code: str) -> None:
    """Use up a code of either kind. Raises InputError, or `throttle.Throttled`."""

    def check() -> bool:
        _lock(user)  # The cache's own test for a used code is not atomic.
        CacheEntry.objects.filter(expires__lt=timezone.now()).delete()
        for authenticator in Authenticator.objects.filter(user=user).order_by("-type"):
            if authenticator.wrap().validate_code(code):
                authenticator.record_usage()
                events.log(f"{authenticator.type}_accepted", request, user)
                return True
        return False

    try:
        accepted = throttle.attempt(throttle.CODE, request, user.username, check)
    except encryption.Unreadable:
        events.log("code_unreadable", request, user, refused=True, cause="The secret key has changed.")
        raise
    if not accepted:
        events.log("code_refused", request, user, refused=True)
        raise InputError(WRONG_CODE)


def renew_recovery_codes(*, user: User) -> list[str]:
    with audit.recording(user, "New recovery codes"):
        _lock(user)
        if not SecondFactor.objects.filter(user=user).update(recovery_codes_made_at=Now()):
            raise InputError("Two-step sign-in is off.")
        Authenticator.objects.filter(user=user, type=Authenticator.Type.RECOVERY_CODES).delete()
        codes: list[str] = RecoveryCodes.activate(user).get_unused_codes()
        return codes


def remove(*, user: User, actor: Actor, reason: str) -> bool:
    """Switch it off, and say whether it was on. This ends the sessions that gave its codes.

    Done by anyone but the user, who has given a code, it also revokes their API tokens.
    """
    with audit.recording(actor, reason):
        _lock(user)
        Authenticator.objects.filter(user=user).delete()
        was_on = bool(SecondFactor.objects.filter(user=user).delete()[0])
        if was_on and actor != user:
            credentials_reset.send(User, user=user)
        return was_on


def recovery_codes_left(user: User) -> int | None:
    """None if they cannot be read."""
    codes = Authenticator.objects.filter(user=user, type=Authenticator.Type.RECOVERY_CODES).first()
    try:
        return len(codes.wrap().get_unused_codes()) if codes else 0
    except encryption.Unreadable:
        return None


@transaction.atomic
def rekey() -> tuple[int, list[str]]:
    """Encrypt every secret with today's key. Returns the number of users done, and those whose secret no key opens."""
    done, lost = set(), set()
    for each in Authenticator.objects.select_for_update(of=("self",)).select_related("user").order_by("pk"):
        name = "secret" if each.type == Authenticator.Type.TOTP else "seed"
        try:
            each.data[name] = encryption.encrypt(encryption.decrypt(each.data[name]))
        except encryption.Unreadable:
            lost.add(each.user.username)
        else:
            each.save(update_fields=["data"])
            done.add(each.user.username)
    return len(done - lost), sorted(lost)


def _lock(user: User) -> None:
    lock_for_transaction("second factor", user.pk)
