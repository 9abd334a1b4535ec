"""The views that send a user to the provider, and log them in on their return."""

from collections.abc import Callable
from datetime import timedelta
from functools import wraps

from django.conf import settings
from django.contrib import auth, messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from reelsite.sign_on import accounts, provider
from solver.services.common.errors import Refusal

View = Callable[[HttpRequest], HttpResponse]

# The provider is asked only at a login, so this is how long a removed group can go unnoticed.
LOGIN_LASTS = timedelta(hours=12)
_NEXT = "sign_on_next"


def _step(view: View) -> View:
    @never_cache
    @require_GET
    @wraps(view)
    def guarded(request: HttpRequest) -> HttpResponse:
        if not settings.REELSITE_OIDC_ISSUER:
            raise Http404
        try:
            return view(request)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect("login")

    return guarded


@_step
def start(request: HttpRequest) -> HttpResponse:
    response = provider.send_to_provider(request)
    wanted = request.GET.get(auth.REDIRECT_FIELD_NAME, "")
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, allowed_hosts=None)
    request.session[_NEXT] = wanted if is_ours else settings.LOGIN_REDIRECT_URL
    return response


@_step
def finish(request: HttpRequest) -> HttpResponse:
    user = accounts.account_of(provider.person_returning(request))
    wanted = request.session.pop(_NEXT, settings.LOGIN_REDIRECT_URL)
    auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
    request.session.set_expiry(LOGIN_LASTS)
    return redirect(wanted)


urlpatterns = [
    path("accounts/sign-on/", start, name="sign-on"),
    path("accounts/sign-on/return/", finish, name="sign-on-return"),
]
