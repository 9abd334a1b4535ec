import pytest

from benchmarks import history, page_list
from inventory import clock
from orders.models import Subitem
from solver.models import Event
from solver.services.reports.consistency import audit


@pytest.mark.django_db(transaction=True)
def test_the_copied_history_passes_the_audit_and_has_an_example_for_every_route():
    history.build(subitem_count=120, cable_types=1, weeks=3)
    assert audit() == []
    assert Subitem.objects.exclude(status__in=["open", "reserved"]).count() == 120
    assert not Event.objects.filter(at__gt=clock.now()).exists()
    assert [route for route, address in page_list.addresses() if address is None] == []
