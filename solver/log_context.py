"""Ids for every line logged during a piece of work, the engine's lines included."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_ids: ContextVar[dict[str, int]] = ContextVar("log_ids")


def current_ids() -> dict[str, int]:
    return _ids.get({})


@contextmanager
def logging_ids(**ids: int) -> Iterator[None]:
    token = _ids.set(current_ids() | ids)
    try:
        yield
    finally:
        _ids.reset(token)
