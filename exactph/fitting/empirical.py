"""The law of a sample without a model: by Kaplan and Meier's estimate, or by Turnbull's."""

import numpy as np

from exactph.fitting.sample import Floats, Sample, blocks
from exactph.moments.empirical_law import EmpiricalLaw

_STEPS = 5000
_MOST_WORK = 3e7  # steps times observations


def empirical_law(sample: Sample) -> EmpiricalLaw:
    positive = sample.positive_weight / sample.size
    count = max(float(sample.weights.sum() + sample.interval_weights.sum()), len(sample.values))
    if len(sample.lower):
        starts, values, tails = _turnbull(sample)
        return EmpiricalLaw(values, positive * tails, positive, sample.longest, count, starts)
    tails = _kaplan_meier(sample)
    tails *= positive
    return EmpiricalLaw(sample.values, tails, positive, sample.longest, count)


def _kaplan_meier(sample: Sample) -> Floats:
    """A time censored at a value was still at risk there. One array serves for every step."""
    outlasting = np.append(np.cumsum(sample.censored_weights[::-1])[::-1], 0)
    survivals = np.zeros(len(sample.values))
    np.cumsum(sample.weights[:0:-1], out=survivals[-2::-1] if len(survivals) > 1 else None)
    for block in blocks(survivals):
        later = (
            survivals[block] + outlasting[np.searchsorted(sample.censored, sample.values[block])]
        )
        survivals[block] = later / (later + sample.weights[block])
    return np.cumprod(survivals, out=survivals)


def _turnbull(sample: Sample) -> tuple[Floats, Floats, Floats]:
    """Return the innermost intervals and the tail after each, by self-consistency.

    Turnbull, "The empirical distribution function with arbitrarily grouped, censored and truncated
    data". Mass lies only where a lower end is followed at once by an upper one.
    """
    lower = np.r_[np.nextafter(sample.values, 0), sample.censored, sample.lower]
    upper = np.r_[sample.values, np.full(len(sample.censored), np.inf), sample.upper]
    shares = np.r_[sample.weights, sample.censored_weights, sample.interval_weights]
    shares /= shares.sum()
    lows, highs = np.unique(lower), np.unique(upper)
    ends = np.unique(highs[np.searchsorted(highs, lows, "right")])
    starts = lows[np.searchsorted(lows, ends) - 1]
    first, last = np.searchsorted(starts, lower), np.searchsorted(ends, upper, "right")
    size = len(ends)
    masses = np.full(size, 1 / size)
    for _ in range(min(_STEPS, 30 + int(_MOST_WORK / len(shares)))):
        below = np.append(0, masses.cumsum())
        ratios = shares / np.maximum(below[last] - below[first], 1e-300)
        changes = np.bincount(first, ratios, size + 1) - np.bincount(last, ratios, size + 1)
        before, masses = masses, masses * np.maximum(changes.cumsum()[:-1], 0)
        if abs(masses - before).sum() < 1e-9:
            break
    tails = np.append(masses[:0:-1].cumsum()[::-1], 0)
    is_finite = np.isfinite(ends)
    return starts[is_finite], ends[is_finite], tails[is_finite]


def raw_moments(sample: Sample, count: int) -> list[float]:
    """Return the first moments of a sample without censoring, in units of its largest value."""
    totals = np.zeros(count)
    for block in blocks(sample.values):
        powers = np.vander(sample.values[block] / sample.longest, count + 1, increasing=True)
        totals += sample.weights[block] / sample.size @ powers[:, 1:]
    return totals.tolist()
