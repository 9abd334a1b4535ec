from datetime import date
from decimal import Decimal

from inventory import clock
from inventory.models import Shutdown
from orders.models import FreightRate
from reelsite.sheets.reading import RateRow, ShutdownRow
from tests.reelsite.sheets.samples import imported


def rate(amount, days=None):
    return RateRow(2, "east", "Z1", Decimal(amount), days)


def test_a_rate_is_added_then_changed_and_keeps_what_is_not_stated(company):
    assert "No freight rates for West" in imported(rate("0.45", 3)).notes[0]
    assert imported(rate("0.450")).counts["unchanged"] == 1
    assert imported(rate("0.5")).counts["changed"] == 1
    assert FreightRate.objects.values_list("rate", "transit_days").get() == (Decimal("0.5"), 3)


def test_a_rate_edited_after_the_export_stands(company):
    imported(rate("0.45"))
    exported = clock.now()
    stored = FreightRate.objects.get()
    stored.rate = Decimal("0.6")
    stored.save()
    assert imported(rate("0.45"), as_of=exported).counts["left_alone"] == 1


def test_a_shutdown_is_known_by_its_plant_and_first_day(db):
    for last in (9, 16):
        imported(ShutdownRow(2, "North", date(2027, 7, 5), date(2027, 7, last)))
    assert Shutdown.objects.get().last_day == date(2027, 7, 16)
