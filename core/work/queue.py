"""Waking workers. The broker holds no state that matters: what it loses, the next dispatch sends again."""

import logging

logger = logging.getLogger(__name__)
MESSAGE_LIFETIME_S = 120


def send(task: str, *args: object, queue: str = "default", lifetime_s: float = MESSAGE_LIFETIME_S) -> bool:
    return _send_limited(task, args, queue, lifetime_s=lifetime_s)


def _send_limited(
    task: str,
    args: tuple[object, ...],
    queue: str,
    *,
    lifetime_s: float = MESSAGE_LIFETIME_S,
    time_limit_s: float | None = None,
) -> bool:
    """A task that outlasts ``time_limit_s`` has its process killed."""
    from celery import current_app

    if not current_app.conf.broker_url:  # Celery would fall back to a server on its default address.
        return False
    try:
        current_app.send_task(task, args, queue=queue, expires=lifetime_s, time_limit=time_limit_s, retry=False)
    # This runs after a commit, so nothing that a broker answers, such as "out of memory", may fail the caller.
    except Exception as error:
        logger.warning("The broker is not reachable (%s). The work is saved and starts when it is back.", error)
        return False
    return True


def wake() -> None:
    """Ask a worker to look for changes now, and not only at its next tick."""
    send("core.tasks.dispatch")
