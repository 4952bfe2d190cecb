"""EM for a general PH beside phasedist given a minute, and its growth to a million samples."""

import time
import warnings

import numpy as np

import exactph as ep
from tests.benchmarks import measure

MINUTE = 60
BATCH = 50  # iterations between two looks at the clock


def lognormal(size):
    return np.random.default_rng(0).lognormal(0, 1, size)


def phasedist_within(seconds, samples, order):
    """Resume its EM until the time is up or it meets its own tolerance of 1e-6 an iteration.

    The last batch may overrun. Its gain counts, and its extra time does not.
    """
    import phasedist

    start, options, score = time.perf_counter(), {"seed": 0}, -np.inf
    while time.perf_counter() - start < seconds:
        with warnings.catch_warnings(action="ignore"):
            found = phasedist.fit(obs=samples, nphases=order, fixediter=BATCH, **options)
        previous, score = score, float(found.getloglik())
        if score - previous < 1e-6 * BATCH:
            break
        options = {
            "randominit": False,
            "initdist": found.getinitdist(),
            "initphgen": found.getphasegen(),
            "initexitrates": found.getexitrates(),
        }
    return min(time.perf_counter() - start, seconds), score


def run():
    samples, scores = lognormal(1000), []
    ours = measure.seconds(
        lambda seed: scores.append(ep.fit(samples, "ph", 4, seed).log_likelihood), range(6)
    )
    theirs, reached = phasedist_within(MINUTE, samples, 4)
    yield measure.faster('"ph", 4 phases, 1,000 samples', ours, "phasedist", theirs, 30)
    yield measure.row(
        "Its log-likelihood, the worst of 6 seeds",
        f"{min(scores):.3f}",
        f"phasedist: {reached:.3f}",
        "",
        "no lower",
        min(scores) >= reached,
    )
    for method in ("ph", "cf1"):
        name = f'"{method}", 4 phases, a million samples'

        def fit(size, method=method):
            return ep.fit(lognormal(size), method, 4)

        small, large = (measure.once(fit, size) for size in (10**5, 10**6))
        yield measure.within(name, large, "100,000", small, 10)
        small, large = (
            measure.in_fresh_process(
                "import numpy, exactph\n"
                f"exactph.fit(numpy.random.default_rng(0).lognormal(0, 1, {size}), {method!r}, 4)"
            )[1]
            for size in (10**5, 10**6)
        )
        yield measure.memory(f"{name}, memory", large, 1000, f"100,000: {small:.0f} MB")
