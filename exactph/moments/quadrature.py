"""The moments of a law that is known only by its density or its probabilities, in floats.

scipy's own `moment` is of no use here: it gives finite values for some moments that diverge.
"""

import math
import warnings
from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import quad

Floats = NDArray[np.float64]
Function = Callable[[Floats], Floats]

ACCURATE_BITS = 34
_ERROR = 2.0 ** -(ACCURATE_BITS + 2)
_LEVELS = np.array([1e-9, 1e-6, 1e-3, 0.05, 0.25, 0.5, 0.75, 0.95, 1 - 1e-3, 1 - 1e-6, 1 - 1e-9])
_UNDERFLOW = -700.0
_LOG_NEGLIGIBLE = math.log(1e-15)
_MOST_TERMS = 1 << 21


def float_moments(
    log_density: Function, quantile: Function, ends: tuple[float, float], count: int, discrete: bool
) -> list[float]:
    """Return m1, m2, ..., up to the first that cannot be had to `ACCURATE_BITS` bits."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        median = float(quantile(np.array([0.5]))[0])
        unit = max(median, 1.0) if discrete else median
        if not 0 < unit < math.inf:
            return []
        tail = _tail(log_density, unit, ends[1], count, discrete)
        if discrete:
            found = _sums(log_density, ends[0], tail, unit)
        else:
            inner = [x for x in quantile(_LEVELS) if ends[0] < x < ends[1]]
            found = _integrals(log_density, [ends[0], *inner], tail, unit)
        if not found or abs(found[0] - 1) > _ERROR:
            return []
        moments = np.array(found) * unit ** np.arange(len(found))
        return [float(moment) for moment in moments[1:] if np.isfinite(moment)]


def _tail(log_density: Function, unit: float, end: float, count: int, whole: bool) -> list[float]:
    """For each order from 0, a point past which x^k has no weight, while there is such a point."""
    if math.isfinite(end):
        return [end] * (count + 1)
    points: list[float] = []
    logs: list[float] = []
    x = float(math.ceil(unit)) if whole else unit
    while x < 1e300 and (not logs or logs[-1] > _UNDERFLOW):
        points.append(x)
        logs.append(max(_UNDERFLOW, float(log_density(np.array([x]))[0])))
        x *= 2
    found = []
    for k in range(count + 1):
        weights = np.array(logs) + np.log(points) + k * np.log(np.array(points) / unit)
        last = np.flatnonzero(weights > min(weights.max(), 0) + _LOG_NEGLIGIBLE)[-1]
        if last + 1 == len(points):
            break
        found.append(points[last + 1])
    return found


def _sums(log_mass: Function, start: float, tail: list[float], unit: float) -> list[float]:
    tail = [end for end in tail if end - start <= _MOST_TERMS]
    points = np.arange(start, max(tail, default=start) + 1, dtype=float)
    masses = np.exp(log_mass(points))
    return [float(masses @ (points / unit) ** k) for k in range(len(tail))]


def _integrals(
    log_density: Function, inner: list[float], tail: list[float], unit: float
) -> list[float]:
    @cache
    def density(x: float) -> float:
        value = float(np.exp(log_density(np.array([x]))[0]))
        return 0.0 if math.isnan(value) else value

    def integrand(x: float, k: int) -> float:
        return float(np.exp(np.log(density(x)) + k * np.log(x / unit))) if k else density(x)

    found = []
    for k, end in enumerate(tail):
        doubled = unit * 2.0 ** np.arange(-30, math.log2(end / unit), 2)
        cuts = sorted({x for x in (*inner, *doubled) if inner[0] <= x < end} | {end})
        pieces = [
            quad(integrand, a, b, args=(k,), epsabs=_ERROR / 1e4, epsrel=_ERROR / 10, limit=60)
            for a, b in pairwise(cuts)
        ]
        value, error = map(math.fsum, zip(*pieces, strict=True))
        if not error <= _ERROR * value < math.inf:
            break
        found.append(value)
    return found
