"""The API's two pages: tokens, and the reference."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from reelsite.api import tokens
from reelsite.api.models import Token
from reelsite.desk.lists import page_of
from reelsite.desk.service_calls import actor, refusals_as_messages, refusals_on
from solver.roles import Role, has_role, requires


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it, such as “ERP nightly export”.")
    role = forms.ChoiceField(help_text="The most that it may do. Choose the lowest that is enough.")

    def __init__(self, user: User, data: Any = None) -> None:
        super().__init__(data)
        held = [(role.value, role.group_name) for role in Role if has_role(user, role)]
        self.fields["role"].choices = held  # type: ignore[attr-defined]


@requires(Role.VIEWER)
@require_http_methods(["GET", "HEAD", "POST"])
@never_cache
def token_list(request: HttpRequest) -> HttpResponse:
    user, secret = actor(request), None
    form = TokenForm(user, request.POST if request.method == "POST" else None)
    if form.is_valid():
        # Shown in this answer, with no redirect: a message would put the secret in a cookie or the session.
        with refusals_on(form):
            secret = tokens.issue(user, **form.cleaned_data)
            form = TokenForm(user)
    live = _manageable(user).filter(revoked_at=None).order_by("-pk")
    address = request.build_absolute_uri(reverse("api:caller"))
    context = {"form": form, "secret": secret, "address": address, "page": page_of(request, live)}
    return render(request, "api/tokens.html", context)


@requires(Role.VIEWER)
@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(_manageable(actor(request)), pk=pk)
    with refusals_as_messages(request):
        tokens.revoke(token, actor=actor(request))
        messages.success(request, f"The token {token} no longer works.")
    return redirect("api:tokens")


@requires(Role.VIEWER)
@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html")


def _manageable(user: User) -> QuerySet[Token]:
    everyone = Token.objects.select_related("user")
    return everyone if has_role(user, Role.ADMINISTRATOR) else everyone.filter(user=user)
