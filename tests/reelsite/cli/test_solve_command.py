import json
import math
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from click.testing import CliRunner

from reelsite.cli import main, watching
from solver.engine import problem_to_dict, solve
from solver.engine.synthetic import synthetic_problem

ROOT = Path(__file__).parents[3]
EXAMPLE = ROOT / "examples" / "problem.json"
COMMAND = [sys.executable, "-m", "reelsite", "solve"]


def run(*arguments, **options):
    return CliRunner().invoke(main, ["solve", *map(str, arguments)], catch_exceptions=False, **options)


def saved(path, data):
    path.write_text(json.dumps(data))
    return path


@pytest.fixture
def hard_week(tmp_path):
    return saved(tmp_path / "week.json", problem_to_dict(synthetic_problem(1, stock=1.1)))


def test_piped_it_prints_the_optimised_plan_file_and_nothing_else():
    result = run(EXAMPLE, "--work", 2000)
    plan = json.loads(result.stdout)
    assert (result.exit_code, result.stderr, plan["method"], plan["stop"]) == (0, "", "optimize", "proved")
    assert [row["subitem"] for row in plan["unassigned"]] == ["S8"]


def test_the_table_has_each_cut_each_reason_and_each_goal():
    lines = [
        " ".join(line.split())
        for line in run(EXAMPLE, "--method=constructive", "--format=table").stdout.split("\n")
    ]
    assert "R3 EAST 1,300 S5 900 907 6 0 0" in lines
    assert "S6 380 387" in lines
    assert "S8 No reel long enough. Needs 4,600 ft; the longest reel, R4, has 4,200." in lines
    assert "Waste 58" in lines


def test_a_week_with_nothing_in_it_has_a_table(tmp_path):
    empty = saved(tmp_path / "p.json", {"format": 1, "plants": [], "reels": [], "subitems": []})
    assert "0 of 0 subitems assigned" in run(empty, "--format=table").stdout


def test_a_pipe_in_and_a_file_out_give_the_same_plan(tmp_path):
    output = tmp_path / "plan.json"
    assert run("-", "--method=constructive", "--output", output, input=EXAMPLE.read_text()).stdout == ""
    assert output.read_text() == run(EXAMPLE, "--method=constructive").stdout


def test_a_work_limit_and_a_seed_repeat_a_run(hard_week):
    first, second = (run(hard_week, "--work=100", "--seed=7").stdout for _ in range(2))
    assert first == second
    assert json.loads(first)["stop"] == "work_limit"


@pytest.mark.parametrize(
    ("flags", "budget"),
    [
        ([], (10, None, 0)),
        (["--work=5"], (math.inf, 5, 0)),
        (["--work=5", "--seconds=2", "--seed=3"], (2, 5, 3)),
    ],
)
def test_the_flags_make_the_budget(monkeypatch, flags, budget):
    given = []
    monkeypatch.setattr(watching, "solve", lambda p, _, b: given.append(b) or solve(p, "constructive"))
    run(EXAMPLE, *flags)
    assert [(b.seconds, b.work, b.seed) for b in given] == [budget]


def test_it_warns_when_only_some_plants_have_rates(tmp_path):
    data = json.loads(EXAMPLE.read_text())
    del data["plants"][1]["rates"]
    result = run(saved(tmp_path / "p.json", data), "--method=constructive")
    assert "No freight rates for WEST" in result.stderr
    assert json.loads(result.stdout)["assignments"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Give a problem file, or both --reels and --orders."),
        (["--reels=r.csv"], "Give a problem file, or both --reels and --orders."),
        (["missing.json"], "missing.json: The file cannot be read: No such file or directory."),
        (["."], "Is a directory"),
        (["broken.json"], "broken.json: The file is not JSON"),
        (["pinned.json"], "cannot all hold, and that is proved (S8 on R4)"),
        (["p.json", "--unit=m"], "--unit is for spreadsheets"),
        (["p.json", "--format=csv"], "--format csv is for spreadsheets"),
        (["p.json", "--seconds=nan"], "--seconds must be a number."),
        (["p.json", "--output=plan.xlsx"], ".xlsx is for --reels and --orders."),
        (["p.json", "--output=none/plan.json"], "there is no folder none."),
        (["p.json", "--output=."], "is a folder"),
        (["p.json", "--output=./p.json"], "would overwrite the input"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    data = json.loads(EXAMPLE.read_text())
    saved(tmp_path / "p.json", data)
    data["subitems"][-1]["pinned_reel"] = "R4"
    saved(tmp_path / "pinned.json", data)
    (tmp_path / "broken.json").write_text("{")
    result = run(*arguments)
    [line] = result.stderr.splitlines()
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in line


def test_it_neither_starts_django_nor_makes_a_data_folder(tmp_path):
    solved = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], EXAMPLE, "--work=10"],
        env=os.environ | {"REELSITE_HOME": str(tmp_path / "home")},
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in solved.stderr.splitlines()}
    assert "solver.engine" in imported
    assert not {"django", "celery"} & imported
    assert not (tmp_path / "home").exists()


def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_plan_so_far(hard_week, tmp_path):
    screen, terminal = pty.openpty()
    output, shown = tmp_path / "plan.json", b""
    arguments = [*COMMAND, hard_week, "--seconds=120", "--output", output]
    with subprocess.Popen(arguments, cwd=ROOT, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as search:
        os.close(terminal)
        while b"goals proved" not in shown:
            shown += os.read(screen, 4096)
        search.send_signal(signal.SIGINT)
        # A terminal whose process has ended reads as an error on Linux, and as empty on macOS.
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    plan = json.loads(output.read_text())
    assert (search.returncode, plan["stop"]) == (0, "cancelled")
    assert plan["assignments"]
    assert b"Stopped. This is the best plan found so far." in shown
