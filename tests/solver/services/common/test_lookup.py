import pytest

from inventory.models import Plant
from solver.services.common.lookup import by_name


@pytest.mark.parametrize(("stored", "asked"), [("East", "EAST"), ("KÖLN", "köln"), ("Łódź", "ŁÓDŹ")])
def test_a_name_is_found_in_any_letter_case_of_any_alphabet(db, stored, asked):
    plant = Plant.objects.create(name=stored)
    Plant.objects.create(name="Århus")
    assert by_name(Plant.objects.all(), "name", [asked, "Örebro"]) == {stored.lower(): plant}
