"""Proved maps, beside a call for each of their cells: of a peer in floats, or of `match`."""

import random
import time
from fractions import Fraction

import exactph as ep
from tests.benchmarks import measure
from tests.benchmarks.forms import float_batch

SIZE, SAMPLE = 500, 2_500
ORDER, COLUMNS, ROWS, MATCHED = 6, 30, 60, 40
LEAST_ORDERS = {
    "n3, n4": ["1.6", ("1.85", "2.6"), ("2.1", "4.2")],
    "n4, n5": ["1.6", "2.3", ("2.95", "3.6"), ("3.4", "6")],
}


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


def least_orders(name, normalized, chance):
    """The time of `match` is scaled up from random cells, whose labels it must not contradict."""
    start = time.perf_counter()
    found = ep.region(normalized, order=ORDER, size=(COLUMNS, ROWS))
    ours, theirs = time.perf_counter() - start, 0
    for _ in range(MATCHED):
        i, j = chance.randrange(COLUMNS), chance.randrange(ROWS)
        moments = ep.Moments.from_normalized([*found.fixed.values(), found.x[i], found.y[j]])
        start = time.perf_counter()
        verdict = ep.match(moments, order=ORDER)
        least = verdict.least_order
        theirs += (time.perf_counter() - start) * COLUMNS * ROWS / MATCHED
        if (label := found.labels[j][i]).isdigit():
            assert least <= int(label) <= (verdict.order or ORDER)
        elif label == "infeasible":
            assert not verdict
    decided = 1 - found.counts.get("undecided", 0) / (COLUMNS * ROWS)
    title = f"{COLUMNS} x {ROWS} map of ({name}) up to order {ORDER}, {decided:.1%} decided"
    return measure.faster(title, ours, f"match for each cell, scaled from {MATCHED}", theirs)


def run():
    chance = random.Random(0)
    windows = [window(turn) for turn in range(6)]
    samples = [float_cells(normalized, chance) for normalized in windows]
    ours, theirs = measure.side_by_side([(proved_map, windows), (float_batch, samples)])
    peer = f"PH3From5Moments for each cell, scaled from {SAMPLE:,}"
    yield measure.faster("Proved 500 x 500 PH(3) map", ours, peer, theirs * SIZE**2 / SAMPLE)
    for name, normalized in LEAST_ORDERS.items():
        yield least_orders(name, normalized, chance)
