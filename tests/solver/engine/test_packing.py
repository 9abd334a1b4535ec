import random
from itertools import product

from solver.engine.checker import check
from solver.engine.load import load_of
from solver.engine.packing import pack, spaces_by_plant
from solver.engine.problem import Piece, Rules, Subitem
from solver.engine.reel_space import Space
from tests.solver.engine.sketches import sketch, with_trade_rules


def fits(lengths, settled, pieces, places):
    loads = [
        [*settled[reel], *(p for p, at in zip(pieces, places, strict=True) if at == reel)] for reel in lengths
    ]
    return all(load_of(Rules(), n, load).spare >= 0 for n, load in zip(lengths.values(), loads, strict=True))


def test_a_complete_search_agrees_with_trying_everything():
    draw, packed = random.Random(0), 0
    for _ in range(400):
        pieces = [
            Piece(f"S{n}", draw.randint(3, 9), tolerance=0, cut=draw.choice([0, 1, 3])) for n in range(5)
        ]
        lengths = {f"R{n}": draw.randint(8, 19) for n in range(3)}
        settled = {
            reel: [Piece("old", 2, tolerance=0, cut=draw.choice([0, 3]))] * draw.randint(0, 1)
            for reel in lengths
        }
        spaces = [Space(length, reel) for reel, length in lengths.items()]
        spaces = sorted(
            space.less(*settled[space.reel]) if settled[space.reel] else space for space in spaces
        )
        packing = pack(spaces, pieces, steps=10**6)
        assert packing.proved
        if packing.choice:
            packed += 1
            assert fits(lengths, settled, pieces, [packing.choice[piece.id] for piece in pieces])
        else:
            assert not any(fits(lengths, settled, pieces, places) for places in product(lengths, repeat=5))
    assert 100 < packed < 300


def test_a_complete_search_agrees_with_the_checker_where_reels_have_terms():
    packed = 0
    for seed in range(250):
        draw = random.Random(seed)
        subitems = [Subitem(f"S{n}", draw.choice([20, 30, 30, 50])) for n in range(4)]
        problem = sketch({f"E{n}": draw.choice([66, 66, 100]) for n in range(3)}, *subitems)
        problem = with_trade_rules(problem, seed)
        packing = pack(spaces_by_plant(problem, {})["EAST"], problem.pieces.values(), steps=10**6)
        assert packing.proved
        if packing.choice:
            packed += 1
            assert not check(problem, packing.choice), seed
        else:
            every = product(problem.reel_by_id, repeat=4)
            assert all(check(problem, dict(zip(problem.pieces, reels, strict=True))) for reels in every), seed
    assert 50 < packed < 200
