"""The broker, Celery's options, and the lease on a job."""

import os
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from reelsite.settings.environment import whole_number


def _is_broker(url: str) -> bool:
    try:
        parts = urlsplit(url)
        # Redis's databases have numbers, not names.
        if parts.scheme in ("redis", "rediss") and int(parts.path.strip("/") or 0) < 0:
            return False
        return parts.scheme in ("redis", "rediss", "redis+socket", "amqp", "amqps") and parts.port != 0
    except ValueError:
        return False


_BROKER = os.environ.get("CELERY_BROKER_URL")
if _BROKER and not _is_broker(_BROKER.split(";")[0]):
    raise ImproperlyConfigured("CELERY_BROKER_URL looks like redis://host/0 or amqp://user:password@host//.")
_QUEUE = os.environ.get("REELSITE_QUEUE") or "reelsite"
_PATIENCE_SECONDS = 4

CELERY_BROKER_URL = _BROKER or "embedded://localhost"
CELERY_BROKER_TRANSPORT = None if _BROKER else "reelsite.broker:Transport"
CELERY_BROKER_CONNECTION_TIMEOUT = _PATIENCE_SECONDS
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# RabbitMQ closes a channel whose task has gone unacknowledged for 30 minutes, which would end the worker.
CELERY_BROKER_CHANNEL_ERROR_RETRY = True
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = {
    # RabbitMQ's
    "confirm_publish": True,
    # Redis's
    "socket_connect_timeout": _PATIENCE_SECONDS,
    "socket_timeout": _PATIENCE_SECONDS,
    # An acknowledgement that cannot reach Redis would cost the worker that slot for good. Without this
    # none is sent, and a task that dies with its worker is sent again by the sweep.
    "ack_emulation": False,
}

CELERY_TASK_DEFAULT_QUEUE = _QUEUE
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_REJECT_ON_WORKER_LOST = True

CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# Or a worker that reconnects while busy takes fewer tasks at once, and may never take more again.
CELERY_WORKER_ENABLE_PREFETCH_COUNT_REDUCTION = False
# Workers share nothing but the database, and a job outlives the connection that brought it.
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
# A new process sets Django up again, which takes longer than Celery's 4 s on a busy machine.
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60
CELERY_BEAT_SCHEDULER = "reelsite.scheduler:Scheduler"

# A job that has shown no sign of life for this long is handed out again.
REELSITE_LEASE_SECONDS = whole_number("REELSITE_LEASE_SECONDS", default=60, least=3, most=86_400)
