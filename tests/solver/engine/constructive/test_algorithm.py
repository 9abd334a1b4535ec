"""The algorithm on programmes that have nothing to do with cable."""

import numpy as np
import pytest

from solver.engine.constructive.algorithm import solve_programme
from solver.engine.constructive.programme import Limit, Objective, Programme, Reward, Rows
from solver.engine.goals import LESS, MORE


def rows(*dense, waivers=None):
    row, variable = np.nonzero(dense)
    waiver = 0 if waivers is None else np.array(waivers)[variable]
    return Rows(len(dense), variable, row, np.array(dense)[row, variable], waiver)


def at_most(most, *dense, **options):
    return Limit(rows(*dense, **options), np.full(len(dense), most))


def reward(level, *weights):
    return Reward(level, np.array(weights))


# A town can afford 10. A clinic costs 6, a school 6, a library 4 and a pool 4.
CLINIC, SCHOOL, LIBRARY, POOL = range(4)
BUDGET = at_most(10, [6, 6, 4, 4])
PEOPLE_SERVED = reward(1, 900, 900, 300, 200)


@pytest.mark.parametrize(("jobs", "winner"), [((5, 8, 0, 0), SCHOOL), ((8, 5, 0, 0), CLINIC)])
def test_a_tie_at_one_level_is_decided_at_the_next(jobs, winner):
    assert solve_programme(Programme(4, [BUDGET], [PEOPLE_SERVED, reward(2, *jobs)])) == [winner, LIBRARY]


def test_no_gain_on_a_lower_level_pays_for_a_loss_on_a_higher():
    jobs = reward(2, 0, 0, 0, 10**12)
    assert solve_programme(Programme(4, [BUDGET], [jobs, PEOPLE_SERVED])) == [CLINIC, LIBRARY]


def test_goals_on_one_level_are_added_up():
    assert solve_programme(Programme(4, [BUDGET], [PEOPLE_SERVED, reward(1, 0, 1, 0, 101)])) == [SCHOOL, POOL]


def test_an_effect_is_worked_out_again_after_each_choice():
    """Two of three ovens, to fall least short of 10 loaves and 5 cakes. The first covers the loaves."""
    shortfall = Objective(1, LESS, rows([10, 9, 0], [0, 0, 4]), np.array([10, 5]), under=True)
    assert solve_programme(Programme(3, [at_most(2, [1, 1, 1])], [shortfall])) == [0, 2]


def test_a_linear_level_may_stand_below_a_slack():
    over_five = Objective(1, MORE, rows([9, 9, 8]), np.array([5]))
    assert solve_programme(Programme(3, [at_most(1, [1, 1, 1])], [over_five, reward(2, 1, 2, 3)])) == [1]


@pytest.mark.parametrize(("loads", "chosen"), [([11, 15, 13], 1), ([11, 15, 10], 2)])
def test_a_reciprocal_prefers_a_large_slack_and_counts_none_as_nothing(loads, chosen):
    reciprocal = Objective(1, LESS, rows(loads), np.array([10]), exponent=-1)
    assert solve_programme(Programme(3, [at_most(1, [1, 1, 1])], [reciprocal])) == [chosen]


def test_rows_have_their_own_weights():
    weighted = Objective(1, MORE, rows([3, 0], [0, 2]), np.zeros(2), weights=np.array([1, 2]))
    assert solve_programme(Programme(2, [at_most(1, [1, 1])], [weighted])) == [1]


def test_a_broken_equality_bars_its_variables_and_frees_their_room():
    """The clinic and the school are built together or not at all, and together they cost too much."""
    both_or_neither = rows([1, -1, 0, 0])
    assert solve_programme(Programme(4, [BUDGET], [PEOPLE_SERVED], [both_or_neither])) == [LIBRARY, POOL]


def test_an_equality_that_holds_bars_nothing():
    assert solve_programme(Programme(4, [BUDGET], [PEOPLE_SERVED], [rows([1, 0, -1, 0])])) == [
        CLINIC,
        LIBRARY,
    ]


def test_repair_follows_a_chain_of_equalities():
    chain = rows([1, -1, 0, 0], [0, 1, -1, 0])
    assert solve_programme(Programme(4, [at_most(2, [1, 1, 1, 1])], [reward(1, 4, 3, 2, 1)], [chain])) == [3]


def test_what_relied_on_a_barred_variable_leaves_with_it():
    """A grant pays for the pool, but the grant needs a match that cannot be had."""
    grant, pool, match = range(3)
    limits = [at_most(0, [-4, 4, 0], [0, 0, 1])]
    assert solve_programme(Programme(3, limits, [reward(1, 3, 2, 1)])) == [grant, pool]
    assert (
        solve_programme(
            Programme(3, limits, [reward(1, 3, 2, 1)], [rows(np.eye(3)[grant] - np.eye(3)[match])])
        )
        == []
    )


@pytest.mark.parametrize(("hours", "booked"), [(10, [0, 1]), (9, [0])])
def test_a_row_is_let_off_its_smallest_waiver(hours, booked):
    """Talks of 4 and 3 hours need 3 and 1 to clear up after, and one clearing up can wait: the shorter."""
    hall = at_most(hours, [7, 4], waivers=[3, 1])
    assert solve_programme(Programme(2, [hall], [reward(1, 2, 1)])) == booked


def test_the_start_stays_in():
    assert solve_programme(Programme(4, [BUDGET], [PEOPLE_SERVED]), start=[POOL]) == [CLINIC, POOL]


def test_an_empty_programme_has_an_empty_solution():
    assert solve_programme(Programme(0, [], [])) == []
