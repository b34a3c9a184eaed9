"""Telling the triggers who makes a change, and why."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from django.db import Error, transaction

from core.access import Actor
from core.db import fetch
from core.errors import InputError
from core.work.queue import wake

MAX_REASON_CHARACTERS = 2000
_SETTINGS = ["riskregister.user", "riskregister.channel", "riskregister.reason"]


def _exchange(values: Sequence[str], *, local: bool) -> list[str]:
    """Set the context and return what it was."""
    rows = fetch(
        "SELECT coalesce(current_setting(name, true), ''), set_config(name, value, %s)"
        " FROM unnest(%s::text[], %s::text[]) AS setting(name, value)",
        [local, _SETTINGS, list(values)],
    )
    return [earlier for earlier, _ in rows]


@contextmanager
def recording(actor: Actor, reason: str = "") -> Iterator[None]:
    """One transaction whose changes are recorded under this actor and reason. Its commit wakes the workers."""
    if len(reason) > MAX_REASON_CHARACTERS:
        raise InputError(f"The reason is longer than {MAX_REASON_CHARACTERS:,} characters.")
    if "\0" in reason or reason != reason.encode(errors="replace").decode():
        raise InputError("The reason holds a character that is not text.")
    with transaction.atomic():
        earlier = _exchange([actor.username, actor.channel, reason.strip()], local=True)
        transaction.on_commit(wake)
        yield
        if not transaction.get_rollback():
            _exchange(earlier, local=True)


@contextmanager
def attributed_to(actor: Actor) -> Iterator[None]:
    """Attribute writes that no ``recording`` covers, such as Django's own password change. Opens no transaction."""
    earlier = _exchange([actor.username, actor.channel, ""], local=False)
    try:
        yield
    finally:
        with suppress(Error):  # A broken connection forgets the context by itself.
            _exchange(earlier, local=False)
