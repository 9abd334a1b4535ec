"""Solve ten times the usual week by the constructive method, with one worker and then with two.

python -m benchmarks.workers [--postgres URL] [--broker URL]
"""

from __future__ import annotations

import os
import sys
from contextlib import ExitStack
from dataclasses import dataclass

import click
from django.db import connection

from benchmarks import stack

LEAST_SPEED_UP = 1.7
MOST_GROWTH = 0.05
SUBITEMS, REELS = 100, 150


@dataclass(frozen=True)
class Round:
    done: int
    wall_seconds: float
    cpu_seconds: float
    memory_mb: list[float]


@click.command(help=__doc__)
@stack.postgres_option
@stack.broker_option
@click.option("--types", default=260, show_default=True, type=click.IntRange(10))
def main(postgres: str | None, broker: str | None, types: int) -> None:
    with stack.scratch_site(postgres, broker):
        from solver.services.reports.consistency import audit

        _stock_and_orders(types)
        load = os.getloadavg()[0]
        print(f"{types} synthetic types of {SUBITEMS} × {REELS} on {connection.vendor}; load {load:.1f}")
        print("workers  done  wall s  CPU s  a worker's MB after each tenth of the jobs")
        one, two = _round(1, types), _round(2, types)
        findings = audit()
    speed_up, growth = one.wall_seconds / two.wall_seconds, max(one.memory_mb) / one.memory_mb[0] - 1
    print(f"Two workers are {speed_up:.2f} times as fast as one (target {LEAST_SPEED_UP}).")
    print(f"One worker's memory grew by {growth:.1%} after the first tenth (target {MOST_GROWTH:.0%}).")
    print(*findings or ["The audit is clean."], sep="\n")
    complete = one.done == two.done == types and not findings
    sys.exit(0 if complete and speed_up >= LEAST_SPEED_UP and growth <= MOST_GROWTH else 1)


def _stock_and_orders(types: int) -> None:
    from benchmarks.history import Company
    from solver.models import RunSettings

    Company(types).take_in(0, SUBITEMS, REELS)
    RunSettings.objects.update(method="constructive", weekly=False)
    connection.cursor().execute("ANALYZE")


def _round(worker_count: int, types: int) -> Round:
    """From "Run now" to the end of the run, with the workers and beat already up."""
    from solver.models import Job, Run
    from solver.services.running.runs import run_now

    with ExitStack() as processes:
        processes.enter_context(stack.running("beat"))
        workers = [
            processes.enter_context(stack.running("worker", "--processes=1")) for _ in range(worker_count)
        ]
        stack.wait_for(lambda: all(map(stack.children, workers)), seconds=120)
        pool = [child for worker in workers for child in stack.children(worker)]
        cpu_before = stack.cpu_seconds(workers + pool)
        run = run_now(actor=None)
        memory: list[float] = []

        def ended() -> bool:
            if len(memory) < 10 * run.jobs.exclude(finished_at=None).count() // types:
                memory.append(stack.resident_mb(pool[0]))
            return len(memory) == 10 and Run.objects.exclude(finished_at=None).filter(pk=run.pk).exists()

        stack.wait_for(ended, seconds=3600)
        cpu = stack.cpu_seconds(workers + pool) - cpu_before
    run.refresh_from_db()
    wall = (run.finished_at - run.created_at).total_seconds()
    done = run.jobs.filter(state=Job.State.DONE).count()
    print(f"{worker_count:7} {done:5} {wall:7.1f} {cpu:6.1f} ", *(f"{mb:.0f}" for mb in memory), flush=True)
    return Round(done, wall, cpu, memory)


if __name__ == "__main__":
    main()
