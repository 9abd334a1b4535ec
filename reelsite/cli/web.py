"""`reelsite web`: gunicorn, and the checks on where it may listen."""

import ipaddress
import os
import socket
import sys
from typing import Any

import click

from reelsite.cli import BadInput
from reelsite.cli.startup import load_settings, start_django

LOOPBACK = "127.0.0.1"
_THREADS = 4

host_option = click.option(
    "--host", default=LOOPBACK, show_default=True, help="Beyond loopback, set REELSITE_ALLOWED_HOSTS."
)
port_option = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 takes any free port."
)


@click.command("web")
@host_option
@port_option
@click.option("--processes", type=click.IntRange(1), help="[default: one a core, from 2 to 4]")
@click.option("--socket", "descriptor", type=int, hidden=True)
def command(host: str, port: int, processes: int | None, descriptor: int | None) -> None:
    """Run the web server alone."""
    _check_gunicorns_variables()
    if descriptor is None:
        descriptor = listen(host, port).detach()
    start_django()
    _run_gunicorn(descriptor, processes or min(max(os.cpu_count() or 1, 2), 4))


def listen(host: str, port: int) -> socket.socket:
    from django.conf import settings

    if os.name != "posix":
        raise BadInput("The server needs Linux or macOS. On Windows, use WSL or the container.")
    load_settings()
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        if not ipaddress.ip_address(address[0]).is_loopback:
            if not settings.REELSITE_ALLOWED_HOSTS:
                raise BadInput(f"To listen on {host}, set REELSITE_ALLOWED_HOSTS to the site's names.")
            if settings.DEBUG:
                raise BadInput(f"To listen on {host}, unset REELSITE_DEBUG.")
        return socket.create_server(address, family=family)
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0]
        raise BadInput(f"Cannot listen on {host}, port {port}: {cause}. See --host and --port.") from None


def _check_gunicorns_variables() -> None:
    """Gunicorn reads these as it is imported, and meets a bad one with a traceback."""
    os.environ.pop("WEB_CONCURRENCY", None)
    proxies = [
        proxy.strip() for proxy in os.environ.pop("FORWARDED_ALLOW_IPS", "").split(",") if proxy.strip()
    ]
    for proxy in proxies:
        try:
            ipaddress.ip_network("::" if proxy == "*" else proxy)
        except ValueError:
            raise BadInput(f"FORWARDED_ALLOW_IPS takes IP addresses or *, not {proxy!r}.") from None
    if proxies:
        os.environ["FORWARDED_ALLOW_IPS"] = ",".join(proxies)


def _run_gunicorn(descriptor: int, processes: int) -> None:
    from django.conf import settings
    from django.db import connection, connections
    from django.urls import get_resolver
    from gunicorn.app.base import BaseApplication

    from reelsite.wsgi import application
    from solver.engine.promises import load_search
    from solver.services.common.database import MOST_WAITING

    options = {
        "bind": f"fd://{descriptor}",
        "workers": processes,
        # Threads, so that a long import or export holds up nobody else.
        "worker_class": "gthread",
        "threads": _THREADS + (MOST_WAITING if connection.vendor == "sqlite" else 0),
        "timeout": 120,
        "post_worker_init": lambda _: load_search(),
        "control_socket_disable": True,
        "logconfig_dict": {
            **settings.LOGGING,
            "loggers": {"gunicorn.error": {"level": "WARNING", "propagate": True}},
        },
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name in options.keys() & self.cfg.settings.keys():
                self.cfg.set(name, options[name])

        def load(self) -> Any:
            return application

    # A page gives up the interpreter for each row that it reads, and an import then keeps it this long.
    sys.setswitchinterval(0.0002)
    # Before the fork: every view is loaded once, and no process inherits a connection.
    get_resolver().check()
    connections.close_all()
    Server().run()
