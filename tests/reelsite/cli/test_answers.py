"""Each flag that a question prints answers it, as it is typed, for every command that reads files."""

import re
import shlex

import pytest
from click.testing import CliRunner

from reelsite.cli import import_file, main

STOCK, WANTED = "Drum;Item;Length\nR1;K16;3000\n", "Order;Item;Length;Due\nA;K16;900;2027-01-18\n"
QUESTIONS = [
    ("reels", "Drum;Item;Length;Rest's (m)|R1;K16;900;200|R2;K16;700;700"),
    ("reels", "Drum;Item;Length;Status:|R1;K16;900;ok|R2;K16;700;QC: a=b"),
    ("reels", "Drum;Item;Length;Reels: gone?|R1;K16;900;no|R2;K16;700;yes"),
    ("reels", "Drum;Item;Length;Site|R1;K16;900;East|R2;K16;700;Partners/Customers"),
    ("reels", "Drum;Item;Length;|R1;K16;900;200|R2;K16;700;700"),
    ("reels", "Drum;Item;Length|R1;K16;2,5"),
    ("reels", "Drum;Item;A + B;C|R1;K16;100;900"),
    ("orders", "Order;Item;Length;Due|A;K16;900;02/03/2027"),
    ("orders", "Order;Item;Length;Due;-x $|A;K16;900;2027-01-18;Cancelled|B;K16;800;2027-01-18;"),
    ("orders", "Order;Item;Qty;Unit;Due|A;K16;900;FT;2027-01-18|B;K16;2;M;2027-01-18"),
    ("orders", "Order;Item;Length;Due;Pezzi|A;K16;900;2027-01-18;3|B;K16;800;2027-01-18;1"),
]


def offered(result):
    return [shlex.split(flags) for flags in re.findall(r"^  \S.*?: (--.*)$", result.stderr, re.MULTILINE)]


@pytest.mark.parametrize("command", ["import", "solve", "replay"])
@pytest.mark.parametrize(("kind", "rows"), QUESTIONS)
def test_the_first_and_the_last_answer_settle_it(db, tmp_path, monkeypatch, command, kind, rows):
    monkeypatch.setattr(import_file, "start_django", lambda migrate: None)
    files = {"reels": STOCK, "orders": WANTED, kind: rows.replace("|", "\n")}
    for name, content in files.items():
        (tmp_path / name).write_text(content, encoding="utf-8")
    both = [f"--{name}={tmp_path / name}" for name in files]
    arguments = {
        "import": [kind, str(tmp_path / kind), "--dry-run"],
        "solve": [*both, "--method", "constructive"],
        "replay": [*both, "--weeks", "1"],
    }[command]
    answers = offered(CliRunner().invoke(main, [command, *arguments]))
    for flags in (answers[0], answers[-1]):
        result = CliRunner().invoke(main, [command, *arguments, *flags])
        assert result.exit_code == 0 or (offered(result) and flags not in offered(result)), result.output
