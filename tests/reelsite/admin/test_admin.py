from datetime import UTC, datetime

import pytest
from django.contrib import admin
from django.contrib.auth.models import User
from django.urls import reverse

from inventory import clock
from inventory.models import CableType, LedgerEntry, Plant, Reel, Site
from orders.models import Order, Subitem, SubitemClass
from solver.models import Event, Plan, Run, RunSettings
from solver.roles import Role, may_reserve
from solver.services.records import stock
from solver.services.reports.consistency import audit
from solver.services.setup.access import role_of, save_user
from tests.company import fresh, make_user

NO_ROWS = {"TOTAL_FORMS": 0, "INITIAL_FORMS": 0}


@pytest.fixture
def boss(login, company):
    return login("administrator")


def url(model, view, *args):
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{view}", args=args)


def inline(prefix, **fields):
    return {f"{prefix}-{name}": value for name, value in (NO_ROWS | fields).items()}


def opened(client, row):
    """What the row's form would send if it were saved as it stands."""
    page = client.get(url(type(row), "change", row.pk))
    data = {}
    for field in page.context["adminform"].form:
        if field.name not in page.context["adminform"].readonly_fields:
            value = "" if field.value() is None else field.value()
            data |= {field.html_name: value, field.html_initial_name: value}
    for rows in page.context["inline_admin_formsets"]:
        data |= inline(rows.formset.prefix)
    return data


def save(client, row, shown=None, **changes):
    return client.post(url(type(row), "change", row.pk), (shown or opened(client, row)) | changes)


def errors(response):
    return " ".join(str(message) for messages in response.context["errors"] for message in messages)


def test_every_screen_opens_and_can_be_searched(client, boss, company):
    company.reel(3000), company.subitem(900, linkup="L1"), company.subitem(9000)
    company.approved()
    for model in admin.site._registry:
        pages = [url(model, "changelist") + "?q=R1"]
        if row := model._default_manager.first():
            pages += [url(model, "change", row.pk), url(model, "history", row.pk)]
        for page in pages:
            assert client.get(page, follow=True).status_code == 200, page


@pytest.mark.parametrize(("text", "found"), [("acme w", ["SO1"]), (" so2 ", ["SO2"]), ("", ["SO2", "SO1"])])
def test_orders_are_searched_by_number_or_customer(client, boss, company, text, found):
    company.subitem(900, customer="Acme Works"), company.subitem(900)
    page = client.get(url(Order, "changelist"), {"q": text})
    assert [order.number for order in page.context["cl"].result_list] == found


@pytest.mark.parametrize("model", [LedgerEntry, Event, Plan, Run])
def test_history_cannot_be_added_to_changed_or_deleted_even_by_a_superuser(client, company, model):
    client.force_login(User.objects.create_superuser("root"), "django.contrib.auth.backends.ModelBackend")
    company.reel(3000), company.subitem(900)
    company.approved()
    pk = model.objects.first().pk
    for page in [url(model, "add"), url(model, "change", pk), url(model, "delete", pk)]:
        assert client.post(page, {"post": "yes"}).status_code == 403


def test_a_reel_added_and_changed_here_has_a_ledger(client, boss, company):
    new = {"number": "A1", "cable_type": company.cable.pk, "plant": company.east.pk, "length": 1000}
    assert client.post(url(Reel, "add"), new).status_code == 302
    reel = Reel.objects.get()
    refused = save(client, reel, length=900)
    assert "Give a reason" in errors(refused)
    assert refused.context["adminform"].form["length"].value() == "900"
    save(client, reel, length=900, plant=company.west.pk, reason="Counted")
    assert [(row.change, row.actor) for row in reel.ledger.order_by("pk")] == [
        (change, boss) for change in (1000, -100, -900, 900)
    ]
    assert audit() == []


def test_a_form_left_open_does_not_put_back_an_old_length(client, boss, company):
    reel = company.reel(1000)
    shown = opened(client, reel)
    stock.adjust_reels({reel: 400}, actor=None, reason="Counted")
    save(client, reel, shown, location="Bay 2")
    assert (fresh(reel).length, fresh(reel).location) == (400, "Bay 2")


def test_what_is_reserved_is_read_only(client, boss, company):
    reel, subitem = company.reel(1000), company.subitem(900, linkup="L1")
    before_approval = opened(client, reel)
    company.approved()
    assert "length" not in opened(client, reel)
    assert "length" not in opened(client, subitem)
    assert "now reserved" in errors(save(client, reel, before_approval, length=5, reason="Counted"))
    save(client, subitem, forced="on")
    assert (fresh(subitem).status, fresh(subitem).forced) == ("reserved", True)


def test_an_order_is_entered_with_its_subitems_or_not_at_all(client, boss, company):
    line = {"line": "1", "piece": 1, "cable_type": company.cable.pk, "length": 900, "want_date": "2027-03-01"}
    row = {f"0-{name}": value for name, value in (line | {"linkup_label": "L1"}).items()}
    order = {"number": "SO-1", "customer": "Acme"} | inline("subitems", TOTAL_FORMS=1, **row)
    refused = client.post(url(Order, "add"), order | {"subitems-0-piece": 0})
    assert ("from 1 to 2,000 pieces" in errors(refused), Order.objects.count()) == (True, 0)
    assert client.post(url(Order, "add"), order).status_code == 302
    subitem = Subitem.objects.get()
    assert (subitem.label, subitem.linkup.label, subitem.events.get().actor) == ("SO-1/1", "L1", boss)
    save(client, subitem, length=950, linkup_label="")
    assert (fresh(subitem).length, fresh(subitem).linkup) == (950, None)


