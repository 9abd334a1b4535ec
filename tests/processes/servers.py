"""Servers that a test starts for itself on loopback, so that it may also stop them."""

import email
import email.policy
import os
import shutil
import signal
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from aiosmtpd.controller import Controller

from tests.processes.installation import wait_for


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as reserved:
        return reserved.getsockname()[1]


def program(name, *folders):
    path = os.pathsep.join([*folders, os.environ["PATH"], "/usr/sbin"])
    return shutil.which(name, path=path) or pytest.skip(f"{name} is not installed")


class Server:
    """Runs within `with`, and may be stopped and started again there."""

    def __init__(self, folder, port, *command, **variables):
        self.port, self._folder, self._log = port, folder, folder / f"server-{port}.log"
        self._command, self._env = list(map(str, command)), os.environ | variables

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        with self._log.open("a") as log:
            self._process = subprocess.Popen(
                self._command, env=self._env, cwd=self._folder, stdout=log, stderr=log, start_new_session=True
            )
        wait_for(self._listens, f"{self._command[0]} to listen")

    def stop(self):
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()

    def _listens(self):
        assert self._process.poll() is None, self._log.read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


@contextmanager
def redis(folder):
    port = free_port()
    options = ["--bind", "127.0.0.1", "--port", port, "--save", ""]
    with Server(folder, port, program("redis-server"), *options) as server:
        server.url = f"redis://127.0.0.1:{port}/0"
        yield server


@contextmanager
def rabbitmq(folder):
    # Debian's command on PATH would change to the user and the folders of the machine's own server.
    command = program("rabbitmq-server", "/usr/lib/rabbitmq/bin")
    port, names_port = free_port(), free_port()
    Path(folder, "plugins").write_text("[].")
    variables = {
        "HOME": folder,
        "ERL_EPMD_PORT": names_port,
        "RABBITMQ_CONF_ENV_FILE": folder / "none.conf",
        "RABBITMQ_CONFIG_FILE": folder / "none",
        "RABBITMQ_DIST_PORT": free_port(),
        "RABBITMQ_ENABLED_PLUGINS_FILE": folder / "plugins",
        "RABBITMQ_LOG_BASE": folder,
        "RABBITMQ_MNESIA_BASE": folder / "mnesia",
        "RABBITMQ_NODENAME": f"reelsite-test-{port}@localhost",
        "RABBITMQ_NODE_IP_ADDRESS": "127.0.0.1",
        "RABBITMQ_NODE_PORT": port,
        "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": "+S 1 -kernel inet_dist_use_interface {127,0,0,1}",
    }
    with (
        Server(folder, names_port, program("epmd"), "-address", "127.0.0.1", "-port", names_port),
        Server(folder, port, command, **{name: str(value) for name, value in variables.items()}) as server,
    ):
        server.url = f"amqp://guest:guest@127.0.0.1:{port}//"
        yield server


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def wait_for(self, words):
        found = wait_for(lambda: [mail for mail in self if words in mail["Subject"]], f"a mail on {words!r}")
        return found[0]


@contextmanager
def mail_server(port):
    inbox = Inbox()
    server = Controller(inbox, hostname="127.0.0.1", port=port, ready_timeout=60)
    server.start()
    try:
        yield inbox
    finally:
        server.stop()
