from functools import partial

from celery import Task, shared_task
from celery.app.task import Context
from django.conf import settings
from django.core.cache import cache

from core.mail import _sending
from core.models import User
from signin import events, resets


@shared_task(bind=True, max_retries=3, default_retry_delay=60)
def mail_reset_links(self: Task, user_ids: list[int]) -> None:
    """If this message is lost, the user asks again. If it comes twice, only the first mails."""
    _sending.unstored.run(partial(_mail_links, self, self.request, user_ids))


def _mail_links(task: Task, request: Context, user_ids: list[int]) -> None:
    failed = []
    for user in User.objects.filter(pk__in=user_ids):
        turn = f"reset-mailed:{request.id}:{request.retries}:{user.pk}"
        if request.id and not cache.add(turn, True, settings.PASSWORD_RESET_TIMEOUT):
            continue
        try:
            resets.mail_link(user)
        except OSError as error:
            events.log("reset_not_mailed", None, user, refused=True, cause=f"{type(error).__name__}: {error}")
            if not _sending.is_final(error):
                failed.append(user.pk)
    if failed and request.retries < task.max_retries:
        # Not `task.retry`, which works only while the task runs, and on its thread.
        again = task.signature_from_request(request, args=[failed], retries=request.retries + 1)
        if request.is_eager or request.called_directly:
            again.apply()
        else:
            again.apply_async(countdown=task.default_retry_delay)
