import random

import pytest

from solver.engine.load import Load, ship_lengths
from solver.engine.problem import Piece, Rules


def standard(*lengths):
    return [Piece(f"S{n}", length, tolerance=10, cut=6) for n, length in enumerate(lengths)]


@pytest.mark.parametrize(
    ("reel", "lengths", "shipped", "cut_loss", "scrap", "remnant"),
    [
        (1500, [1500], 1500, 0, 0, 0),
        (1008, [1000], 1008, 0, 0, 0),
        (1006, [500, 500], 1000, 6, 0, 0),
        (1110, [1000], 1010, 0, 100, 0),
        (1111, [1000], 1000, 6, 0, 105),
        (700, [], 0, 0, 0, 700),
        (40, [], 0, 0, 0, 40),
    ],
)
def test_what_becomes_of_a_reel(reel, lengths, shipped, cut_loss, scrap, remnant):
    pieces = standard(*lengths)
    load = Load.of(Rules(), reel, pieces)
    outcome = (sum(ship_lengths(load, pieces)), load.cut_loss, load.scrap, load.remnant)
    assert outcome == (shipped, cut_loss, scrap, remnant)


def test_two_pieces_need_one_cut():
    assert Load.of(Rules(), 1005, standard(500, 500)).spare == -1


@pytest.mark.parametrize(
    ("reel", "lengths", "match"),
    [
        (1020, [1000], True),
        (1021, [1000], False),
        (942, [300] * 3, True),
        (943, [300] * 3, False),
        (9, [], False),
    ],
)
def test_a_match_is_within_the_window_or_the_tolerances(reel, lengths, match):
    assert Load.of(Rules(), reel, standard(*lengths)).is_match == match


def test_a_reel_always_adds_up_and_no_piece_ships_beyond_its_tolerance():
    draw = random.Random(0)
    for _ in range(500):
        kinds = [(draw.randint(1, 400), draw.choice([0, 4, 25]), draw.choice([0, 6, 10])) for _ in range(4)]
        pieces = [
            Piece(str(n), length, tolerance=over, cut=cut)
            for n, (length, over, cut) in enumerate(kinds[: draw.randint(1, 4)])
        ]
        length = -Load.of(Rules(), 0, pieces).spare + draw.randrange(250)
        load = Load.of(Rules(), length, pieces)
        shipped = ship_lengths(load, pieces)
        assert sum(shipped) + load.cut_loss + load.scrap + load.remnant == length
        assert all(0 <= ships - p.length <= p.tolerance for p, ships in zip(pieces, shipped, strict=True))
