"""The tags and filters that every page shares."""

from __future__ import annotations

from datetime import date, datetime
from typing import Any

from django import template
from django.core.paginator import Page
from django.forms import BaseForm, BoundField
from django.template.base import NodeList, Parser, Token
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

from reelsite.desk.templatetags.reel_bar import SYMBOLS, BarPiece, reel_bar
from solver.services.records.cut_sheets import PlannedCut

register = template.Library()

NOTHING = "–"

# A tone and a symbol, so that colour is never the only sign.
_BADGES = {
    **dict.fromkeys(("good", "approved", "done", "shipped", "cut", "available"), ("success", "✓")),
    **dict.fromkeys(("warning", "stale"), ("warning", "!")),
    **dict.fromkeys(("bad", "failed", "rejected"), ("error", "✕")),
    **dict.fromkeys(("proposed", "open"), ("info", "○")),
    **dict.fromkeys(("reserved", "pinned"), ("info", "●")),
    **dict.fromkeys(("withdrawn", "released", "returned"), ("", "↩")),
    "queued": ("", "…"),
    "solving": ("info", "↻"),
    "on_hold": ("warning", "‖"),
    "forced": ("error", SYMBOLS["forced"]),
    "late": ("warning", SYMBOLS["late"]),
    "future": ("", SYMBOLS["future"]),
    "linkup": ("", SYMBOLS["linkup"]),
}


@register.filter
def number(value: Any) -> str:
    return NOTHING if value is None or value == "" else f"{value:,}".replace("-", "−")


@register.filter
def signed(value: Any) -> str:
    return f"+{value:,}" if value and value > 0 else number(value)


@register.filter
def length_in(value: Any, unit: str) -> str:
    figure = number(value)
    return figure if figure == NOTHING else f"{figure}\N{NO-BREAK SPACE}{unit}".strip()


@register.filter(expects_localtime=True)
def day(value: date | None) -> str:
    return f"{value.day} {value:%b %Y}" if value else NOTHING


@register.filter
def moment(value: datetime | None) -> str:
    if not value:
        return NOTHING
    local = timezone.localtime(value)
    return f"{day(local)}, {local:%H:%M}"


@register.simple_tag
def badge(state: str, label: str = "") -> SafeString:
    label = label or state.replace("_", " ").capitalize()
    if state not in _BADGES:
        return format_html('<span class="badge">{}</span>', label)
    return format_html('<span class="badge {}" data-symbol="{}">{}</span>', *_BADGES[state], label)


@register.simple_tag
def lateness_badge(weeks: int) -> str:
    """Nothing for a current subitem."""
    span = f"{abs(weeks):,} week{'s' * (abs(weeks) != 1)}"
    if weeks > 0:
        return badge("late", f"{span} late")
    return badge("future", f"Due in {span}") if weeks else ""


@register.inclusion_tag("partials/field.html")
def field(bound: BoundField) -> dict[str, Any]:
    return {"field": bound}


@register.inclusion_tag("partials/fields.html")
def fields(form: BaseForm) -> dict[str, Any]:
    folded = [form[name] for name in getattr(form, "folded", ())]
    return {
        "form": form,
        "shown": [bound for bound in form.visible_fields() if bound not in folded and bound.name != "reason"],
        "folded": folded,
        "unfolded": any(bound.value() or bound.errors for bound in folded),
        "last": [bound for bound in form.visible_fields() if bound.name == "reason"],
    }


@register.inclusion_tag("partials/paging.html", takes_context=True)
def paging(context: template.Context, page: Page[Any], param: str = "page") -> dict[str, Any]:
    def address(page_number: int) -> str:
        query = context["request"].GET.copy()
        query[param] = page_number
        return f"?{query.urlencode()}"

    shown = page.paginator.get_elided_page_range(page.number, on_each_side=2, on_ends=1)
    return {
        "page": page,
        "param": param,
        "numbers": [(n, address(n) if isinstance(n, int) else "") for n in shown],
        "previous": page.has_previous() and address(page.number - 1),
        "next": page.has_next() and address(page.number + 1),
    }


@register.simple_tag(takes_context=True)
def nav_link(context: template.Context, route: str, label: str) -> str:
    address = reverse(route)
    path = context["request"].path
    here = path == address or (address != "/" and path.startswith(address))
    return format_html('<a href="{}"{}>{}</a>', address, SafeString(' aria-current="page"' * here), label)


@register.simple_tag
def cut_bar(cut: PlannedCut, unit: str) -> SafeString:
    pieces = [
        BarPiece(
            str(piece.assignment.subitem),
            piece.ship_length,
            0 if piece.takes_the_end else piece.assignment.cut,
            piece.assignment.lateness,
            piece.assignment.subitem.forced,
            linked=piece.assignment.linkup_id is not None,
        )
        for piece in cut.pieces
    ]
    return reel_bar(cut.reel.length, pieces, scrap=cut.scrap, remnant=cut.left, unit=unit)


class _Capture(template.Node):
    def __init__(self, nodes: NodeList, name: str) -> None:
        self.nodelist, self.name = nodes, name

    def render(self, context: template.Context) -> str:
        context[self.name] = self.nodelist.render(context)
        return ""


@register.tag
def capture(parser: Parser, token: Token) -> template.Node:
    """`{% capture as name %}…{% endcapture %}`, since a block cannot stand in a template twice."""
    nodes = parser.parse(("endcapture",))
    parser.delete_first_token()
    return _Capture(nodes, token.split_contents()[-1])
