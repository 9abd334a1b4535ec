"""For views that call a service: the acting user, and ways to show a refusal."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

from django.contrib import messages
from django.contrib.auth.models import User
from django.forms import BaseForm
from django.http import HttpRequest

from solver.services.common.errors import Refusal


def actor(request: HttpRequest) -> User:
    """The user of a view behind `requires`, who is never anonymous."""
    return cast(User, request.user)


@contextmanager
def refusals_as_messages(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        messages.error(request, str(refusal))


@contextmanager
def refusals_on(form: BaseForm) -> Iterator[None]:
    """For a form that is shown again, with what was typed."""
    try:
        yield
    except Refusal as refusal:
        form.add_error(None, str(refusal))
