import csv
import io

from solver.services.common.reservations import live
from solver.services.records.cutting import record_cuts


def test_a_batch_is_made_and_fetched_from_the_reconciliation_page(company, planner):
    company.reel(2000, number="=R1")
    company.subitem(600)
    company.approved()
    record_cuts(live(), actor=None)
    waiting = planner.open("reconciliation").follow("Movements for the ERP")
    page = waiting.press("Make a batch of 1 movement")
    assert "Batch 1 has 1 movement." in page
    assert "No movements are waiting" in waiting.press("Make a batch of 1 movement")
    text = planner.client.get(page.address_of("Batch 1 as CSV")).getvalue().decode("utf-8-sig")
    [row] = csv.DictReader(io.StringIO(text))
    assert [row[name] for name in ("kind", "reel", "real_length", "change")] == ["cut", "'=R1", "600", "-606"]
    assert planner.client.get(page.address_of("Batch 1 for Excel")).getvalue().startswith(b"PK")
