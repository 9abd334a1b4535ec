"""Runs another solver on a problem, in a process of its own, and remembers its answer.

Each is asked for JSON with the keys `choice`, `proved` (a number of goals) and `seconds` (of CPU time).
"""

from __future__ import annotations

import hashlib
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from solver.engine import Plan, Problem, make_plan, problem_to_dict

HERE = Path(__file__).parent
# Only the public names of release 1.0. Its budget is counted in CPU time.
RELEASE = """
import json, sys, time
from solver.engine import Budget, load_problem, solve
time.monotonic = time.process_time
problem, began = load_problem(sys.argv[1]), time.process_time()
plan = solve(problem, budget=Budget(seconds=float(sys.argv[2])))
seconds = time.process_time() - began
print(json.dumps({"choice": dict(plan.choice), "proved": len(plan.proved), "seconds": seconds}))
"""
SCRIPTS = {
    "release": ["-I", "-c", RELEASE],
    "CP-SAT": ["-m", "benchmarks.cpsat"],
    "PackingSolver": [str(HERE / "packingsolver_run.py")],
}


@dataclass(frozen=True)
class Answer:
    plan: Plan
    proved: int
    seconds: float


@dataclass(frozen=True)
class Rival:
    name: str
    seconds: float
    python: str = sys.executable
    cache: Path | None = None

    def solve(self, problem: Problem) -> Answer:
        text = json.dumps(problem_to_dict(problem), sort_keys=True)
        key = f"{self.name}-{self.seconds:g}-{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
        with tempfile.TemporaryDirectory() as folder:
            kept, path = (self.cache or Path(folder)) / key, Path(folder, "problem.json")
            if not kept.exists():
                path.write_text(text)
                output = subprocess.check_output([self.python, *SCRIPTS[self.name], path, str(self.seconds)])
                kept.parent.mkdir(parents=True, exist_ok=True)
                kept.write_bytes(output)
            answer = json.loads(kept.read_text())
        return Answer(make_plan(problem, answer["choice"], self.name), answer["proved"], answer["seconds"])
