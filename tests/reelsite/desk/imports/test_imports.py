import errno
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from inventory import clock
from inventory.models import Plant, Reel, Site
from orders.models import Subitem
from reelsite.sheets.reading import limits
from solver.models import Event
from tests.company import fresh
from tests.reelsite.sheets.samples import ORDERS, REELS, as_bytes, workbook


@pytest.fixture
def upload(client, login):
    login("planner")

    def send(content, kind="reels", **fields):
        file = SimpleUploadedFile("week.csv", as_bytes(content))
        return client.post(reverse("sheets:import"), {"kind": kind, "file": file, **fields}, follow=True)

    return send


def filled_in(page, **changes):
    """What a browser would send back."""
    shown = {
        field.name: field.value() for field in page.context["form"] if field.value() not in (None, False)
    }
    report = page.context.get("report")
    return shown | {"fingerprint": report.fingerprint if report else ""} | changes


def submit(page, **changes):
    return page.client.post(page.request["PATH_INFO"], filled_in(page, **changes), follow=True)


def test_a_preview_changes_nothing_and_confirming_twice_imports_once(upload):
    page = upload(REELS + "R1,<b>A</b>,East,100.5 m\n")
    assert "&lt;b&gt;A" in page.text
    assert "100.5 m is taken as 100 m" in page.text
    assert (Plant.objects.count(), Site.load().unit) == (0, "")
    for _ in range(2):
        assert "1 added" in submit(page, confirm="yes").text
    assert Event.objects.get(action="file_imported").actor.username == "planner"


def test_the_proposed_unit_can_be_changed(upload):
    submit(submit(upload(REELS + "R1,A,East,304.8 m\n"), site_unit="ft"), confirm="yes")
    assert (Site.load().unit, Reel.objects.get().length) == ("ft", 1000)


def test_a_corrected_mapping_is_remembered(upload):
    header = ORDERS.replace("length", "Quantity")
    page = upload(header + "SO,1,A,900,02/03/2027\n", "orders")
    assert "may be a length or a count" in page.text
    assert "Confirm the import" not in page.text
    submit(submit(page, column_length="3", date_order="dmy"), confirm="yes")
    submit(upload(header + "SO,2,A,700,04/05/2027\n", "orders"), confirm="yes")
    assert [(item.length, item.want_date.month) for item in Subitem.objects.order_by("pk")] == [
        (900, 3),
        (700, 5),
    ]


def test_a_setting_changed_without_a_new_preview_is_not_imported(company, upload):
    page = submit(upload(REELS + "R1,A,East,900\n"), unit="m", confirm="yes")
    assert "2,952 ft" in page.text
    assert not Reel.objects.exists()


def test_a_near_name_can_be_read_as_the_known_one_from_then_on(company, upload):
    page = upload(REELS + "R1,PULP 600,East,900\n")
    token = page.context["near_names"][0]["token"]
    page = submit(page, name_shown=token, same_name=token)
    submit(page, name_shown=token, same_name=token, confirm="yes")
    submit(upload(REELS + "R2,PULP 600,East,900\n"), confirm="yes")
    assert company.cable.reels.count() == 2


def test_conflicts_wait_for_an_answer_and_each_may_have_its_own(company, upload):
    first, second, *_ = company.reel(1000), company.reel(700), company.subitem(1000), company.subitem(700)
    company.approved()
    page = upload(REELS + "R1,PULP-600,West,1000\nR2,PULP-600,West,700\n")
    assert "say what is to happen to R1 and R2" in submit(page, confirm="yes").text
    assert "Released: SO2/1" in submit(page, confirm="yes", conflicts="skip", **{"answer:R2": "apply"}).text
    assert (fresh(first).plant.name, fresh(second).plant.name) == ("East", "West")


def test_the_as_of_time_is_when_the_file_was_saved_unless_another_is_given(company, upload):
    saved = (clock.now() - timedelta(days=1)).replace(microsecond=0)
    page = upload(REELS + "R1,A,East,900\n", saved_at=int(saved.timestamp() * 1000))
    assert page.context["report"].as_of == saved
    assert submit(page, as_of="2020-01-02T03:04").context["report"].as_of.year == 2020
    assert "in the future" in submit(page, as_of="2999-01-01T00:00").text


def test_a_full_count_is_the_users_choice(company, upload):
    missing = company.reel(800)
    submit(submit(upload(REELS + "R2,PULP-600,East,900\n"), full_count="on"), confirm="yes")
    assert fresh(missing).length == 0


def test_a_sheet_can_be_chosen(upload):
    header = REELS.strip().split(",")
    page = upload(workbook(One=[header, ["R1", "A", "East", 9]], Two=[header, ["R2", "A", "East", 9]]))
    submit(submit(page, sheet="Two"), confirm="yes")
    assert Reel.objects.get().number == "R2"


def test_the_full_report_has_the_errors_that_the_page_has_no_room_for(client, upload):
    page = upload(REELS + "".join(f"R{number},A,East,long\n" for number in range(250)))
    assert page.text.count("is not a number") == 200
    report = client.get(page.request["PATH_INFO"], {"format": "csv"}).getvalue()
    assert report.count(b"is not a number") == 250


def test_a_file_that_is_too_large_or_no_table_says_so(upload, monkeypatch):
    assert "not a spreadsheet" in upload(b"%PDF-1.7").text
    monkeypatch.setattr(limits, "MAX_BYTES", 5)
    assert "the limit" in upload(REELS).text


def test_an_upload_is_its_own_users(client, login, upload):
    address = upload(REELS).request["PATH_INFO"]
    login("approver")
    assert client.get(address).status_code == 404


@pytest.mark.django_db(transaction=True)
def test_progress_is_streamed_while_rows_are_written(client, upload):
    page = upload(REELS + "".join(f"R{number},A,East,900\n" for number in range(2001)))
    sent = filled_in(page, confirm="yes")
    response = client.post(page.request["PATH_INFO"], sent, headers={"Accept": "text/event-stream"})
    assert response.getvalue() == b"0 2001\n2000 2001\n2001 2001\nend\n"
    assert Reel.objects.count() == 2001


def test_a_question_is_answered_on_the_page_and_not_asked_again(company, upload):
    content = REELS.strip() + ",Residuo\nR1,A,East,900,200\nR2,A,East,800,800\n"
    page = upload(content)
    assert "Gives R1 200 ft of A at East" in page.text
    page = submit(page)  # sending the guessed columns back is no answer
    [(_, answers)] = page.context["reading_questions"]
    page = submit(page, **{"reading:1": answers[0][0]})
    assert submit(page, afresh="yes").context["reading_questions"]
    submit(submit(upload(content), **{"reading:1": answers[0][0]}), confirm="yes")
    assert Reel.objects.get(number="R1").length == 200
    assert upload(content).context["report"].counts["unchanged"] == 2


@pytest.mark.django_db(transaction=True)
def test_a_streamed_import_that_meets_a_full_disk_says_so(client, upload, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    page = upload(REELS + "R1,A,East,900\n")
    monkeypatch.setattr("solver.services.books.importing.write_reels", full)
    sent = filled_in(page, confirm="yes")
    response = client.post(page.request["PATH_INFO"], sent, headers={"Accept": "text/event-stream"})
    assert response.getvalue().splitlines()[-1].startswith(b"failed The server's disk is full.")
    assert not Reel.objects.exists()
