"""A few hundred weighted values with nearly the likelihood of a large sample."""

import numpy as np

from exactph.fitting.sample import Floats, Sample, blocks

_BINS = 128  # of equal weight, cut again by as many of equal ratio
_INTERVAL_BINS = 16  # likewise, of the upper ends; and as many of the widths


def summary(sample: Sample) -> Sample:
    return Sample(
        *_gauss_nodes(sample.values, sample.weights),
        *_gauss_nodes(sample.censored, sample.censored_weights),
        0,
        *_mean_intervals(sample.lower, sample.upper, sample.interval_weights),
    )


def _mean_intervals(lower: Floats, upper: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """Replace the intervals of a like end and a like relative width by their mean."""
    if len(lower) <= 4 * _BINS:
        return lower, upper, weights
    levels = np.arange(1, _INTERVAL_BINS) / _INTERVAL_BINS
    edges = np.union1d(
        np.quantile(upper, levels, weights=weights, method="inverted_cdf"),
        np.geomspace(upper.min(), upper.max(), _INTERVAL_BINS),
    )
    bins = np.searchsorted(edges, upper) * _INTERVAL_BINS + np.searchsorted(levels, lower / upper)
    places = np.unique(bins, return_inverse=True)[1]
    mass = np.bincount(places, weights).astype(float)
    lows, highs = (np.bincount(places, weights / mass[places] * ends) for ends in (lower, upper))
    ranks = np.argsort(lows)
    return lows[ranks].astype(float), highs[ranks].astype(float), mass[ranks]


def _gauss_nodes(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Replace each bin by the two points that have its weight and its first three moments."""
    if len(values) <= 4 * _BINS:
        return values, weights
    if len(parts := list(blocks(values))) > 1:
        values, weights = np.hstack([_gauss_nodes(values[part], weights[part]) for part in parts])
        return _gauss_nodes(values, np.maximum(weights, np.finfo(float).tiny))
    totals = weights.cumsum()
    firsts = np.union1d(
        np.searchsorted(totals, np.linspace(0, totals[-1], _BINS, endpoint=False)),
        np.searchsorted(values, np.geomspace(values[0], values[-1], _BINS, endpoint=False)),
    )
    firsts = firsts[firsts < len(values)]
    sizes = np.diff(firsts, append=len(values))
    mass = np.add.reduceat(weights, firsts)
    shares = weights / np.repeat(mass, sizes)
    mean = np.add.reduceat(shares * values, firsts)
    offsets = values / np.repeat(mean, sizes) - 1
    variance = np.add.reduceat(shares * offsets**2, firsts) + 1e-30
    centre = np.add.reduceat(shares * offsets**2 * offsets, firsts) / (2 * variance)
    radius = np.sqrt(centre**2 + variance)
    sides = np.array([[-1], [1]])
    nodes = np.clip(
        mean * (1 + centre + sides * radius), values[firsts], values[firsts + sizes - 1]
    )
    return nodes.T.ravel(), (mass * (1 - sides * centre / radius) / 2).T.ravel()
