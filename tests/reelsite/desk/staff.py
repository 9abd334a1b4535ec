"""A person at a browser with no scripts: they see a page's text, and send only what its forms hold."""

from collections import defaultdict
from html.parser import HTMLParser
from urllib.parse import urlencode, urljoin

from django.urls import reverse


class Staff:
    def __init__(self, client):
        self.client = client

    def open(self, route, row=None, **query):
        address = reverse(route, args=[row.pk] if row else [])
        return Page(self.client, self.client.get(f"{address}?{urlencode(query)}"))


class Page(HTMLParser):
    def __init__(self, client, response):
        super().__init__()
        assert response.status_code == 200
        self.client, self.html = client, response.content.decode()
        self.path, self.query = response.request["PATH_INFO"], response.request.get("QUERY_STRING", "")
        self._words, self._forms, self._controls, self._open = [], {}, [], defaultdict(lambda: None)
        self.feed(self.html)
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        element = dict(attributes) | {"tag": tag, "words": ""}
        self._open[tag] = element
        if tag == "form":
            self._forms[element.setdefault("id", len(self._forms))] = element
        elif tag in ("input", "select", "button", "a"):
            element.setdefault("form", (self._open["form"] or {}).get("id"))
            self._controls.append(element)
        elif tag == "option" and ("selected" in element or "value" not in self._open["select"]):
            self._open["select"]["value"] = element["value"]

    def handle_endtag(self, tag):
        self._open[tag] = None
        self._words.append(" " * (tag in ("td", "th", "dt", "dd", "div")))

    def handle_data(self, words):
        self._words.append(words)
        for element in filter(None, (self._open["button"], self._open["a"])):
            element["words"] += words

    def __repr__(self):
        return self.text

    def __contains__(self, words):
        return words in self.text

    def _named(self, tag, name):
        return [c for c in self._controls if c["tag"] == tag and name in (c["words"], c.get("aria-label"))]

    def offers(self, name):
        return bool(self._named("a", name) or self._named("button", name))

    def address_of(self, name):
        return urljoin(self.path, self._named("a", name)[-1]["href"])

    def follow(self, name):
        return Page(self.client, self.client.get(self.address_of(name)))

    def value(self, name):
        return next(control.get("value") for control in self._controls if control.get("name") == name)

    def press(self, name, tick=(), **typed):
        """`tick` names check boxes by their labels. None unticks one."""
        [button] = self._named("button", name)
        sent = defaultdict(list)
        for control in self._controls:
            if control["form"] == button["form"] and "name" in control and self._sends(control, button, tick):
                blank = "on" if control.get("type") == "checkbox" else ""
                sent[control["name"]].append(control.get("value", blank))
        data = {name: value for name, value in (sent | typed).items() if value is not None}
        action = self._forms[button["form"]].get("action", f"{self.path}?{self.query}")
        return Page(self.client, self.client.post(action, data, follow=True))

    @staticmethod
    def _sends(control, button, tick):
        if control.get("type") == "checkbox":
            return "checked" in control or control.get("aria-label") in tick
        return control["tag"] != "button" or control is button
