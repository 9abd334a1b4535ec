"""A real `reelsite demo`: its start, its history, and 26 cable types from "Run now" to the last plan.

python -m benchmarks.demo
"""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable
from tempfile import TemporaryDirectory

from reelsite.cli.startup import start_django
from solver.engine import read_problem, solve

REPEATS = 3


def main() -> None:
    with TemporaryDirectory() as home:
        for name in ("DATABASE_URL", "CELERY_BROKER_URL", "REELSITE_QUEUE"):
            os.environ.pop(name, None)
        os.environ.update(REELSITE_HOME=home, REELSITE_LOG_LEVEL="warning")
        began = time.perf_counter()
        command = [sys.executable, "-m", "reelsite", "demo", "--port=0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
            try:
                if not any(line.startswith("Password") for line in demo.stdout or ()):
                    sys.exit("The demo did not start.")
                print(f"First page served after {time.perf_counter() - began:.1f} s")
                os.environ["REELSITE_HOME"] = os.path.join(home, "demo")
                start_django()
                follow_the_start(demo, began)
                for _ in range(REPEATS):
                    run_now(demo)
            finally:
                demo.terminate()


def wait_for(demo: subprocess.Popen[str], condition: Callable[[], bool]) -> None:
    while not condition():
        if demo.poll() is not None:
            sys.exit("The demo has stopped.")
        time.sleep(0.1)


def follow_the_start(demo: subprocess.Popen[str], began: float) -> None:
    from reelsite.demo.history import WEEKS
    from solver.models import Run

    wait_for(demo, Run.objects.exclude(finished_at=None).exists)
    print(f"The first run, optimised, ended after {time.perf_counter() - began:.1f} s")
    wait_for(demo, lambda: Run.objects.count() > WEEKS)
    print(f"{WEEKS} weeks of history stood after {time.perf_counter() - began:.1f} s")


def run_now(demo: subprocess.Popen[str]) -> None:
    """The baseline is the engine alone on the same problems: no database, broker or worker."""
    from solver.models import Plan, RunSettings
    from solver.services.running import runs

    RunSettings.objects.update(method="constructive")
    began = time.perf_counter()
    run = runs.run_now(actor=None)
    wait_for(demo, lambda: not run.jobs.filter(finished_at=None).exists())
    wall = time.perf_counter() - began
    problems = [read_problem(plan.problem) for plan in Plan.objects.filter(job__run=run)]
    cpu = time.process_time()
    for problem in problems:
        solve(problem, "constructive")
    print(
        f"Run now, constructive: {len(problems)} plans in {wall:.1f} s (target: 26 in 15 s); "
        f"the engine alone takes {time.process_time() - cpu:.1f} s of CPU"
    )


if __name__ == "__main__":
    main()
