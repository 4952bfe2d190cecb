"""An exact PH(3) verdict beside the float one of BuTools, as ported in line-solver."""

import contextlib
import io
import random

from line_solver.lib.thirdparty.butools.ph import PH3From5Moments

import exactph as ep
from tests.benchmarks import measure


def float_moments(chance):
    """Those of a random PH(3), rounded to doubles as a BuTools user would hold them."""
    rows = [[chance.random() for _ in range(3)] for _ in range(3)]
    for i, row in enumerate(rows):
        row[i] = -sum(row)
    return [float(value) for value in ep.PH([0.2, 0.3, 0.5], rows).moments(5)]


def exact_batch(batch):
    return [ep.match(moments, family="ph").status for moments in batch]


def float_batch(batch):
    with contextlib.redirect_stdout(io.StringIO()):
        for moments in batch:
            with contextlib.suppress(Exception):  # it refuses by raising
                PH3From5Moments(moments)


def run():
    chance = random.Random(0)
    batches = [[float_moments(chance) for _ in range(100)] for _ in range(12)]
    ours, theirs = measure.side_by_side([(exact_batch, batches), (float_batch, batches)])
    yield measure.within(
        "PH(3) status from five moments", ours / 100, "PH3From5Moments", theirs / 100
    )
