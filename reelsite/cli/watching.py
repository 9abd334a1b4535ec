"""A search watched from a terminal: it shows its progress, and Ctrl-C ends it with the best plan so far."""

from __future__ import annotations

import ctypes
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from threading import Event

import click

from solver.engine import Budget, Plan, Problem, Stop, solve
from solver.engine.goals import GOALS
from solver.engine.search import Progress

_STDOUT, _STDERR = 1, 2


def watched_solver(method: str, budget: Budget) -> Callable[[Problem], Plan]:
    """After one Ctrl-C, the problems that follow get their constructive plans without a search."""
    interrupted = Event()

    def solve_watched(problem: Problem) -> Plan:
        already = interrupted.is_set()
        with _noting_ctrl_c(interrupted), _progress_line() as show, library_output_to_stderr():
            plan = solve(problem, method, replace(budget, cancelled=interrupted.is_set, on_progress=show))
        if plan.stop is Stop.CANCELLED and not already:
            click.echo("Stopped. This is the best plan found so far.", err=True)
        elif plan.stop is Stop.SOLVER_ERROR:
            click.echo(f"The search failed, so this is the best plan before it: {plan.stop_detail}", err=True)
        return plan

    return solve_watched


@contextmanager
def library_output_to_stderr() -> Iterator[None]:
    """HiGHS prints from C, past `sys.stdout`, and standard output may be a plan that a program reads."""
    sys.stdout.flush()
    original = os.dup(_STDOUT)
    os.dup2(_STDERR, _STDOUT)
    try:
        yield
    finally:
        sys.stdout.flush()
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(original, _STDOUT)
        os.close(original)


@contextmanager
def _noting_ctrl_c(interrupted: Event) -> Iterator[None]:
    def note(*_: object) -> None:
        interrupted.set()
        # A second Ctrl-C does not wait.
        signal.signal(signal.SIGINT, before)

    before = signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def _progress_line() -> Iterator[Callable[[Progress], None]]:
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console

    with Console(stderr=True).status("Making the constructive plan") as status:
        yield lambda progress: status.update(_describe(progress))


def _describe(progress: Progress) -> str:
    bound = "" if progress.bound is None else f" (bound {progress.bound:,})"
    return (
        f"{progress.seconds:.0f} s, {progress.goals_proved} of {progress.goals_total} goals proved. "
        f"{GOALS[progress.goal].label}: {progress.value:,}{bound}"
    )
