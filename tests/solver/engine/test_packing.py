import random
from itertools import product

from solver.engine.load import load_of
from solver.engine.packing import pack
from solver.engine.problem import Piece, Rules
from solver.engine.reel_space import Space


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
