"""An outage that touches nobody else: a TCP relay to a shared server, which the test cuts."""

import socket
from contextlib import suppress
from threading import Lock, Thread
from urllib.parse import urlsplit

_PORTS = {"postgres": 5432, "postgresql": 5432, "redis": 6379, "amqp": 5672}


class Proxy:
    def __init__(self, url):
        parts = urlsplit(url)
        self._server = (parts.hostname, parts.port or _PORTS[parts.scheme])
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._lock, self._open, self._is_cut = Lock(), [], False
        self._forgotten = set()
        login = "".join(parts.netloc.rpartition("@")[:2])
        self.url = parts._replace(netloc=f"{login}127.0.0.1:{self._listener.getsockname()[1]}").geturl()
        Thread(target=self._accept, daemon=True).start()

    def cut(self):
        """Drop every connection, and every new one until `mend`."""
        with self._lock:
            self._is_cut = True
            _drop(*self._open)
            self._open.clear()

    def forget_connections(self):
        """As a firewall does: those that are open stay open and carry nothing more. New ones work."""
        self._forgotten.update(self._open)

    def mend(self):
        self._is_cut = False

    def close(self):
        self.cut()
        _drop(self._listener)

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                with self._lock:
                    if self._is_cut:
                        client.close()
                        continue
                    server = socket.create_connection(self._server)
                    self._open += [client, server]
                for ends in ((client, server), (server, client)):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    Thread(target=_relay, args=[*ends, self._forgotten], daemon=True).start()


def _relay(source, target, forgotten):
    with suppress(OSError):
        while data := source.recv(65536):
            if source not in forgotten:
                target.sendall(data)
    _drop(source, target)


def _drop(*ends):
    for end in ends:
        with suppress(OSError):
            end.shutdown(socket.SHUT_RDWR)
        end.close()