def test_a_scrap_limit_below_a_cut_is_refused_wherever_the_two_are_set(client, boss, company):
    assert "one cut of class standard, 6 ft" in errors(save(client, company.cable, scrap_limit=5))
    assert "one cut of class standard, 120 ft" in errors(save(client, Site.load(), cut_allowance=60))
    wide = {"name": "wide", "tolerance": 0, "cut_allowance": 51}
    assert "PULP-600, 100 ft" in errors(client.post(url(SubitemClass, "add"), wide))
    assert CableType.objects.get().scrap_limit is None


def test_a_change_to_master_data_shows_in_its_history_and_in_the_trail(client, boss, company):
    save(client, company.cable, description="<b>Pulp</b>")
    assert "&lt;b&gt;Pulp" in client.get(url(CableType, "history", company.cable.pk)).text
    event = Event.objects.latest("pk")
    assert (event.actor, event.after) == (boss, {"description": "<b>Pulp</b>"})


def test_only_a_plant_that_nothing_uses_can_be_deleted(client, boss, company):
    company.reel(1000)
    refused = client.post(url(Plant, "delete", company.east.pk), {"post": "yes"})
    assert refused.context["protected"] == ["ledger", "reels"]
    client.post(url(Plant, "delete", company.west.pk), {"post": "yes"})
    assert list(Plant.objects.all()) == [company.east]


def test_the_unit_cannot_be_edited_once_a_length_is_stored(client, boss, company):
    assert "unit" in opened(client, Site.load())
    company.reel(1000)
    save(client, Site.load(), unit="m")
    assert Site.load().unit == "ft"


def test_goals_are_stored_in_the_order_sent(client, boss):
    save(client, RunSettings.load(), policy=["waste", "service"])
    assert RunSettings.load().policy == ["waste", "service"]
    assert "Tick at least one goal" in errors(save(client, RunSettings.load(), policy=[]))


def test_no_run_is_owed_for_a_time_before_the_schedule_was_changed(client, boss):
    since, later = RunSettings.load().scheduled_since, datetime(2040, 1, 4, 9, 30, tzinfo=UTC)
    with clock.set_to(later):
        save(client, RunSettings.load(), seconds=5)
        assert RunSettings.load().scheduled_since == since
        save(client, RunSettings.load(), weekday=1)
    assert RunSettings.load().scheduled_since == later


def test_users_get_one_role_and_each_change_is_in_the_trail(client, boss):
    passwords = dict.fromkeys(["password1", "password2"], "three reels of pulp")
    client.post(url(User, "add"), {"username": "dock", "role": "planner", **passwords})
    user = User.objects.get(username="dock")
    assert (role_of(user), user.check_password("three reels of pulp")) == ("planner", True)
    save(client, user, role="viewer")
    client.post(reverse("admin:auth_user_password_change", args=[user.pk]), passwords)
    events = Event.objects.filter(action="access_changed", actor=boss).order_by("pk")
    assert [(event.before, event.summary) for event in events] == [
        (None, "User dock added."),
        ({"role": "planner"}, "User dock changed."),
        (None, "The password of dock was set."),
    ]


def test_the_right_to_reserve_is_granted_beside_a_role_and_outlasts_a_change_of_role(client, boss):
    seller = make_user("viewer")
    assert [may_reserve(make_user(role)) for role in ("viewer", "planner", "approver")] == [
        False,
        False,
        True,
    ]
    save(client, seller, may_reserve="on")
    assert Event.objects.filter(action="access_changed").latest("pk").after == {"may_reserve": True}
    save_user(fresh(seller), Role.PLANNER, actor=None)
    assert may_reserve(fresh(seller))
    save_user(fresh(seller), None, actor=None)
    assert not may_reserve(fresh(seller))


def test_an_administrator_cannot_lock_themselves_out_or_delete_a_user(client, boss):
    assert "your own access" in errors(save(client, boss, role="viewer"))
    assert role_of(fresh(boss)) == "administrator"
    assert client.post(url(User, "delete", make_user("viewer").pk), {"post": "yes"}).status_code == 403


def test_a_cutter_is_given_plants_and_loses_them_with_the_role(client, login, company):
    login("administrator")
    secret = "a long enough secret"
    form = {"username": "ben", "password1": secret, "password2": secret, "role": "cutter"}
    assert "at least one plant" in client.post("/admin/auth/user/add/", form).text
    client.post("/admin/auth/user/add/", form | {"plants": [company.west.pk]})
    ben = company.west.cutters.get().user
    assert [group.name for group in ben.groups.all()] == ["Cutter"]
    client.post(f"/admin/auth/user/{ben.pk}/change/", form | {"role": "viewer", "plants": [company.west.pk]})
    assert not company.west.cutters.exists()
