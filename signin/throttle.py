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
from signin import _browsers, events, selectors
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

_ADDRESSES_TO_BLOCK = 4  # So many must use up their guesses at a password before every new browser has to wait.
_HALF = 32  # Of a key's length.
_KNOWN_BROWSERS = "0" * 2 * _HALF


class Throttled(ValidationError):
    """A ValidationError, so that any form which checks a password shows it."""

    def __init__(self, rule: Rule, wait_s: int, *, by_address: bool) -> None:
        minutes, where = math.ceil(wait_s / 60), "from your network address" if by_address else "for this account"
        super().__init__(
            f"Too many {rule.what} {where}. Try again in {minutes} {'minute' if minutes == 1 else 'minutes'}.",
            code="throttled",
            params={"wait_s": wait_s},
        )


class _Count(NamedTuple):
    key: str
    allowed: int
    by_address: bool = False


def attempt(rule: Rule, request: HttpRequest | None, name: str, check: Callable[[], bool]) -> bool:
    """Run `check` unless a limit is reached, and count it if it fails. A success clears the account's count.

    Attempts on one account or from one address take turns, so sending many at once gains no guess. Call it outside any
    transaction that may be rolled back.
    """
    counts = _counts(rule, request, name)
    with transaction.atomic():
        for count in counts:  # Always the account first, so nobody waits in a circle.
            lock_for_transaction(f"signin {rule.name} {count.by_address}", int(count.key[:7], 16))
        wait_s, by_address = max((_wait_s(rule, count.key, count.allowed), count.by_address) for count in counts)
        if wait_s:
            events.log(f"{rule.name}_throttled", request, selectors.named(name), refused=True)
            raise Throttled(rule, wait_s, by_address=by_address)
        if check():
            cleared = [count.key for count in counts if not count.by_address]
            Failure.objects.filter(limit=rule.name, key__in=cleared).delete()
            return True
        expires_at = Now() + timedelta(minutes=rule.minutes)
        Failure.objects.bulk_create(Failure(limit=rule.name, key=count.key, expires_at=expires_at) for count in counts)
        expired = Failure.objects.filter(expires_at__lte=Now()).select_for_update(skip_locked=True)
        Failure.objects.filter(pk__in=expired.values("pk")).delete()
        return False


def _counts(rule: Rule, request: HttpRequest | None, name: str) -> list[_Count]:
    """What an attempt counts against. Anyone can try a password, and must not use up its owner's turns."""
    account = _account_key(name)
    if request is None:
        return [_Count(account, rule.per_account)]
    address = _Count(_address_key(client_address(request)), rule.per_address, by_address=True)
    if rule.name != PASSWORD.name:
        return [_Count(account, rule.per_account), address]
    if _browsers.is_known(request, selectors.named(name)):
        return [_Count(_part_key(account, _KNOWN_BROWSERS), rule.per_account)]
    return [
        _Count(account, _ADDRESSES_TO_BLOCK * rule.per_account),
        _Count(_part_key(account, address.key), rule.per_account),
        address,
    ]


def is_locked(name: str) -> bool:
    """Whether anyone has to wait, wherever they are."""
    account = _account_key(name)
    parts = Failure.objects.filter(key__startswith=account[:_HALF]).exclude(key=account)
    return bool(
        _wait_s(CODE, account, CODE.per_account)
        or _wait_s(PASSWORD, account, _ADDRESSES_TO_BLOCK * PASSWORD.per_account)
        or any(_wait_s(PASSWORD, key, PASSWORD.per_account) for key in set(parts.values_list("key", flat=True)))
    )


def unlock_account(name: str, *rules: Rule) -> int:
    """Forget the failures under these rules, or under all, and say how many there were."""
    account = _account_key(name)
    failures = Failure.objects.filter(key__startswith=account[:_HALF], expires_at__gt=Now())
    if rules:
        failures = failures.filter(limit__in=[rule.name for rule in rules])
    attempts = failures.filter(key__in=[account, _part_key(account, _KNOWN_BROWSERS)]).count()
    failures.delete()
    return attempts


def unlock_address(address: str) -> int:
    request = HttpRequest()
    request.META["REMOTE_ADDR"] = address
    key = _address_key(client_address(request))
    failures = Failure.objects.filter(key__endswith=key[_HALF:], expires_at__gt=Now())
    attempts = failures.filter(key=key).count()
    failures.delete()
    return attempts


def _wait_s(rule: Rule, key: str, allowed: int) -> int:
    """Until fewer than `allowed` failures are left."""
    failures = Failure.objects.filter(limit=rule.name, key=key, expires_at__gt=Now()).order_by("-expires_at")
    left = failures.annotate(left=F("expires_at") - Now()).values_list("left", flat=True)[allowed - 1 : allowed]
    return math.ceil(left[0].total_seconds()) if left else 0


def _account_key(name: str) -> str:
    # The database finds users by its own upper(), so every spelling that finds one user shares one count.
    return hashlib.sha256(f"account {fetch('SELECT upper(%s)', [name])[0][0]}".encode()).hexdigest()


def _part_key(account: str, source: str) -> str:
    """For one source's attempts on one account. Half of each key, so that unlocking either finds it."""
    return account[:_HALF] + source[_HALF:]


def _address_key(address: str) -> str:
    return hashlib.sha256(f"address {address}".encode()).hexdigest()
