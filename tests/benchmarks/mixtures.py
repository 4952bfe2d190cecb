"""Hyper-Erlang fits beside line-solver's G-FIT, and their growth up to a million samples."""

import numpy as np

import exactph as ep
from tests.benchmarks import measure

PHASES = 8


def lognormal(size, seed):
    return np.random.default_rng(seed).lognormal(0, 1, size)


def beside_the_peer():
    from line_solver.lib.thirdparty.butools.fitting.gfit import PHFromTrace

    reached, peers = [], []

    def fit(samples):
        reached.append(ep.fit(samples, "hyper_erlang", PHASES).log_likelihood)

    def peer(samples):
        peers.append(PHFromTrace(samples, PHASES)[2] * len(samples))

    inputs = [lognormal(20_000, seed) for seed in range(4)]
    ours, theirs = measure.side_by_side([(fit, inputs), (peer, inputs)])
    name = f"Hyper-Erlang fit, {PHASES} phases, 20,000 samples"
    yield measure.faster(name, ours, "PHFromTrace", theirs)
    mine, other = min(zip(reached, peers, strict=True), key=lambda pair: pair[0] - pair[1])
    yield measure.row(
        f"Its log-likelihood, on the least favourable of {len(inputs)} samples",
        f"{mine:.2f}",
        f"PHFromTrace: {other:.2f}",
        f"{mine - other:+.2f}",
    )


def growth(method, order):
    def fit(samples):
        ep.fit(samples, method, order)

    large, small = measure.side_by_side(
        [(fit, [lognormal(size, seed) for seed in range(4)]) for size in (10**6, 10**5)]
    )
    name = f"Fit by {method}, {order} phases, a million samples"
    yield measure.within(name, large, "100,000 samples", small)
    code = (
        "import numpy, exactph\n"
        "samples = numpy.random.default_rng(0).lognormal(0, 1, {})\n"
        f"exactph.fit(samples, {method!r}, {order})"
    )
    large, small = (measure.in_fresh_process(code.format(size))[1] for size in (10**6, 10**5))
    yield measure.memory("Its peak memory", large, f"100,000 samples: {small:.0f} MB")


def run():
    yield from beside_the_peer()
    yield from growth("hyper_erlang", PHASES)
    yield from growth("ph3", 3)
