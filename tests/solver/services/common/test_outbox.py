from datetime import timedelta
from smtplib import SMTPRecipientsRefused
from unittest.mock import patch

import pytest
from django.db import transaction

from inventory import clock
from solver.services.common import outbox

TO = ["it@example.com"]


@pytest.fixture(autouse=True)
def _mail_is_set_up(db, settings):
    settings.EMAIL_HOST = "127.0.0.1"


def send_in(**time):
    with clock.set_to(clock.now() + timedelta(**time)):
        outbox.send_due()


def test_a_key_is_mailed_once_and_a_change_that_is_undone_not_at_all(mailoutbox):
    for subject in ("One\nBcc: x@example.com", "Two"):
        outbox.queue(subject, "", TO, key="disk")
        outbox.send_due()
    with transaction.atomic():
        outbox.queue("Undone", "", TO)
        transaction.set_rollback(True)
    send_in(days=1)
    assert [(mail.subject, mail.recipients()) for mail in mailoutbox] == [("One Bcc: x@example.com", TO)]


def test_mail_waits_for_a_server_that_is_down_and_administrators_see_why(mailoutbox, client, login):
    outbox.queue("One", "", TO)
    with patch("django.core.mail.EmailMessage.send", side_effect=ConnectionRefusedError):
        outbox.send_due()
    login("administrator")
    assert "1 waiting to be tried again. ConnectionRefusedError" in client.get("/").text
    send_in(days=3)
    assert len(mailoutbox) == 1
    assert "E-mail is not going out" not in client.get("/").text


def test_one_refused_message_holds_up_no_other():
    outbox.queue("Refused", "", TO)
    outbox.queue("Taken", "", TO)
    with patch("django.core.mail.EmailMessage.send", side_effect=[SMTPRecipientsRefused({}), 1]) as send:
        outbox.send_due()
    assert (send.call_count, [mail.subject for mail in outbox.undelivered()]) == (2, ["Refused"])
