"""Limits on guessing, counted in PostgreSQL so that all processes and machines share them."""

import hashlib
import math
from collections.abc import Callable
from datetime import timedelta
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.db.models.functions import Now
from django.http import HttpRequest

from core.db import fetch, lock_for_transaction
from core.limits.rates import client_address
from signin import events, selectors
from signin.models import Failure


class Rule(NamedTuple):
    name: str
    per_account: int
    per_address: int
    minutes: int
    what: str


PASSWORD = Rule("password", 5, 50, 15, "wrong passwords")
CODE = Rule("code", 5, 50, 15, "wrong codes")
RESET = Rule("reset", 3, 20, 60, "requests for a new password")


class Throttled(ValidationError):
    """A ValidationError, so that any form which checks a password shows it."""

    def __init__(self, rule: Rule, wait_s: int, *, by_address: bool) -> None:
        minutes, where = math.ceil(wait_s / 60), "from your network address" if by_address else "for this account"
        super().__init__(
            f"Too many {rule.what} {where}. Try again in {minutes} {'minute' if minutes == 1 else 'minutes'}.",
            code="throttled",
            params={"wait_s": wait_s},
        )


def attempt(rule: Rule, request: HttpRequest | None, name: str, check: Callable[[], bool]) -> bool:
    """Run `check` unless a limit is reached, and count it if it fails. A success clears the account's count.

    Attempts on one account or from one address take turns, so sending many at once gains no guess. Call it outside any
    transaction that may be rolled back.
    """
    keys = {False: _account_key(name)} | ({True: _address_key(client_address(request))} if request else {})
    with transaction.atomic():
        for by_address, key in keys.items():  # Always the account first, so nobody waits in a circle.
            lock_for_transaction(f"signin {rule.name} {by_address}", int(key[:7], 16))
        wait_s, by_address = max(
            (_wait_s(rule, key, rule.per_address if by_address else rule.per_account), by_address)
            for by_address, key in keys.items()
        )
        if wait_s:
            events.log(f"{rule.name}_throttled", request, selectors.named(name), refused=True)
            raise Throttled(rule, wait_s, by_address=by_address)
        if check():
            Failure.objects.filter(limit=rule.name, key=keys[False]).delete()
            return True
        expires_at = Now() + timedelta(minutes=rule.minutes)
        Failure.objects.bulk_create(Failure(limit=rule.name, key=key, expires_at=expires_at) for key in keys.values())
        expired = Failure.objects.filter(expires_at__lte=Now()).select_for_update(skip_locked=True)
        Failure.objects.filter(pk__in=expired.values("pk")).delete()
        return False


def is_locked(name: str) -> bool:
    key = _account_key(name)
    return any(_wait_s(rule, key, rule.per_account) for rule in (PASSWORD, CODE))


def unlock_account(name: str, *rules: Rule) -> int:
    """Forget the failures under these rules, or under all, and say how many there were."""
    failures = Failure.objects.filter(key=_account_key(name), expires_at__gt=Now())
    return (failures.filter(limit__in=[rule.name for rule in rules]) if rules else failures).delete()[0]


def unlock_address(address: str) -> int:
    request = HttpRequest()
    request.META["REMOTE_ADDR"] = address
    return Failure.objects.filter(key=_address_key(client_address(request)), expires_at__gt=Now()).delete()[0]


def _wait_s(rule: Rule, key: str, allowed: int) -> int:
    """Until fewer than `allowed` failures are left."""
    failures = Failure.objects.filter(limit=rule.name, key=key, expires_at__gt=Now()).order_by("-expires_at")
    left = failures.annotate(left=F("expires_at") - Now()).values_list("left", flat=True)[allowed - 1 : allowed]
    return math.ceil(left[0].total_seconds()) if left else 0


def _account_key(name: str) -> str:
    # The database finds users by its own upper(), so every spelling that finds one user shares one count.
    return hashlib.sha256(f"account {fetch('SELECT upper(%s)', [name])[0][0]}".encode()).hexdigest()


def _address_key(address: str) -> str:
    return hashlib.sha256(f"address {address}".encode()).hexdigest()
