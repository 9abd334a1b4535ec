"""Logging in and out, and changing or resetting a password."""

from typing import Any

from axes.utils import reset as forget_failed_logins
from django.conf import settings
from django.contrib.auth import views
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpResponse
from django.urls import path, reverse_lazy


class PasswordChange(SuccessMessageMixin, views.PasswordChangeView):
    template_name = "registration/change_password.html"
    success_url = "/"
    success_message = "Your password is changed."


class PasswordReset(SuccessMessageMixin, views.PasswordResetView):
    template_name = "registration/ask_for_reset.html"
    subject_template_name = "mail/reset_subject.txt"
    email_template_name = "mail/reset.txt"
    success_url = reverse_lazy("login")
    success_message = "If that address belongs to an account, a link to set a new password is on its way."

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(sends_mail=bool(settings.EMAIL_HOST), **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        if not settings.EMAIL_HOST:
            return self.form_invalid(form)
        # From the settings, since the request's Host header is the sender's to choose.
        self.extra_email_context = {"site_url": settings.REELSITE_URL}
        return super().form_valid(form)


class PasswordResetConfirm(SuccessMessageMixin, views.PasswordResetConfirmView):
    template_name = "registration/set_password.html"
    success_url = reverse_lazy("login")
    success_message = "Your password is set. Log in with it."

    def form_valid(self, form: Any) -> HttpResponse:
        forget_failed_logins(username=form.user.get_username())
        return super().form_valid(form)


urlpatterns = [
    path("accounts/login/", views.LoginView.as_view(), name="login"),
    path("accounts/logout/", views.LogoutView.as_view(), name="logout"),
    path("accounts/password/", PasswordChange.as_view(), name="password_change"),
    path("accounts/reset/", PasswordReset.as_view(), name="password_reset"),
    path("accounts/reset/<uidb64>/<token>/", PasswordResetConfirm.as_view(), name="password_reset_confirm"),
]
