"""Beat works the exchange folder by itself."""

from datetime import UTC, datetime, timedelta

import pytest

from solver.models import Import, Run, RunSettings
from solver.services.records.stock import adjust_reels
from tests.processes.installation import wait_for
from tests.processes.stacks import both_databases

pytestmark = pytest.mark.processes


@both_databases
def test_the_weekly_run_takes_waiting_files_first_and_movements_go_out(site, company, tmp_path):
    (folder := tmp_path / "exchange").mkdir()
    site.env |= {"REELSITE_EXCHANGE_FOLDER": str(folder), "REELSITE_EXCHANGE_QUIET_SECONDS": "1"}
    (folder / "stock.csv").write_text("Reel,Cable type,Plant,Length\nN1,PULP-600,East,2000\n")
    adjust_reels({company.reel(900): 850}, actor=None, reason="Measured")
    RunSettings.objects.update(weekly=True, scheduled_since=datetime.now(UTC) - timedelta(weeks=2))
    site.start_beat(), site.start_beat()
    run = wait_for(Run.objects.first, "the weekly run")
    assert Import.objects.get().at < run.created_at
    assert [path.name for path in (folder / "out").iterdir()] == ["movements-000001.csv"]
