import ipaddress
import os
import socket
from typing import Any

import click

from reelsite.cli import BadInput
from reelsite.cli.startup import load_settings, start_django

LOOPBACK = "127.0.0.1"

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


def _run_gunicorn(descriptor: int, processes: int) -> None:
    from django.conf import settings
    from django.db import connections
    from django.urls import get_resolver
    from gunicorn.app.base import BaseApplication

    from reelsite.wsgi import application

    options = {
        "bind": f"fd://{descriptor}",
        "workers": processes,
        # Threads, so that a long import or export holds up nobody else.
        "worker_class": "gthread",
        "threads": 4,
        "timeout": 120,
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

    # Before the fork: every view is loaded once, and no process inherits a connection.
    get_resolver().check()
    connections.close_all()
    Server().run()
