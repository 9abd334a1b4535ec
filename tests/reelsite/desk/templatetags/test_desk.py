from datetime import UTC, datetime

import pytest
from django import forms
from django.core.paginator import Paginator
from django.template import Context, Template
from django.utils import timezone


def render(source, **context):
    return Template("{% load desk %}" + source).render(Context(context))


@pytest.mark.parametrize(
    ("source", "value", "shown"),
    [
        ("x|number", 1250, "1,250"),
        ("x|number", 0, "0"),
        ("x|number", None, "–"),
        ("x|signed", 12, "+12"),
        ("x|signed", -1200, "−1,200"),
        ("x|length_in:'ft'", 1250, "1,250\N{NO-BREAK SPACE}ft"),
        ("x|length_in:'ft'", None, "–"),
    ],
)
def test_figures(source, value, shown):
    assert render("{{ " + source + " }}", x=value) == shown


def test_dates_and_times_are_the_sites_own():
    with timezone.override("America/Chicago"):
        shown = render("{{ x|day }}; {{ x|moment }}", x=datetime(2027, 1, 5, 2, 30, tzinfo=UTC))
    assert shown == "4 Jan 2027; 4 Jan 2027, 20:30"


def test_a_badge_has_a_symbol_and_a_word():
    assert render("{% badge 'on_hold' %}") == '<span class="badge warning" data-symbol="‖">On hold</span>'


def test_captured_text_is_escaped_once():
    shown = render("{% capture as words %}{{ x }}{% endcapture %}{% badge 'new' words %}", x="<&>")
    assert shown == '<span class="badge">&lt;&amp;&gt;</span>'


def test_paging_keeps_the_query(rf):
    page = Paginator(range(120), 50).page(2)
    shown = render("{% paging page %}", page=page, request=rf.get("/", {"q": "a&b", "page": 2}))
    assert "51–100 of 120" in shown
    assert 'href="?q=a%26b&amp;page=3" rel="next"' in shown


def test_a_field_is_tied_to_its_label_help_and_error():
    class Form(forms.Form):
        length = forms.IntegerField(help_text="As measured.")

    shown = render("{% fields form %}", form=Form({"length": "long"}))
    assert '<label for="id_length">' in shown
    assert 'aria-describedby="id_length_helptext id_length_error"' in shown
    assert 'id="id_length_helptext">As measured.' in shown
    assert 'id="id_length_error"><li>Enter a whole number.' in shown
