"""Small problems with every feature, and their best scores by trying everything.

The oracle knows only the checker and the goals, and shares no code with the optimiser.
"""

from dataclasses import replace
from functools import cache
from itertools import combinations
from operator import add, ge
from random import Random

from solver.engine.checker import check, reel_faults
from solver.engine.goals import GOALS, POLICIES, rank, reel_score, score
from solver.engine.pins import holding_pins
from solver.engine.problem import Plant, Problem, Reel, Rules, Subitem, SubitemClass
from tests.solver.engine.sketches import with_trade_rules


def small_problem(seed, most_subitems=7, most_reels=5, trade=False):
    """Lengths are short, so that sums often land on the edge of a rule."""
    draw = Random(seed)
    classes = {"standard": SubitemClass(draw.choice([0, 1, 3]), draw.choice([0, 1]))}
    for name in draw.sample(["prepared", "bulk"], draw.choice([0, 0, 1, 2])):
        classes[name] = SubitemClass(draw.randint(0, 6), draw.randint(0, 2))
    scrap_limit = max(kind.cut for kind in classes.values()) + draw.choice([0, 2, 6])
    rules = Rules(
        scrap_limit, draw.choice([0, 2, 4, 12]), 5, draw.choice([0, 5, 30]), draw.choice([12, 25, 25])
    )
    plants = [_plant(draw, f"P{number}") for number in range(draw.choice([1, 2, 2, 3]))]
    reels = []
    for number in range(draw.randint(2, most_reels)):
        fresh = Reel("", draw.choice(plants).id, draw.randint(15, 110))
        reels.append(replace(draw.choice([*reels[-1:], fresh, fresh]), id=f"R{number}"))
    count = draw.randint(most_subitems // 2, most_subitems)
    subitems = [_subitem(draw, f"S{number}", list(classes), reels) for number in range(count)]
    shuffled = tuple(draw.sample(list(GOALS), draw.randint(1, len(GOALS))))
    packing = ("service", draw.choice(["reels_opened", "largest_reels"]), "waste")
    policy = draw.choice([*POLICIES.values(), shuffled, shuffled, packing])
    problem = Problem(tuple(plants), tuple(reels), tuple(subitems), "ft", rules, classes, policy)
    return holding_pins(with_trade_rules(problem, seed) if trade else problem)[0]


def _plant(draw, name):
    rates = {
        place: draw.choice([1, 2, 2, 7, 10**9]) for place in draw.sample("XYZ", draw.choice([0, 2, 3, 3]))
    }
    return Plant(name, frozenset(draw.sample(range(3), draw.choice([0, 0, 1, 2]))), rates)


def _subitem(draw, name, classes, reels):
    future = draw.random() < 0.25
    return Subitem(
        name,
        draw.randint(3, 26) if future else draw.choice([20, draw.randint(5, 55), draw.randint(5, 55)]),
        class_name=draw.choice(classes),
        lateness=-1 if future else draw.choice([0, 0, 1, 3]),
        forced=draw.random() < 0.08,
        linkup=draw.choice([None, "F"] if future else [None, None, None, "L1", "L2"]),
        destination=draw.choice([None, *"XYZ"]),
        plant=draw.choice(reels).plant if draw.random() < 0.05 else None,
        pinned_reel=draw.choice(reels).id if draw.random() < 0.06 else None,
    )


def best_rank(problem):
    """The best score as `rank` gives it."""
    return max(ranks(problem, keep=lambda found: {max(found)} if found else found))


def ranks(problem, keep=lambda found: found):
    """The score of every way to share the pieces among the reels, as far as `keep` keeps them."""
    reels = sorted(problem.reels, key=lambda reel: reel.plant)
    linkups = [{piece.id for piece in members} for members in problem.linkups.values()]

    @cache
    def value(index, load):
        reel, pieces = reels[index], [problem.pieces[name] for name in load]
        pinned = {piece.id for piece in problem.pieces.values() if piece.pinned_reel == reel.id}
        if pinned != {piece.id for piece in pieces if piece.pinned_reel} or any(
            reel_faults(problem, reel, pieces)
        ):
            return None
        return rank(problem.policy, reel_score(problem, reel, pieces, problem.policy))

    @cache
    def best(index, left):
        new_plant = index == len(reels) or (index and reels[index].plant != reels[index - 1].plant)
        if new_plant and any(members & left and members - left for members in linkups):
            return set()
        if index == len(reels):
            return {(0,) * len(problem.policy)}
        totals = set()
        for size in range(len(left) + 1):
            for load in combinations(sorted(left), size):
                if here := value(index, load):
                    totals |= {tuple(map(add, here, rest)) for rest in best(index + 1, left.difference(load))}
        return keep(totals)

    return best(0, frozenset(problem.pieces))


def assert_true_outcome(problem, outcome, best):
    """The plan is legal, and no plan passes a bound while it does as well on the goals above."""
    assert check(problem, outcome.choice) == []
    values = score(problem, outcome.choice)
    reached = rank(problem.policy, values)
    for place, goal in enumerate(problem.policy):
        if goal not in outcome.bounds:
            continue
        rivals = [best]
        if any(outcome.bounds.get(above) != values[above] for above in problem.policy[:place]):
            rivals = [other for other in ranks(problem) if all(map(ge, other[:place], reached))]
        assert GOALS[goal].sense * outcome.bounds[goal] >= max(other[place] for other in rivals)
