import pytest
from click.testing import CliRunner

from reelsite.cli import main, movements
from solver.services.books import hand_over
from solver.services.records.stock import adjust_reels


@pytest.fixture
def run(company, monkeypatch):
    monkeypatch.setattr(movements, "start_django", lambda: None)
    adjust_reels({company.reel(2000): 1950}, actor=None, reason="Measured")
    return lambda *arguments: CliRunner().invoke(main, ["movements", *map(str, arguments)])


def test_it_writes_the_next_batch_once_and_any_batch_again(run, tmp_path):
    assert run().stdout == "Waiting for the next batch: 1 movement.\n"
    assert "Batch 1 is in" in run(tmp_path).stdout
    assert "No movements are waiting" in run(tmp_path / "next.xlsx").stdout
    run(tmp_path / "again.csv", "--batch", 1)
    again, first = sorted(tmp_path.iterdir())
    assert (first.name, first.read_bytes()) == ("movements-000001.csv", again.read_bytes())
    assert "Batch 1: 1 movement" in run().stdout


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["old.csv"], "exists"),
        (["gone/new.csv"], "Cannot write"),
        (["new.txt"], "neither .csv nor .xlsx"),
        (["new.csv", "--batch", 7], "no batch 7"),
    ],
)
def test_a_file_that_is_not_written_uses_up_no_movement(run, tmp_path, arguments, said):
    (old := tmp_path / "old.csv").write_text("kept")
    result = run(tmp_path / arguments[0], *arguments[1:])
    assert (result.exit_code, said in result.stderr) == (2, True)
    assert (hand_over.waiting().count(), [*tmp_path.iterdir()], old.read_text()) == (1, [old], "kept")
