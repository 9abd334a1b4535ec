"""A person at the pages of a real web process."""

import re
from html import unescape
from html.parser import HTMLParser

import requests
from django.utils.html import strip_tags

PATIENCE_SECONDS = 180


class Visitor(requests.Session):
    def __init__(self, address):
        super().__init__()
        self.address, self.trust_env = address, False
        # A kept connection may be closed by the server just as it is used again.
        self.headers["Connection"] = "close"

    def request(self, method, path, **options):
        if token := self.cookies.get("csrftoken"):
            self.headers["X-CSRFToken"] = token
        return super().request(method, self.address + path, timeout=PATIENCE_SECONDS, **options)

    def send_form(self, page, **typed):
        """The form on a page that was opened earlier, as it was filled in then."""
        filled = _FilledIn()
        filled.feed(page.text)
        return self.post(page.url.removeprefix(self.address), data=filled.values | typed)


def words(page):
    """What a page says. Anything but a proper page is a failure."""
    assert page.status_code == 200
    return re.sub(r"\s+", " ", unescape(strip_tags(page.text)))


class _FilledIn(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self._select = {}, None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "select":
            self._select = given["name"]
        elif tag == "option" and ("selected" in given or self._select not in self.values):
            self.values[self._select] = given["value"]
        elif tag == "input" and "checked" in given:
            self.values[given["name"]] = given.get("value", "on")
        elif tag == "input" and "value" in given and given.get("type") not in ("checkbox", "radio"):
            self.values[given["name"]] = given["value"]
