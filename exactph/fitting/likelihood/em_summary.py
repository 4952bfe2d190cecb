"""A few hundred weighted values with nearly the likelihood of a large sample."""

import numpy as np

from exactph.fitting.sample import Floats, Sample

_BINS = 128  # of equal weight, cut again by as many of equal ratio


def summary(sample: Sample) -> Sample:
    return Sample(
        *_gauss_nodes(sample.values, sample.weights),
        *_gauss_nodes(sample.censored, sample.censored_weights),
    )


def _gauss_nodes(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Replace each bin by the two points that have its weight and its first three moments."""
    if len(values) <= 4 * _BINS:
        return values, weights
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
