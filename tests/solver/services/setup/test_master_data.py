import pytest
from django.contrib.auth.models import User

from inventory.models import Plant
from orders.models import SubitemClass
from solver.models import Event
from solver.services.common.errors import Refusal
from solver.services.setup import master_data


def test_each_real_change_is_recorded_with_its_user_and_reason(db):
    user = User.objects.create(username="keeper")
    plant = master_data.save(Plant(name="North"), actor=user, reason="Opened")
    master_data.save(plant, {"name": "North"}, actor=user)
    master_data.save(plant, {"name": "South"}, actor=None)
    master_data.delete(plant, actor=user)
    assert list(Event.objects.order_by("pk").values_list("summary", "actor", "reason")) == [
        ("Plant North added.", user.pk, "Opened"),
        ("Plant South changed.", None, ""),
        ("Plant South deleted.", user.pk, ""),
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (Plant(name="two\nlines"), "line break"),
        (
            SubitemClass(name="thick", tolerance=0, cut_allowance=51),
            "at least one cut of class thick, 102 ft",
        ),
    ],
)
def test_a_bad_row_is_refused_and_not_stored(company, row, cause):
    company.reel(1000)
    with pytest.raises(Refusal, match=cause):
        master_data.save(row, actor=None)
    assert not type(row).objects.filter(name=row.name).exists()


def test_a_row_in_use_is_not_deleted(company):
    with pytest.raises(Refusal, match=r"is in use .*reels"):
        master_data.delete(company.reel(1000).plant, actor=None)
