"""Works out what the waiting due subitems need of the stock, in the moment that a caller can wait."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from threading import Event, Thread
from time import monotonic

from solver.engine.best_fit import best_plants, most_urgent_first, unfilled_groups
from solver.engine.checker import check
from solver.engine.constructive import construct
from solver.engine.eligibility import refusal
from solver.engine.goals import GOALS, rank, score
from solver.engine.packing import Packing, pack, spaces_by_plant
from solver.engine.problem import Choice, Piece, Problem
from solver.engine.reel_space import Space
from solver.engine.search import Budget, SearchResult, Stop

# The goals that decide who gets cable. The others only decide from which reel.
FILLING = ("forced", "service", "footage")
_PACKING_STEPS = 3_000
_WORK_A_SECOND = 625
_MOST_SECONDS = 5


def load_search() -> None:
    """Load the compiled search in the background, so that a process's first enquiry does not wait for it."""

    def load() -> None:
        from solver.engine.optimize.warm_up import warm_up

        warm_up()

    Thread(target=load, name="load the search", daemon=True).start()


class Optimiser:
    """Short searches that share one allowance of time. None takes more than half of what is left.

    `gave_up` counts those that left a subitem without a reel, and did not prove that one had to be.
    """

    def __init__(self, seconds: float) -> None:
        # Imported here, as in `solve`, and before the time starts to run.
        from solver.engine.optimize import optimize

        self._optimize, self._deadline = optimize, monotonic() + seconds
        self._work, self.gave_up = round(_WORK_A_SECOND * min(seconds, _MOST_SECONDS)), 0

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - monotonic())

    def fill(self, problem: Problem, start: Choice) -> Choice:
        """Try for a reel for every subitem. The problem's goals are among `FILLING`."""
        found = self.improve(problem, start)
        if len(found.choice) < len(problem.subitems) and not _some_must_go_without(problem, found):
            self.gave_up += 1
        return found.choice

    def improve(self, problem: Problem, start: Choice) -> SearchResult:
        if not self.seconds_left:
            return SearchResult(start, Stop.TIME_LIMIT)
        # A process's first large search must load its kernels, which takes seconds. Nobody waits for that.
        abandoned, thread = Event(), ThreadPoolExecutor(1)
        budget = Budget(self.seconds_left / 2, self._work, cancelled=abandoned.is_set)
        search = thread.submit(self._optimize, problem, start, budget)
        thread.shutdown(wait=False)
        try:
            return search.result(timeout=self.seconds_left)
        except TimeoutError:
            abandoned.set()
            return SearchResult(start, Stop.TIME_LIMIT)


def _some_must_go_without(problem: Problem, found: SearchResult) -> bool:
    if found.stop is Stop.PROVED:
        return True
    reached, plant = score(problem, found.choice), problem.plants[0].id
    for goal in problem.policy:
        worth = GOALS[goal].per_piece
        assert worth, "Each filling goal is a sum over pieces."
        of_all = sum(worth(problem, plant, piece) for piece in problem.pieces.values())
        # A bound takes the goals above it as they were reached, so only the first that falls short can tell.
        if reached[goal] < of_all:
            return found.bounds.get(goal, of_all) < of_all
    return False


@dataclass(frozen=True)
class Claims:
    """`choice` gives a reel to every subitem of `problem`, and a promise must leave each of them one.

    `rivals` have no reel in it, though a longer search might find them one, on or by way of `contested`.
    """

    problem: Problem
    choice: Choice
    rivals: tuple[str, ...] = ()
    contested: frozenset[str] = frozenset()

    def uncontested(self) -> Claims:
        """Without the contested reels, and the subitems on them."""
        choice = {subitem: reel for subitem, reel in self.choice.items() if reel not in self.contested}
        reels = tuple(reel for reel in self.problem.reels if reel.id not in self.contested)
        return Claims(replace(only(self.problem, choice), reels=reels), choice)


