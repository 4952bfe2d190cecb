"""The chains from which EM starts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from exactph.fitting.estimate import Settings
from exactph.fitting.likelihood.em_ascent import Parametrisation, to_cf1
from exactph.fitting.likelihood.em_expectation import UniformisedRates
from exactph.fitting.likelihood.hyper_erlang import searched_branches
from exactph.fitting.likelihood.hyper_erlang_shapes import Branches
from exactph.fitting.sample import Floats, Sample

_SPOTS = 4  # values that stand for an interval


def starts(
    parametrisation: Parametrisation, sample: Sample, random: np.random.Generator
) -> Iterator[UniformisedRates]:
    """Phases in series, with random leaks if cycles are allowed. The largest value is 1."""
    order, mean = parametrisation.order, sample.mean
    even, phase = np.full(order, 1 / order), np.eye(order)
    points = _as_values(sample)
    shares = points.weights.cumsum() / points.weights.sum()

    def quantiles(levels: Floats) -> Floats:
        return np.interp(levels, shares, points.values)

    def series(alpha: Floats, means: Floats, leak: float = 0.01) -> UniformisedRates:
        line = to_cf1(alpha, 1 / means)
        noise = leak * random.random(line.jumps.shape) / order
        return parametrisation.member(line.alpha, line.jumps + noise * line.rates[:, None])

    yield series(even / 20 + phase[0], mean * even)  # nearly an Erlang law
    if order == 1:
        return
    least, low, median = quantiles(np.array([0.25 / order, 0.125, 0.5]))
    rest = np.full(order - 1, 1 / (order - 1))
    # One slow phase, for the outliers or for most values, before an Erlang law for the others.
    yield series(even / 20 + phase[1], np.append(1 / 2, median * rest))
    yield series(even / 20 + phase[0] + phase[1] / 3, np.append(mean, low * rest))
    # Phases that span the sample, by its quantiles or by equal ratios, and then random ones.
    yield series(even, quantiles(1 - (np.arange(order) + 0.5) * even))
    yield series(even, np.geomspace(1 / 2, least / 2, order))
    for means, leak in (
        (mean * random.uniform(1, 3, order) * even, 0.1),
        (quantiles(random.random(order)), 0.4),
        (least ** random.random(order), 1.6),
    ):
        yield series(random.dirichlet(np.ones(order)), np.sort(means)[::-1], leak)


def hyper_erlang_start(
    parametrisation: Parametrisation, sample: Sample, settings: Settings
) -> UniformisedRates:
    """The hyper-Erlang fit in series."""
    quiet = replace(settings, progress=None)
    branches = searched_branches(_as_values(sample), parametrisation.order, quiet)
    alpha, rates = branches_in_series(branches)
    return parametrisation.member(alpha, np.diag(rates, 1)[:-1])


def branches_in_series(branches: Branches) -> tuple[Floats, Floats]:
    """Return a CF1's vector and rates: put each branch last in turn, sort the rates, and mix."""
    rates = np.concatenate([np.full(k, k / mean) for k, _, mean in branches])
    alpha, phase = np.zeros(len(rates)), np.eye(len(rates))
    for k, weight, _ in branches:
        rates = np.roll(rates, -k)
        alpha += weight * to_cf1(phase[-k], rates).alpha
    return alpha, np.sort(rates)


def _as_values(sample: Sample) -> Sample:
    """The observations that ended, with the weight of each interval spread evenly over it."""
    levels = (np.arange(_SPOTS)[:, None] + 0.5) / _SPOTS
    values = np.append(sample.values, sample.lower + levels * (sample.upper - sample.lower))
    weights = np.append(sample.weights, np.tile(sample.interval_weights / _SPOTS, _SPOTS))
    return Sample.of(values, weights)
