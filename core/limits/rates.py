"""Request rates, counted in PostgreSQL so that all processes and machines share them.

Each client's counter is one time: when it will have rested from its requests. A request moves that on by its share of
a minute, and is refused if that would lie more than a minute ahead. So a minute's requests may come at once.
"""

import ipaddress
import math
import os
import re
import time

from django.conf import settings
from django.http import HttpRequest

from core.db import fetch
from core.errors import InputError

VARIABLE = "RISKREGISTER_RATE_LIMITS"
PER_MINUTE = {"request": 1200, "poll": 3000, "heavy": 30, "anonymous": 300}
SWEEP_EVERY_S = 60
_WHAT = {"heavy": "reports, loads, exports and trial calculations", "anonymous": "requests without signing in"}

_TAKE = """
    INSERT INTO core_ratecounter AS counter VALUES (%(key)s, statement_timestamp() + %(step_s)s * interval '1 s')
    ON CONFLICT (key) DO UPDATE
    SET rested_at = greatest(counter.rested_at, statement_timestamp()) + %(step_s)s * interval '1 s'
    WHERE counter.rested_at + %(step_s)s * interval '1 s' <= statement_timestamp() + interval '60.01 s'
    RETURNING true"""
# A rested counter says no more than a missing one. The sweep runs after the insert and waits for no lock.
_SWEEP = """
    WITH swept AS (DELETE FROM core_ratecounter WHERE key IN (
        SELECT key FROM core_ratecounter WHERE rested_at < statement_timestamp() AND key <> %(key)s
        LIMIT 10000 FOR UPDATE SKIP LOCKED))"""
_next_sweep = 0.0


class TooManyRequests(InputError):
    def __init__(self, message: str, retry_after_s: int) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


def per_minute() -> dict[str, int]:
    """The rates in force. A bucket that is switched off is missing."""
    text = os.environ.get(VARIABLE, "").strip().lower()
    if text == "off":
        return {}
    rates = dict(PER_MINUTE)
    for entry in text.replace(",", " ").split():
        bucket, _, count = entry.partition("=")
        if bucket not in PER_MINUTE or not re.fullmatch(r"off|[1-9][0-9]{0,5}", count):
            raise InputError(
                f"{VARIABLE} must be off, or requests a minute such as request=600,heavy=10,poll=off. "
                f"The names are {', '.join(PER_MINUTE)}."
            )
        rates[bucket] = 0 if count == "off" else int(count)
    return {bucket: count for bucket, count in rates.items() if count}


def take(bucket: str, key: str) -> None:
    """Count one request, in one query, or raise TooManyRequests. A refused request is not counted.

    Call it outside any transaction: one that fails would undo the count, and a long one would hold up the same client.
    """
    global _next_sweep
    if bucket not in PER_MINUTE:
        raise KeyError(bucket)
    if not (count := per_minute().get(bucket)):
        return
    sql, step_s = _TAKE, 60 / count
    if time.monotonic() >= _next_sweep:
        sql, _next_sweep = _SWEEP + _TAKE, time.monotonic() + SWEEP_EVERY_S
    if not fetch(sql, {"key": f"{bucket} {key}", "step_s": step_s}):
        wait_s = math.ceil(step_s)
        raise TooManyRequests(
            f"The limit for {_WHAT.get(bucket, 'requests')} is {count:,} a minute. "
            f"Wait {wait_s} {'second' if wait_s == 1 else 'seconds'}, then try again.",
            wait_s,
        )


def client_address(request: HttpRequest) -> str:
    """Who sent the request. Each trusted proxy appends one entry to X-Forwarded-For; those before are hearsay.

    An IPv6 client is known by the first address of its /64, since it can choose any address in that.
    """
    proxies = getattr(settings, "TRUSTED_PROXIES", 0)
    forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    told = [forwarded[-proxies]] if 0 < proxies <= len(forwarded) else []
    for text in (*told, request.META.get("REMOTE_ADDR", "")):
        with_port = re.fullmatch(r"\[(.+)\](?::\d+)?|([\d.]+):\d+", text.strip())
        try:
            address = ipaddress.ip_address(with_port[1] or with_port[2] if with_port else text.strip())
        except ValueError:
            continue
        if isinstance(address, ipaddress.IPv6Address):
            return str(address.ipv4_mapped or ipaddress.IPv6Address(int(address) >> 64 << 64))
        return str(address)
    return "0.0.0.0"
