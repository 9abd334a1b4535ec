from concurrent.futures import ThreadPoolExecutor

import pytest
from kombu import Connection

from reelsite.broker import Transport


@pytest.fixture(autouse=True)
def _own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("REELSITE_HOME", str(tmp_path))


def put(queue, numbers):
    with Connection(transport=Transport) as broker, broker.SimpleQueue(queue) as messages:
        for number in numbers:
            messages.put(number)


def take_all(queue):
    with Connection(transport=Transport) as broker:
        channel = broker.default_channel
        return [message.payload for message in iter(lambda: channel.basic_get(queue, no_ack=True), None)]


def test_messages_leave_their_own_queue_in_order_and_are_then_gone():
    put("jobs", [3, 1, 2])
    put("other", [9])
    assert take_all("jobs") == [3, 1, 2]
    assert take_all("jobs") == []
    assert take_all("other") == [9]


def test_rival_consumers_each_get_a_message_once():
    put("jobs", range(60))
    with ThreadPoolExecutor(4) as pool:
        shares = list(pool.map(take_all, ["jobs"] * 4))
    assert sorted(number for share in shares for number in share) == list(range(60))
