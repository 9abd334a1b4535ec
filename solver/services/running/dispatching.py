"""Handing jobs to the broker. It only wakes workers: the job's row is the record."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from celery import current_app
from django.db import OperationalError as DatabaseUnavailable
from kombu import Connection
from kombu.exceptions import OperationalError

from inventory import clock
from solver.models import Job

logger = logging.getLogger(__name__)


def dispatch(job_ids: Sequence[int]) -> None:
    """If the broker is down the jobs stay queued, and the sweep hands them out when it is back."""
    if not job_ids:
        return
    sent = []
    try:
        with _broker() as broker:
            for job_id in job_ids:
                task = current_app.signature("solver.solve_job", args=(job_id,))
                task.apply_async(connection=broker, retry=False)
                sent.append(job_id)
    except OperationalError as error:
        logger.warning("The broker is down, so %s jobs wait: %s", len(job_ids) - len(sent), error)
    # The run is stored, so its request must not fail now. At worst the sweep sends these a second time.
    with suppress(DatabaseUnavailable):
        Job.objects.filter(pk__in=sent).update(dispatched_at=clock.now())


def broker_answers() -> bool:
    try:
        with _broker() as broker:
            broker.default_channel.queue_declare(
                current_app.conf.task_default_queue, durable=True, auto_delete=False
            )
    except OperationalError as error:
        logger.warning("The broker does not answer: %s", error)
        return False
    return True


@contextmanager
def _broker() -> Iterator[Connection]:
    """A new connection, tried once: a pooled one may be dead, and kombu would keep a page waiting."""
    seconds = current_app.conf.broker_connection_timeout
    # A RabbitMQ that is short of memory or disk takes the connection and then says nothing.
    broker = current_app.connection_for_write(
        transport_options={"read_timeout": seconds, "write_timeout": seconds}
    )
    try:
        with broker:
            yield broker.ensure_connection(max_retries=0)
    except (OSError, *broker.connection_errors, *broker.channel_errors) as error:
        raise OperationalError(str(error)) from error
