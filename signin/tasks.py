from celery import Task, shared_task
from django.conf import settings
from django.core.cache import cache

from core.models import User
from signin import events, resets


@shared_task(bind=True, max_retries=3, default_retry_delay=60)
def mail_reset_links(self: Task, user_ids: list[int]) -> None:
    """If this message is lost, the user asks again. If it comes twice, only the first mails."""
    failed = []
    for user in User.objects.filter(pk__in=user_ids):
        turn = f"reset-mailed:{self.request.id}:{self.request.retries}:{user.pk}"
        if self.request.id and not cache.add(turn, True, settings.PASSWORD_RESET_TIMEOUT):
            continue
        try:
            resets.mail_link(user)
        except OSError as error:
            events.log("reset_not_mailed", None, user, refused=True, cause=f"{type(error).__name__}: {error}")
            failed.append(user.pk)
    if failed and self.request.retries < self.max_retries:
        raise self.retry(args=[failed])
