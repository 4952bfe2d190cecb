"""Maximum likelihood for an acyclic DPH in CF1.

Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type distributions", section 5, with
another optimiser than its repeated linear programs.

Twelve starts run for 15 iterations, the best five to 50, and the best two to the end. An iteration
is logarithmic in the largest value and cubic in the order. A large sample is searched as a summary,
and a few EM steps on the sample itself follow.
"""

from collections.abc import Iterator

import numpy as np
from sympy import Expr, S

from exactph.arithmetic.text.display import counted
from exactph.distributions.discrete import DPH
from exactph.errors import LimitError, NumberError
from exactph.fitting.estimate import Estimate, Settings, short, short_probabilities
from exactph.fitting.likelihood.adph_ascent import AdphAscent
from exactph.fitting.likelihood.adph_likelihood import ExpectedCounts, Likelihood
from exactph.fitting.likelihood.em_ascent import to_cf1
from exactph.fitting.likelihood.em_summary import summary
from exactph.fitting.sample import Floats, Sample

_LARGEST = 10**15  # doubles hold every whole number up to here
_LARGE = 1000  # distinct values, above which the search runs on a summary
_RANDOM_STARTS = 6
_HEATS = ((15, 5), (50, 2))  # after so many iterations, so many runs stay
_FINISH = 8  # the most iterations on a large sample itself
_UNUSED = (1e-3, 1e-6, 1e-9, 1e-14)  # expected uses of an entry, per observation


def fit_adph(sample: Sample, order: int, settings: Settings) -> Estimate[DPH]:
    """Fit `order` phases in series, with ascending chances, to whole numbers."""
    _check_whole(sample.values)
    total = sample.positive_weight
    counts = _counts(sample)
    step = f"ADPH with {counted(order, 'phase')}"
    is_large = len(counts.values) > _LARGE
    run = _best_run(few_counts(sample) if is_large else counts, order, settings, step)
    converged = run.converged
    if is_large:
        settings.report(step, 0.9)
        run = AdphAscent(counts, run.best.a, run.best.p)
        run.advance(min(_FINISH, settings.max_iterations), settings.tolerance, quasi_newton=False)
    distribution = _rounded(run.best, counts, settings.tolerance)
    settings.report(step, 1)
    history = tuple(total * score for score in run.scores)
    return Estimate(distribution, 2 * order - 1, history, converged)


def _check_whole(values: Floats) -> None:
    if (broken := values[values != np.floor(values)]).size:
        raise NumberError(
            f"the method adph fits whole numbers, and the sample {float(broken[0])} is not one; "
            "round the samples, or choose a continuous method"
        )
    if values[-1] > _LARGEST:
        raise LimitError(
            f"the sample {values[-1]:g} is past the limit of {_LARGEST:.0e} for the method adph; "
            "count in a larger unit, or choose a continuous method"
        )


def _counts(sample: Sample) -> ExpectedCounts:
    return ExpectedCounts(sample.values, _shares(sample))


def _shares(sample: Sample) -> Floats:
    return np.maximum(sample.weights / sample.positive_weight, 1e-200)


def few_counts(sample: Sample) -> ExpectedCounts:
    """Share each point of a large sample's summary between the whole numbers beside it."""
    if len(sample.values) <= _LARGE:
        return _counts(sample)
    few = summary(Sample(sample.values, _shares(sample), np.empty(0), np.empty(0)))
    above, below = np.modf(few.values)
    whole = Sample.of(np.append(below, below + 1), (few.weights * [1 - above, above]).ravel())
    return ExpectedCounts(whole.values, whole.weights)


def _best_run(counts: ExpectedCounts, order: int, settings: Settings, step: str) -> AdphAscent:
    chance = np.random.default_rng(settings.seed)
    runs = [AdphAscent(counts, a, p) for a, p in _starts(counts, order, chance)]
    most = settings.max_iterations
    for heat, (limit, staying) in enumerate((*_HEATS, (most, 1))):
        for k, run in enumerate(runs):
            settings.report(step, 0.9 * (heat + k / len(runs)) / (len(_HEATS) + 1))
            if not run.converged:
                run.advance(min(limit, most), settings.tolerance)
        runs = sorted(runs, key=lambda run: -run.best.score)[:staying]
    return runs[0]


def _starts(
    counts: ExpectedCounts, order: int, chance: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """Entry probabilities, and chances to move on."""
    values, mean = counts.values, float(counts.values @ counts.weights)
    even, phase = np.full(order, 1 / order), np.eye(order)

    def quantiles(levels: Floats) -> Floats:
        return np.interp(levels, counts.weights.cumsum(), values)

    def series(a: Floats, sojourns: Floats) -> tuple[Floats, Floats]:
        return a, 1 / np.maximum(np.sort(sojourns)[::-1], 1.05)

    if order == 1:
        yield even, even / mean
        return
    low, median = quantiles(np.array([0.125, 0.5]))
    rest = np.full(order - 1, 1 / (order - 1))
    yield series(even / 20 + phase[0], mean * even)  # nearly a negative binomial law
    yield series(even, 2 * mean * even)
    # One slow phase, for the outliers or for most values, before steady ones for the others.
    yield series(even / 20 + phase[1], np.append(values[-1] / 2, median * rest))
    yield series(even / 20 + phase[0] + phase[1] / 3, np.append(mean, low * rest))
    # Phases that span the sample, by its quantiles or by equal ratios, and then random ones.
    yield series(even, quantiles((np.arange(order) + 0.5) * even))
    yield series(even, np.geomspace(values[-1] / 2, values[0] / 2, order))
    for k in range(_RANDOM_STARTS):
        steady = mean * chance.uniform(0.5, 3, order) * even
        spread = quantiles(chance.random(order)) / chance.uniform(1, order)
        yield series(chance.dirichlet(np.full(order, 0.5)), spread if k % 2 else steady)


def _rounded(best: Likelihood, counts: ExpectedCounts, tolerance: float) -> DPH:
    """Drop the entries that the sample hardly uses, if that costs nothing, and round the others."""
    a, p = best.a, best.p
    for least in _UNUSED:
        fewer = np.where(best.starts < least, 0, a)
        plain = counts.likelihood(fewer / fewer.sum(), np.where(best.stays < least, 1, p))
        if plain.score >= best.score - tolerance:
            a, p = plain.a, plain.p
            break
    line = to_cf1(a, p)
    return DPH.cf1(short_probabilities(line.alpha), [_short_chance(value) for value in line.rates])


def _short_chance(p: float) -> Expr:
    """Near 1 the digits that matter are those of 1 - p."""
    return short(p) if p < 0.9 else S.One - short(1 - p)
