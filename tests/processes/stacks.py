"""The databases and brokers that a test is repeated on."""

import pytest


def _on(names, *choices):
    def marks(choice):
        return [] if set(choice) <= {"sqlite", "embedded"} else [pytest.mark.services]

    return pytest.mark.parametrize(names, [pytest.param(*choice, marks=marks(choice)) for choice in choices])


_SERVERS = [("postgres", "redis"), ("postgres", "rabbitmq")]

both_databases = _on(["database"], ["sqlite"], ["postgres"])
postgres = _on(["database"], ["postgres"])
postgres_and_redis = _on(["database", "broker"], _SERVERS[0])
both_brokers = _on(["database", "broker"], *_SERVERS)
every_stack = _on(["database", "broker"], ("sqlite", "embedded"), *_SERVERS)
