"""Sending e-mail without losing any. It is stored with the change that it reports, and beat sends it."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from datetime import timedelta
from email.utils import parseaddr
from smtplib import SMTPDataError, SMTPRecipientsRefused
from uuid import uuid4

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import EmailMessage
from django.db.models import QuerySet

from inventory import clock
from solver.models.runs import Mail
from solver.roles import Role, has_role

_KEPT_FOR = timedelta(days=30)
_LONGEST_PAUSE = timedelta(minutes=15)
# These are about one message. Any other error is the server's, and the next message would meet it too.
_THIS_MESSAGE_REFUSED = (SMTPRecipientsRefused, SMTPDataError, ValueError)

logger = logging.getLogger(__name__)


def addresses(role: Role) -> list[str]:
    """Of the active users who have this role or a higher one."""
    return sorted({user.email for user in User.objects.exclude(email="") if has_role(user, role)})


def queue(subject: str, body: str, to: Iterable[str], key: str = "") -> None:
    """Call it in the transaction of what it reports. A `key` that was used in the last 30 days is ignored."""
    if not settings.EMAIL_HOST or not (recipients := list(to)):
        return
    mail = Mail(key=key or uuid4().hex, recipients=recipients, subject=" ".join(subject.split()), body=body)
    if not Mail.objects.filter(key=mail.key).exists():
        Mail.objects.bulk_create([mail], ignore_conflicts=True)


def send_due() -> None:
    """Safe in many beats at once. One that dies before it notes a success makes a duplicate, never a loss."""
    if not settings.EMAIL_HOST:
        return
    due = Mail.objects.filter(next_attempt_at__lte=clock.now())
    for mail in due.order_by("next_attempt_at", "pk"):
        lease_end = clock.now() + timedelta(seconds=settings.REELSITE_LEASE_SECONDS)
        if not due.filter(pk=mail.pk).update(next_attempt_at=lease_end):
            continue
        try:
            _message(mail).send()
        except (OSError, ValueError) as error:
            _postpone(mail, error)
            if not isinstance(error, _THIS_MESSAGE_REFUSED):
                return
        else:
            Mail.objects.filter(pk=mail.pk).update(next_attempt_at=None, error="")
            logger.info("E-mailed: %s", mail.subject)


def undelivered() -> QuerySet[Mail]:
    """What has failed, and will be tried again."""
    return Mail.objects.filter(next_attempt_at__isnull=False).exclude(error="")


def delete_old() -> None:
    old = Mail.objects.filter(created_at__lt=clock.now() - _KEPT_FOR)
    for mail in old.exclude(next_attempt_at=None):
        logger.error("Gave up on the e-mail %r after %s days: %s", mail.subject, _KEPT_FOR.days, mail.error)
    if old.exists():
        old.delete()


def _message(mail: Mail) -> EmailMessage:
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2].encode("idna").decode()
    headers = {"Message-ID": f"<{mail.message_id.hex}@{domain}>", "Auto-Submitted": "auto-generated"}
    return EmailMessage(mail.subject, mail.body, to=mail.recipients, headers=headers)


def _postpone(mail: Mail, error: Exception) -> None:
    """The pause grows with the message's age."""
    now, cause = clock.now(), f"{type(error).__name__}: {error}"
    pause = min((now - mail.created_at) / 2 + timedelta(seconds=2), _LONGEST_PAUSE)
    Mail.objects.filter(pk=mail.pk).exclude(next_attempt_at=None).update(
        next_attempt_at=now + pause, error=cause
    )
    logger.warning("Beat could not send e-mail, and will try again in %s s: %s", pause.seconds, cause)
