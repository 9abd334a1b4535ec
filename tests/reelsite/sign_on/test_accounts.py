import pytest
from django.contrib.auth.models import User

from reelsite.api import tokens
from reelsite.sign_on.accounts import account_of
from reelsite.sign_on.provider import Person
from solver.services.common.errors import Refusal
from solver.services.setup.access import role_of, save_user, was_granted_reserving
from tests.company import make_user

ADDRESS = "pat@example.com"


@pytest.fixture(autouse=True)
def _roles(db, settings):
    settings.REELSITE_OIDC_ROLES = [("viewer", "Staff"), ("approver", "Leads"), ("administrator", "IT")]


def sign_on(sub="s-1", groups=("Staff",), iss="https://id.example.com", **claims):
    return account_of(Person.from_claims({"iss": iss, "sub": sub, "groups": list(groups), **claims}))


def local(role, name="pat"):
    user = make_user(role, name)
    User.objects.filter(pk=user.pk).update(email=ADDRESS)
    return user


def test_the_highest_role_counts_and_follows_the_groups():
    user = sign_on(groups=["Leads", "Staff", "Canteen"])
    assert (role_of(user), user.has_usable_password()) == ("approver", False)
    assert sign_on(preferred_username="married") == user
    assert role_of(user) == "viewer"
    with pytest.raises(Refusal, match="no group"):
        sign_on(groups=["staff"])
    assert role_of(user) is None


def test_the_right_to_reserve_follows_a_group_only_if_one_is_mapped(settings):
    user = sign_on()
    save_user(user, role_of(user), actor=None, may_reserve=True)
    assert was_granted_reserving(sign_on())
    settings.REELSITE_OIDC_ROLES += [("reserve", "Sales")]
    assert not was_granted_reserving(sign_on())
    assert was_granted_reserving(sign_on(groups=["Staff", "Sales"]))


@pytest.mark.parametrize("verified", [False, None, "false", "no"])
def test_neither_a_name_nor_an_unverified_address_takes_an_account_over(verified):
    owner = local("planner")
    newcomer = sign_on(preferred_username="PAT", email=ADDRESS, email_verified=verified)
    assert (newcomer.username, newcomer.email) == ("PAT-2", "")
    assert role_of(owner) == "planner"


def test_a_verified_address_joins_its_account_once_and_ends_its_password():
    owner = local("planner")
    joined = sign_on(email=ADDRESS.upper(), email_verified=True)
    assert (joined, role_of(joined), joined.has_usable_password()) == (owner, "viewer", False)
    assert sign_on("the next holder of that address", email=ADDRESS, email_verified=True) != owner


@pytest.mark.parametrize("roles", [["administrator"], ["viewer", "planner"]], ids=["administrator", "shared"])
def test_an_administrators_or_a_shared_address_joins_nothing(roles):
    owners = [local(role, role) for role in roles]
    assert sign_on(email=ADDRESS, email_verified=True) not in owners
    assert all(User.objects.get(pk=owner.pk).has_usable_password() for owner in owners)


def test_the_same_subject_at_another_provider_is_someone_else():
    assert sign_on() != sign_on(iss="https://other.example.com")


def test_an_account_that_is_switched_off_stays_off():
    User.objects.filter(pk=sign_on().pk).update(is_active=False)
    with pytest.raises(Refusal, match="switched off"):
        sign_on()


@pytest.mark.parametrize(
    ("given", "name"), [("admin", "admin-2"), ("<b>Zoë\0 K</b>", "b-Zoë-K-b"), (7, "user")]
)
def test_any_name_becomes_a_valid_username(given, name):
    assert sign_on(preferred_username=given).username == name


@pytest.mark.parametrize(
    ("claim", "claims"),
    [
        ("groups", {"groups": "Staff"}),
        ("realm_access.roles", {"realm_access": {"roles": ["Staff", {}]}}),
        ("https://example.com/groups", {"https://example.com/groups": ["Staff"]}),
    ],
)
def test_groups_are_found_where_providers_put_them(settings, claim, claims):
    settings.REELSITE_OIDC_GROUPS_CLAIM = claim
    assert Person.from_claims({"iss": "i", "sub": "s", **claims}).groups == {"Staff"}


def test_a_site_without_single_sign_on_does_not_show_it(client):
    assert "company account" not in client.get("/accounts/login/").text
    assert client.get("/accounts/sign-on/").status_code == 404


def saved_in_the_admin(client, user, **changes):
    address = f"/admin/auth/user/{user.pk}/change/"
    shown = client.get(address).context["adminform"].form.initial
    form = {"username": user.username, "role": shown["role"], "is_active": True} | changes
    assert client.post(address, form).status_code == 302
    return User.objects.get(pk=user.pk)


def test_a_token_loses_its_role_with_the_group_and_an_edit_does_not_give_it_back(client, login):
    user = sign_on(groups=["Leads"])
    token = {"Authorization": f"Bearer {tokens.issue(user, 'ERP', 'approver')}"}
    sign_on(groups=["Staff"])
    assert client.get("/api/v1/", headers=token).json()["role"] == "viewer"
    with pytest.raises(Refusal):
        sign_on(groups=[])
    login("administrator")
    assert saved_in_the_admin(client, user, email=ADDRESS).email == ADDRESS
    assert client.get("/api/v1/", headers=token).status_code == 403


def test_a_cutter_who_has_no_plant_yet_can_be_switched_off(client, login, settings):
    settings.REELSITE_OIDC_ROLES += [("cutter", "Floor")]
    user = sign_on(groups=["Floor"])
    login("administrator")
    user = saved_in_the_admin(client, user, is_active=False)
    assert (role_of(user), user.is_active) == ("cutter", False)
