"""Evaluation and sampling beside the BuTools port in line-solver, and at ten times the size."""

import random
import tracemalloc
from fractions import Fraction

import numpy as np
from line_solver.lib.thirdparty.butools import ph as butools

import exactph as ep
from tests.benchmarks import measure

POINTS, DRAWS, ORDER = 10_000, 100_000, 8


def dense(seed):
    """Every phase can start, end, and lead to every other."""
    chance = random.Random(seed)
    rows = [[Fraction(chance.randint(1, 99), 100) for _ in range(ORDER)] for _ in range(ORDER)]
    for i, row in enumerate(rows):
        row[i] = -sum(row)
    weights = [chance.randint(1, 99) for _ in range(ORDER)]
    return ep.PH([Fraction(w, sum(weights)) for w in weights], rows)


def fresh(count):
    return [dense(seed) for seed in range(count)]


def for_butools(count):
    pairs = ((d.alpha, d.matrix) for d in fresh(count))
    return [[np.matrix(part.tolist(), dtype=float) for part in pair] for pair in pairs]


def cdf_at(count):
    x = np.linspace(0, 20, count)
    return lambda d: d.cdf(x)


def draws(count):
    return lambda d: d.rvs(count, random_state=0)


def erlang_cdf(order):
    return ep.PH.erlang(order, order).cdf(np.linspace(0.5, 1.5, 300))


def cdf_beside_butools():
    x = np.linspace(0, 20, POINTS)
    contenders = [
        (cdf_at(POINTS), fresh(8)),
        (lambda pair: butools.CdfFromPH(*pair, x), for_butools(8)),
    ]
    ours, theirs = measure.side_by_side(contenders)
    np.testing.assert_allclose(*(call(inputs[0]) for call, inputs in contenders), atol=1e-12)
    yield measure.faster("The cdf of a dense PH(8) at 10,000 points", ours, "BuTools", theirs)


def draws_beside_butools():
    contenders = [
        (draws(DRAWS), fresh(4)),
        (lambda pair: butools.SamplesFromPH(*pair, DRAWS), for_butools(4)),
    ]
    ours, theirs = measure.side_by_side(contenders)
    yield measure.faster("100,000 draws from it", ours, "BuTools", theirs)


def allocated(function, argument):
    """The most memory that one call holds at a time, in MB."""
    tracemalloc.start()
    try:
        function(argument)
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


def ten_times():
    for name, task, size in (
        ("The cdf at {:,} points", cdf_at, POINTS),
        ("{:,} draws", draws, DRAWS),
    ):
        small, large, label = task(size), task(10 * size), name.format(10 * size)
        ours, base = measure.side_by_side([(large, fresh(6)), (small, fresh(6))])
        yield measure.within(label, ours, f"{size:,}", base)
        ours, base = (allocated(call, dense(0)) for call in (large, small))
        yield measure.memory("The same, peak allocation", ours, f"{size:,}: {base:.1f} MB")


def long_chain():
    time = measure.seconds(erlang_cdf, [5_000] * 4)
    label = "Build an Erlang(5,000); its cdf at 300 points"
    yield measure.row(label, measure.duration(time))


def run():
    for benchmark in (cdf_beside_butools, draws_beside_butools, ten_times, long_chain):
        yield from benchmark()
