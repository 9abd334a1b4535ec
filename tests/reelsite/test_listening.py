from unittest.mock import patch

import pytest

from reelsite.cli import BadInput
from reelsite.cli.web import listen


@pytest.fixture(autouse=True)
def create_server():
    with patch("reelsite.cli.web.load_settings"), patch("socket.create_server") as create:
        yield create


@pytest.mark.parametrize("host", ["0.0.0.0", "::"])
def test_it_will_not_listen_beyond_loopback_without_allowed_hosts(create_server, host):
    with pytest.raises(BadInput, match="set REELSITE_ALLOWED_HOSTS"):
        listen(host, 0)
    create_server.assert_not_called()


def test_it_will_not_show_tracebacks_beyond_loopback(settings):
    settings.REELSITE_ALLOWED_HOSTS, settings.DEBUG = ["reels.example.com"], True
    with pytest.raises(BadInput, match="unset REELSITE_DEBUG"):
        listen("0.0.0.0", 0)


@pytest.mark.parametrize(("host", "names"), [("127.0.0.1", []), ("0.0.0.0", ["reels.example.com"])])
def test_it_listens_on_loopback_or_where_it_has_names(create_server, settings, host, names):
    settings.REELSITE_ALLOWED_HOSTS = names
    listen(host, 8123)
    assert create_server.call_args.args == ((host, 8123),)
