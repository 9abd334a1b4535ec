"""Doing a write once, however often it is sent."""

import json
import re
from collections.abc import Callable
from datetime import timedelta
from hashlib import sha256
from typing import Any

from django.db import IntegrityError, transaction
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from inventory import clock
from reelsite.api.errors import KeyReused
from reelsite.api.models import Reply

HEADER = "Idempotency-Key"
KEY_PATTERN = "^[!-~]{1,255}$"
KEPT_FOR = timedelta(days=7)


def once(request: Request, body: Any, work: Callable[[], Response]) -> Response:
    """Do the work in one transaction, or give the answer that the same request got before.

    The key is inserted first, in that transaction. A simultaneous retry waits on its unique index, and then
    finds either the finished answer or, if the work was refused or its process died, no trace of it.
    """
    if (key := request.headers.get(HEADER)) is None:
        with transaction.atomic():
            return work()
    if not re.fullmatch(KEY_PATTERN, key):
        raise ValidationError({HEADER: "Use 1 to 255 ASCII characters with no spaces, such as a UUID."})
    asked = json.dumps([request.method, request.path, body], sort_keys=True)
    reply = Reply(user_id=request.user.pk, key=key, fingerprint=sha256(asked.encode()).hexdigest())
    Reply.objects.filter(created_at__lt=clock.now() - KEPT_FOR).delete()
    with transaction.atomic():
        if not _claim(reply):
            return _replay(reply)
        response = work()
        reply.status, reply.body = response.status_code, json.dumps(response.data)
        reply.save(update_fields=["status", "body"])
        return response


def _claim(reply: Reply) -> bool:
    try:
        with transaction.atomic():
            reply.save()
    except IntegrityError:
        return False
    return True


def _replay(retry: Reply) -> Response:
    first = Reply.objects.get(user_id=retry.user_id, key=retry.key)
    if first.fingerprint != retry.fingerprint:
        raise KeyReused(f"This {HEADER} was used for a different request. Give each request its own.")
    return Response(json.loads(first.body), first.status, headers={"Idempotent-Replayed": "true"})
