import re
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth import get_user
from django.db.models import F
from django.urls import reverse

from tests.company import PASSWORD, fresh, make_user

NEW_PASSWORD = {"new_password1": "drum and spindle", "new_password2": "drum and spindle"}


@pytest.fixture
def user(db):
    user = make_user("viewer")
    user.email = "viewer@example.com"
    user.save()
    return user


def log_in(client, password, username="viewer", **fields):
    return client.post(reverse("login"), {"username": username, "password": password, **fields})


def lock_out(client):
    return [log_in(client, "a guess").status_code for _ in range(5)]


def test_five_wrong_passwords_lock_that_login_for_a_quarter_of_an_hour(client, user):
    assert lock_out(client) == [200, 200, 200, 200, 429]
    assert "locked for 15 minutes" in log_in(client, PASSWORD).text
    assert not get_user(client).is_authenticated
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert log_in(client, PASSWORD).status_code == 302


def test_one_persons_lockout_spares_a_colleague_at_the_same_address(client, user):
    lock_out(client)
    assert log_in(client, PASSWORD, make_user("planner").username).status_code == 302


def test_a_wrong_password_is_not_stored(client, user):
    log_in(client, "nearly the password")
    assert "nearly" not in str(AccessAttempt.objects.values().get())


@pytest.mark.parametrize("username", ["x" * 1000, "nul\0", "", "<script>"])
def test_an_impossible_username_is_just_a_failed_login(client, user, username):
    page = log_in(client, PASSWORD, username)
    assert page.status_code == 200
    assert "<script>" not in page.text


@pytest.mark.parametrize(("wanted", "reached"), [("/runs/", "/runs/"), ("https://example.com/", "/")])
def test_a_login_leads_only_to_this_site(client, user, wanted, reached):
    assert log_in(client, PASSWORD, next=wanted).url == reached


def test_a_password_is_changed_given_the_old_one_and_a_sound_new_one(client, user):
    log_in(client, PASSWORD)
    address = reverse("password_change")
    weak = {"new_password1": "password123", "new_password2": "password123"}
    assert "too common" in client.post(address, {"old_password": PASSWORD, **weak}).text
    assert "incorrectly" in client.post(address, {"old_password": "a guess", **NEW_PASSWORD}).text
    changed = client.post(address, {"old_password": PASSWORD, **NEW_PASSWORD}, follow=True)
    assert "Your password is changed" in changed.text
    assert fresh(user).check_password("drum and spindle")


def test_a_reset_link_points_at_this_site_works_once_and_lifts_a_lockout(client, user, settings, mailoutbox):
    settings.EMAIL_HOST, settings.REELSITE_URL = "127.0.0.1", "https://reels.example.com"
    lock_out(client)
    client.post(reverse("password_reset"), {"email": user.email}, headers={"Host": "localhost:9"})
    link = re.search(r"https://reels\.example\.com(/\S+)", mailoutbox[0].body)[1]
    client.post(client.get(link).url, NEW_PASSWORD)
    assert "has been used" in client.get(link, follow=True).text
    assert log_in(client, "drum and spindle").status_code == 302


def test_a_reset_does_not_tell_which_addresses_have_accounts(client, user, settings, mailoutbox):
    settings.EMAIL_HOST = "127.0.0.1"
    for address in (user.email, "nobody@example.com"):
        assert (
            "If that address" in client.post(reverse("password_reset"), {"email": address}, follow=True).text
        )
    assert len(mailoutbox) == 1


def test_without_a_mail_server_the_reset_page_says_whom_to_ask(client, user, mailoutbox):
    assert "Ask an administrator" in client.post(reverse("password_reset"), {"email": user.email}).text
    assert mailoutbox == []


@pytest.mark.parametrize("address", ["/accounts/login/", "/", "/admin/", "/api/v1/docs/", "/no-such-page/"])
def test_every_kind_of_page_forbids_inline_and_foreign_code(client, login, address):
    login("administrator")
    policy = client.get(address).headers["Content-Security-Policy"]
    assert {"default-src 'self'", "object-src 'none'", "frame-ancestors 'none'"} <= set(policy.split("; "))
    assert "unsafe" not in policy
