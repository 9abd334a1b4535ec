"""Telling the browser how an import is going, from inside its transaction."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from queue import SimpleQueue
from threading import Thread

from django.db import connections
from django.http import StreamingHttpResponse

from reelsite.operations.outages import outage_behind
from solver.services.books.context import Progress

logger = logging.getLogger(__name__)


def streamed(work: Callable[[Progress], None]) -> StreamingHttpResponse:
    """Lines of "done total", then "end", or "failed" and any known cause.

    The work goes on if the browser leaves. No other request could read the progress: it would be in a
    transaction that has not ended.
    """
    lines: SimpleQueue[str] = SimpleQueue()

    def run() -> None:
        last = "failed"
        try:
            work(lambda done, total: lines.put(f"{done} {total}"))
            last = "end"
        except Exception as error:
            outage = outage_behind(error)
            last = f"failed {outage}" if outage else last
            logger.error("An import failed, and was rolled back: %s", error, exc_info=not outage)
        finally:
            connections.close_all()
            lines.put(last)

    def follow() -> Iterator[str]:
        line = ""
        while not line.startswith(("end", "failed")):
            yield f"{(line := lines.get())}\n"

    Thread(target=run, name="import").start()
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return StreamingHttpResponse(follow(), content_type="text/event-stream", headers=headers)
