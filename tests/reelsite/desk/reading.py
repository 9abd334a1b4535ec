"""Reading pages as a person would."""

import re
from html import unescape

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.html import strip_tags


def words(response):
    assert response.status_code == 200
    return " ".join(unescape(strip_tags(re.sub("<(t[dh]|d[dt]|small)", r" <\1", response.text))).split())


def read(client, route, *args, **query):
    return words(client.get(reverse(route, args=args), query))


def press(client, route, *args, **fields):
    """Send a form, and read the page that it leads to."""
    return words(client.post(reverse(route, args=args), fields, follow=True))


def queries(client, route, *args):
    with CaptureQueriesContext(connection) as captured:
        read(client, route, *args)
    return len(captured)
