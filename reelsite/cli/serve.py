"""`reelsite serve`: a whole site on one machine, set up on first use."""

from __future__ import annotations

import os
import secrets
import signal
import socket
import time
from collections.abc import Callable
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from threading import Event, Thread

import click

from reelsite.cli.startup import set_up_lock, start_django
from reelsite.cli.web import LOOPBACK, host_option, listen, port_option

_ADMINISTRATOR = "admin"
_WATCH_SECONDS = 0.2
# A worker waits for its broker for ever, and the address must be printed all the same.
_PATIENCE_SECONDS = 30


@click.command("serve")
@host_option
@port_option
def command(host: str, port: int) -> None:
    """Set up what is missing, and run the web server, a worker and beat until Ctrl-C."""
    serve(port, host)


def serve(
    port: int,
    host: str = LOOPBACK,
    *,
    prepare: Callable[[], object] = lambda: None,
    when_ready: Callable[[], object] = lambda: None,
    new_password: bool = False,
) -> None:
    """`prepare` runs once the database is migrated; `when_ready` in a thread, once pages are served."""
    listener = listen(host, port)
    start_django(migrate=True)
    with set_up_lock():
        prepare()
    from reelsite.supervisor import Supervisor

    os.environ["REELSITE_URL"] = address = _address(listener)
    stopping = _stop_on_signals()
    children = Supervisor()
    try:
        children.start("web", f"--socket={listener.fileno()}", pass_fds=[listener.fileno()])
        children.start("worker")
        children.start("beat")
        ready, deadline = False, time.monotonic() + _PATIENCE_SECONDS
        while not stopping.wait(_WATCH_SECONDS):
            if ended := children.ended():
                raise click.ClickException(f"The {ended[0]} process has ended, so Reelsite stops.")
            if not ready and (ready := _others_are_up(deadline) and _answers(listener)):
                with set_up_lock():
                    login = _login(new_password)
                click.echo("\n".join([f"Reelsite is at {address}/", *login, "Ctrl-C stops it."]))
                Thread(target=when_ready, daemon=True).start()
    finally:
        children.stop()
        listener.close()


def _stop_on_signals() -> Event:
    stopping = Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # Under nohup a hang-up stays ignored.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            # From a thread: the handler may have interrupted `wait` while it held the event's lock.
            signal.signal(number, lambda *_: Thread(target=stopping.set).start())
    return stopping


def _address(listener: socket.socket) -> str:
    from django.conf import settings

    if os.environ.get("REELSITE_URL") or settings.SECURE_SSL_REDIRECT:
        return settings.REELSITE_URL
    host, port = listener.getsockname()[:2]
    names = [name for name in settings.REELSITE_ALLOWED_HOSTS if name[0] not in "*."]
    return f"http://{names[0] if names else f'[{host}]' if ':' in host else host}:{port}"


def _others_are_up(deadline: float) -> bool:
    """Or the first page would warn that no worker is alive."""
    from solver.services.running.liveness import silent

    return time.monotonic() > deadline or not silent()


def _answers(listener: socket.socket) -> bool:
    host, port = listener.getsockname()[:2]
    with closing(HTTPConnection(host, port, timeout=1)) as web:
        try:
            web.request("GET", "/accounts/login/", headers={"Host": "localhost"})
            web.getresponse().read()
        except (OSError, HTTPException):
            return False
    return True


def _login(new_password: bool) -> list[str]:
    """Make the first administrator. The password is shown this once and stored only as a hash."""
    from django.contrib.auth.models import User

    from solver.roles import Role
    from solver.services.setup.access import save_user

    if User.objects.exclude(password__startswith="!").exclude(password="").exists() and not new_password:
        return []
    password = secrets.token_hex(8)
    user = User.objects.filter(username=_ADMINISTRATOR).first() or User(username=_ADMINISTRATOR)
    user.is_active = user.is_staff = user.is_superuser = True
    user.set_password(password)
    save_user(user, Role.ADMINISTRATOR, actor=None)
    return [f"Username: {user.username}", f"Password: {password}"]
