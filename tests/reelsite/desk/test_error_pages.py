from django.test import Client
from django.urls import reverse
from django.views.defaults import server_error


def test_a_refusal_names_the_role_that_is_needed(client, login):
    login("viewer")
    response = client.post(reverse("run-now"))
    assert response.status_code == 403
    assert "This needs the planner role." in response.text


def test_a_missing_plan_has_a_page_with_the_navigation(client, login):
    login("viewer")
    response = client.get(reverse("plan", args=[10**30]))
    assert response.status_code == 404
    assert "There is no such page" in response.text
    assert reverse("cutting") in response.text


def test_an_expired_form_says_that_nothing_was_changed(db):
    response = Client(enforce_csrf_checks=True).post(reverse("login"))
    assert response.status_code == 403
    assert "Nothing was changed." in response.text


def test_a_request_for_another_host_is_answered_plainly(client, db):
    response = client.get("/", headers={"host": "elsewhere.invalid"})
    assert response.status_code == 400
    assert "That request could not be read" in response.text


def test_the_page_for_a_server_error_needs_no_database(rf):
    assert "Something went wrong" in server_error(rf.get("/")).text
