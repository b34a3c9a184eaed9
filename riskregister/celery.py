"""The Celery app. Job state lives in PostgreSQL, so the broker only wakes workers and a lost message is harmless."""

import os
import warnings

from celery import Celery, signals
from kombu import Exchange, Queue

from riskregister import _expiry, environment

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "riskregister.settings")

DISPATCH_EVERY_S = 2
SWEEP_EVERY_S = 300
MAIL_EVERY_S = 30
SCHEDULES_EVERY_S = 10
QUEUES = ("default", "background", "simulation")

# Redis puts a prefix before every key. RabbitMQ has no such option, so there it is part of each name.
_prefix = environment.broker_prefix()
_is_amqp = (environment.external_broker() or "").startswith("amqp")
_name_prefix = _prefix if _is_amqp else ""
_transport = (
    {"read_timeout": 5, "write_timeout": 5}
    if _is_amqp
    else {"socket_connect_timeout": 2, "socket_timeout": 5, "global_keyprefix": _prefix}
)

# Its advice, --uid, would lock the worker out of a home that belongs to root.
warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")

app = Celery("riskregister", task_cls=_expiry.Task)
app.config_from_object("django.conf:settings", namespace="CELERY")  # the broker's address
app.conf.update(
    task_acks_late=True,
    task_ignore_result=True,
    task_default_queue="default",
    task_queues=[
        Queue(_name_prefix + name, Exchange(_name_prefix + name), _name_prefix + name, alias=name) for name in QUEUES
    ],
    task_default_exchange=f"{_name_prefix}default",
    control_exchange=f"{_name_prefix}celery",
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    # Workers wait for the broker for ever. A publisher reconnects once and gives up, because a user is waiting.
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_connection_timeout=2,
    broker_transport_options={"max_retries": 0, **_transport},
    task_publish_retry_policy={"max_retries": 1, "interval_start": 0, "interval_step": 0, "interval_max": 0},
    beat_scheduler="celery.beat:Scheduler",  # in memory: no schedule file to lock or corrupt
    beat_schedule={
        "dispatch": {
            "task": "core.tasks.dispatch",
            "schedule": DISPATCH_EVERY_S,
            "options": {"expires": 2 * DISPATCH_EVERY_S},
        },
        "mail": {"task": "core.tasks.deliver_mail", "schedule": MAIL_EVERY_S, "options": {"expires": MAIL_EVERY_S}},
        "schedules": {
            "task": "reports.tasks.tick_schedules",
            "schedule": SCHEDULES_EVERY_S,
            "options": {"expires": SCHEDULES_EVERY_S},
        },
        "sweep": {"task": "core.tasks.sweep", "schedule": SWEEP_EVERY_S, "options": {"expires": SWEEP_EVERY_S}},
    },
)
signals.before_task_publish.connect(_expiry.restamp)
app.set_default()  # the current app is per thread; other threads fall back on this one
app.autodiscover_tasks()