def claims_of(waiting: Problem, start: Choice, optimiser: Optimiser, trust_start: bool = False) -> Claims:
    """`start` may be out of date. With `trust_start`, a full search of this same stock has made it."""
    waiting = replace(waiting, policy=FILLING)
    choice: Choice = refit(waiting, start)
    rivals = [] if trust_start else could_be_filled(waiting, choice)
    if rivals and optimiser.seconds_left:
        choice = max(choice, construct(waiting), key=lambda each: rank(FILLING, score(waiting, each)))
        found = optimiser.improve(waiting, choice)
        choice = found.choice
        rivals = [] if found.stop is Stop.PROVED else could_be_filled(waiting, choice)
    names = tuple(piece.id for group in rivals for piece in group)
    return Claims(only(waiting, choice), choice, names, _contested(waiting, choice, rivals))


def only(problem: Problem, subitems: Collection[str]) -> Problem:
    return replace(problem, subitems=tuple(item for item in problem.subitems if item.id in subitems))


def still_fitting(problem: Problem, start: Choice) -> dict[str, str]:
    """The due subitems that can stay on their reels in `start`, which may be out of date."""
    spaces = {reel.id: Space.on(reel) for reel in problem.reels}
    choice: dict[str, str] = {}
    for group in sorted(problem.groups, key=most_urgent_first):
        if group[0].due and _still_fits(problem, group, start, spaces):
            for piece in group:
                reel = choice[piece.id] = start[piece.id]
                spaces[reel] = spaces[reel].less(piece)
    return choice


def refit(problem: Problem, start: Choice) -> dict[str, str]:
    """A legal choice for due subitems: on their reels in `start` where those will do, else where they fit."""
    choice = still_fitting(problem, start)
    loads = problem.loads(choice)
    spaces = {reel.id: Space.on(reel, loads.get(reel.id, ())) for reel in problem.reels}
    for waiting in unfilled_groups(problem, choice):
        for plant in best_plants(problem, waiting):
            here = sorted(spaces[reel.id] for reel in problem.reels if reel.plant == plant)
            if places := pack(here, waiting, _PACKING_STEPS).choice:
                choice.update(places)
                for subitem, reel in places.items():
                    spaces[reel] = spaces[reel].less(problem.pieces[subitem])
                break
    if faults := check(problem, choice):
        raise RuntimeError(f"A refitted choice is not legal. {faults[0]}")
    return choice


def _still_fits(problem: Problem, group: Sequence[Piece], start: Choice, spaces: Mapping[str, Space]) -> bool:
    left: dict[str, Space] = {}
    for piece in group:
        if not (reel := problem.reel_by_id.get(start.get(piece.id, ""))) or refusal(problem, reel, piece):
            return False
        space = left.get(reel.id, spaces[reel.id])
        if not space.holds(piece):
            return False
        left[reel.id] = space.less(piece)
    return len({problem.reel_by_id[reel].plant for reel in left}) == 1


def could_be_filled(problem: Problem, choice: Choice) -> list[Sequence[Piece]]:
    """The unfilled groups, less those that would not fit even with all the stock to themselves."""
    stock = spaces_by_plant(problem, {})
    return [
        group
        for group in unfilled_groups(problem, choice)
        if any(pack(stock[at], group, _PACKING_STEPS) != Packing(None) for at in problem.plants_for(group))
    ]


def _contested(problem: Problem, choice: Choice, rivals: Sequence[Sequence[Piece]]) -> frozenset[str]:
    """The reels that a rival could use, those that the subitems on them could move to, and so on."""
    loads, waiting = problem.loads(choice), list(rivals)
    others = {reel.id: (reel.plant, Space.on(reel)) for reel in problem.reels}
    while waiting:
        group = waiting.pop()
        plants = problem.plants_for(group)
        for reel, (plant, space) in list(others.items()):
            if plant in plants and any(map(space.holds, group)):
                del others[reel]
                waiting += [problem.group_of(piece) for piece in loads.get(reel, ())]
    return frozenset(problem.reel_by_id.keys() - others.keys())
