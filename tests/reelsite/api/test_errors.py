import pytest
from django.db import OperationalError

from inventory.models import Plant, Reel
from solver.models import Run
from solver.services.records import stock

REEL = {"number": "007", "cable_type": "PULP-600", "plant": "East", "length": 1000}


def error_of(response, status, code):
    assert (response.status_code, response["Content-Type"]) == (status, "application/json")
    assert list(response.json()) == ["error"]
    error = response.json()["error"]
    assert list(error) == ["code", "message", "details"]
    assert error["code"] == code
    return error


@pytest.mark.parametrize("method", ["GET", "POST", "PUT", "OPTIONS"])
@pytest.mark.parametrize(
    "path", ["/api/", "/api/v2/reels/", "reels", "reels/R1/", "reels/%00/", "a%0Ab/?x=1"]
)
def test_an_unknown_address_is_a_json_404(api, method, path):
    error_of(api.send(method, path), 404, "not_found")


@pytest.mark.parametrize("id", [0, 2**31, 2**63, 10**90])
def test_an_unknown_id_is_a_404_however_large(api, id):
    assert error_of(api.send("GET", f"reels/{id}/"), 404, "not_found")["message"].endswith(f"id {id}.")


@pytest.mark.parametrize("method", ["POST", "PUT", "PATCH", "DELETE", "OPTIONS"])
@pytest.mark.parametrize("path", ["history/", "history/1/", "ledger/", "ledger/1/"])
def test_no_method_changes_history(api, method, path):
    response = api.send(method, path, {})
    error_of(response, 405, "method_not_allowed")
    assert response["Allow"] == "GET, HEAD"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b'{"name": ', "line 1 column 10"),
        (b'{"name": "\xff"}', "not valid JSON"),
        (b'{"name": NaN}', "NaN is not a number"),
        (b'{"name": "a", "name": "b"}', "given twice"),
        (b"[" * 100_000, "nested too deeply"),
        (b"9" * 5_000, "not valid JSON"),
        (b"null", "Give a JSON object"),
        (b"[]", "Give a JSON object"),
        (b'{"\\ud800": 1}', "Not known here"),
    ],
    ids=lambda value: repr(value)[:25],
)
def test_a_body_that_cannot_be_read_says_why(api, body, words):
    assert words in error_of(api.send("POST", "plants/", body, key="k"), 400, "invalid")["message"]


def test_a_body_must_be_json_of_a_known_and_limited_length(api):
    form = api.send("POST", "plants/", b"name=North", content_type="application/x-www-form-urlencoded")
    assert "Content-Type: application/json" in error_of(form, 415, "unsupported_media_type")["message"]
    error_of(api.send("POST", "plants/", b" " * (20 * 2**20 + 1)), 413, "too_large")
    error_of(api.send("POST", "runs/", **{"Transfer-Encoding": "chunked"}), 411, "length_required")
    assert not Run.objects.exists()


def test_a_large_body_with_a_byte_order_mark_is_read(api):
    body = b"\xef\xbb\xbf" + b" " * 3 * 2**20 + '{"name": "Köln"}'.encode()
    assert api.call("POST", "plants/", body, 201)["name"] == "Köln"


def test_the_answer_is_json_whatever_is_accepted(api):
    assert api.send("GET", "", Accept="text/html").json()["user"] == "administrator"


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *(("number", value) for value in (7, "", None, "a\0b", "a\n", "\ud800", "x" * 101)),
        *(("length", value) for value in ("1000", 10.5, True, 0, 1_000_001, 10**30, 1e308)),
        ("status", "empty"),
        ("reason", "\0"),
        ("lenght", 1000),
    ],
    ids=ascii,
)
def test_a_value_outside_the_schema_is_never_guessed_at(api, field, value):
    error = error_of(api.send("POST", "reels/", REEL | {field: value}), 400, "invalid")
    assert [detail["field"] for detail in error["details"]] == [field]
    assert not Reel.objects.exists()


def test_every_fault_is_listed_by_its_place(api):
    cuts = [{"reel": "R1", "pieces": [{"subitem": "a"}]}, {"pieces": [{"subitem": "b", "ship_length": 0}, 5]}]
    error = api.error(400, "POST", "cuts/", {"cuts": cuts})
    places = ["cuts[1].reel", "cuts[1].pieces[0].ship_length", "cuts[1].pieces[1]"]
    assert [detail["field"] for detail in error["details"]] == places


def test_an_unknown_name_is_a_refusal_that_names_the_field(api):
    error = error_of(api.send("POST", "reels/", REEL | {"plant": "North"}), 409, "refused")
    assert error["details"] == [{"field": "plant", "message": "There is no plant named 'North'."}]


def test_a_write_takes_no_parameters_so_none_is_silently_passed_over(api):
    assert api.error(400, "POST", "reels/?dry_run=true", REEL)["details"][0]["field"] == "dry_run"


@pytest.mark.parametrize(
    ("fault", "status", "code"), [(KeyError, 500, "server_error"), (OperationalError, 503, "unavailable")]
)
def test_a_crash_is_logged_undone_and_answered_in_the_same_shape(
    api, client, monkeypatch, caplog, fault, status, code
):
    def crash(*_, **__):
        Plant.objects.create(name="Half done")
        raise fault("a secret")

    monkeypatch.setattr(stock, "receive_reels", crash)
    client.raise_request_exception = False
    headers = {"Authorization": f"Bearer {api.secret}"}
    response = client.post("/api/v1/reels/", REEL, "application/json", headers=headers)
    assert "a secret" not in error_of(response, status, code)["message"]
    assert "a secret" in caplog.text
    assert not Plant.objects.filter(name="Half done").exists()
