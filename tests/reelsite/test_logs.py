import json
import logging

from reelsite.logs import JsonFormatter, TextFormatter
from solver.log_context import logging_ids


def record(message, **fields):
    return logging.makeLogRecord({"msg": message, "levelname": "INFO", **fields})


def test_a_line_carries_the_ids_of_the_work_in_hand_and_its_own():
    with logging_ids(run=7, job=8):
        inside = json.loads(JsonFormatter().format(record("Solved.", plan=9)))
    assert {"message": "Solved.", "run": 7, "job": 8, "plan": 9}.items() <= inside.items()
    assert "run" not in json.loads(JsonFormatter().format(record("Idle.")))


def test_users_text_cannot_forge_a_line_or_drive_the_terminal():
    forged = record("Müller\nERROR \x1b[2J", run=7)
    assert TextFormatter().format(forged).endswith(r"INFO Müller\nERROR \x1b[2J run=7")
    assert JsonFormatter().format(forged).isprintable()
