"""Pages that follow a run: htmx asks the same address again for the part that changes."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import patch_vary_headers


def is_poll(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers


def render_live(request: HttpRequest, page: str, context: dict[str, Any]) -> HttpResponse:
    response = render(request, f"week/{page}_live.html" if is_poll(request) else f"week/{page}.html", context)
    patch_vary_headers(response, ["HX-Request"])
    return response
