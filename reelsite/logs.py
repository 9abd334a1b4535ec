"""One line for each log record, with the ids that it concerns."""

import json
import logging
from datetime import UTC, datetime

from solver.log_context import current_ids

_IDS = ("run", "job", "plan")


def _ids(record: logging.LogRecord) -> dict[str, int]:
    given = {name: value for name in _IDS if (value := getattr(record, name, None)) is not None}
    return {**current_ids(), **given}


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
            **_ids(record),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


class TextFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        # Escaped, so that a user's text can neither forge a line nor drive the terminal.
        message = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in record.message)
        ids = "".join(f" {name}={value}" for name, value in _ids(record).items())
        return f"{self.formatTime(record, '%Y-%m-%d %H:%M:%S')} {record.levelname} {message}{ids}"
