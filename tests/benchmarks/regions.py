"""A proved map of figure 10 of Horváth and Telek, beside a float call for each of its cells."""

import random
from fractions import Fraction

import exactph as ep
from tests.benchmarks import measure
from tests.benchmarks.forms import float_batch

SIZE, SAMPLE = 500, 2_500


def window(turn):
    """The whole feasible set, moved a little at each turn so that nothing can be reused."""
    shift = Fraction(turn, 10**5)
    n4, n5 = (Fraction("2.495") + shift, Fraction("2.527")), (3 + shift, Fraction("3.1"))
    return ["1.49", "1.99", n4, n5]


def proved_map(normalized):
    return ep.region(normalized, "ph", size=SIZE).labels


def float_cells(normalized, chance):
    """Raw moments of random cells: the peer's time for the whole map is scaled up from these."""
    n2, n3, *ranges = normalized
    cells = []
    for _ in range(SAMPLE):
        n4, n5 = (float(a + (b - a) * chance.randrange(SIZE) / (SIZE - 1)) for a, b in ranges)
        m3 = float(n2) * float(n3)
        cells.append([1.0, float(n2), m3, m3 * n4, m3 * n4 * n5])
    return cells


def run():
    chance = random.Random(0)
    windows = [window(turn) for turn in range(6)]
    samples = [float_cells(normalized, chance) for normalized in windows]
    ours, theirs = measure.side_by_side([(proved_map, windows), (float_batch, samples)])
    peer = f"PH3From5Moments for each cell, scaled from {SAMPLE:,}"
    yield measure.faster("Proved 500 x 500 PH(3) map", ours, peer, theirs * SIZE**2 / SAMPLE, 20)
