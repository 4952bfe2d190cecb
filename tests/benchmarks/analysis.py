"""The growth of the analysis of a trace, up to ten million arrivals."""

import numpy as np

from exactph import traffic
from tests.benchmarks import measure

SMALL, LARGE = 100_003, 10_000_019  # primes, the worst lengths for a Fourier transform


def gaps(size, seed):
    return np.random.default_rng(seed).pareto(1.5, size)


def run():
    large, small = measure.side_by_side(
        [(traffic.analyze, [gaps(size, seed) for seed in range(4)]) for size in (LARGE, SMALL)]
    )
    name = "Analysis of a trace, ten million arrivals"
    yield measure.within(name, large, "100,000 arrivals", small)
    code = (
        "import numpy, exactph\n"
        "assert not exactph.traffic.analyze(numpy.random.default_rng(0).pareto(1.5, {})).skipped"
    )
    large, small = (measure.in_fresh_process(code.format(size))[1] for size in (LARGE, SMALL))
    yield measure.memory("Its peak memory", large, f"100,000 arrivals: {small:.0f} MB")
