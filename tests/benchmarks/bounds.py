"""One exact bound of n4 beside 20,000 float verdicts, the stuff of a search by hand."""

import random

import exactph as ep
from tests.benchmarks import measure
from tests.benchmarks.forms import float_batch, float_moments


def run():
    chance = random.Random(0)
    points = [[f"1.49{k}", f"1.99{k}"] for k in range(1, 5)]
    batches = [[float_moments(chance) for _ in range(200)] * 100 for _ in points]
    cyclic, acyclic, theirs = measure.side_by_side(
        [
            (lambda given: ep.bounds(given, "ph"), points),
            (ep.bounds, points),
            (float_batch, batches),
        ]
    )
    for name, ours in (("PH(3)", cyclic), ("APH(3)", acyclic)):
        yield measure.within(f"The n4 bounds of {name}", ours, "20,000 PH3From5Moments", theirs)
