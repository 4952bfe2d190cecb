"""EM beside phasedist given a minute and beside mapfit's maxima, on intervals, and at scale.

The rows beside mapfit need its samples, as `.txt` files in the folder that EXACTPH_DATA names.
"""

import os
import time
import warnings
from pathlib import Path

import numpy as np

import exactph as ep
from tests.benchmarks import measure

MINUTE = 60
BATCH = 50  # iterations between two looks at the clock
# The sample, the order, and the log-likelihood of the CF1 fit of mapfit 1.0.0, to one decimal.
MAPFIT = [
    ("bcpaug89_mapfit_1000", 10, 5116.3),
    ("bcpaug89_mapfit_1000", 20, 5162.3),
    ("danish_fire", 20, -3498.9),
]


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


def beside_mapfit(folder):
    for name, order, theirs in MAPFIT:
        samples, scores = np.loadtxt(Path(folder) / f"{name}.txt"), []

        def fit(seed, samples=samples, order=order, scores=scores):
            scores.append(ep.fit(samples, "cf1", order, seed).log_likelihood)

        seconds = measure.seconds(fit, range(6))
        yield measure.row(
            f'"cf1", {order} phases, {name}, the worst of 6 seeds',
            f"{min(scores):.2f} in {measure.duration(seconds)}",
            f"mapfit: {theirs}",
            "",
        )


def on_intervals():
    samples = lognormal(1000)
    lower = np.floor(4 * samples) / 4
    binned, plain = measure.side_by_side(
        [
            (lambda seed: ep.fit(lower, "cf1", 4, seed, upper=lower + 1 / 4), range(4)),
            (lambda seed: ep.fit(samples, "cf1", 4, seed), range(4)),
        ]
    )
    yield measure.within('"cf1", 4 phases, 1,000 samples in bins', binned, "unbinned", plain)


def on_ten_million():
    for name, arguments in (("The default fit", ""), ('"cf1", 4 phases', ", 'cf1', 4")):
        seconds, peak = measure.in_fresh_process(
            "import numpy, exactph\n"
            "samples = numpy.random.default_rng(0).lognormal(0, 1, 10**7)\n"
            f"str(exactph.fit(samples{arguments}))"
        )
        beside = f"in {measure.duration(seconds)}"
        yield measure.memory(f"{name}, ten million samples, memory", peak, beside)


def run():
    samples, scores = lognormal(1000), []
    ours = measure.seconds(
        lambda seed: scores.append(ep.fit(samples, "ph", 4, seed).log_likelihood), range(6)
    )
    theirs, reached = phasedist_within(MINUTE, samples, 4)
    yield measure.faster('"ph", 4 phases, 1,000 samples', ours, "phasedist", theirs)
    yield measure.row(
        "Its log-likelihood, the worst of 6 seeds",
        f"{min(scores):.3f}",
        f"phasedist: {reached:.3f}",
        "",
    )
    for method in ("ph", "cf1"):
        name = f'"{method}", 4 phases, a million samples'

        def fit(size, method=method):
            return ep.fit(lognormal(size), method, 4)

        small, large = (measure.once(fit, size) for size in (10**5, 10**6))
        yield measure.within(name, large, "100,000", small)
        small, large = (
            measure.in_fresh_process(
                "import numpy, exactph\n"
                f"exactph.fit(numpy.random.default_rng(0).lognormal(0, 1, {size}), {method!r}, 4)"
            )[1]
            for size in (10**5, 10**6)
        )
        yield measure.memory(f"{name}, memory", large, f"100,000: {small:.0f} MB")
    if folder := os.environ.get("EXACTPH_DATA"):
        yield from beside_mapfit(folder)
    yield from on_intervals()
    yield from on_ten_million()
