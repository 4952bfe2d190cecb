"""The search for a superposition that meets its targets, with the mean gap as the unit of time."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from exactph.errors import ArgumentError
from exactph.fitting.sample import Floats
from exactph.traffic.estimators.series import RegressionLine
from exactph.traffic.fitting.superposition_model import Renewal, TwoStateMMPP
from exactph.traffic.fitting.targets import MET

Mask = NDArray[np.bool_]  # of the targets, in the order of `Goal.misses`

_REACH = 10  # the Pareto tail is followed this far past the longest scale
_WAIVED = 3e-3  # the weight of a target that has to give way
_PREFERENCE = 1e-3
_ALMOST_MET = 0.01


def regressed_hurst(windows: Floats, variances: Floats) -> float:
    """The variance of the count grows as the power 2 H of the window."""
    return RegressionLine.through(np.log(windows), np.log(variances)).slope / 2


@dataclass(frozen=True, eq=False)
class Goal:
    """`hurst` holds over `windows`, and the two values of `idc` at `idc_times`."""

    hurst: float
    windows: Floats
    idc_times: Floats
    idc: Floats
    third_time: float
    third_moment: float
    phases: int

    def renewal(self, index: float, log_share: float) -> Renewal:
        return Renewal.pareto(index, math.exp(log_share), self.phases, _REACH * self.windows[-1])

    def cumulants(self, source: Renewal | TwoStateMMPP) -> Floats:
        """Return the variances at `idc_times` and `windows`, and last the third moment."""
        variances = source.variance(np.append(self.idc_times, self.windows))
        return np.append(variances, source.third_moment(self.third_time))

    def misses(self, x: Floats) -> Floats:
        """Return the errors, the target that matters most first."""
        try:
            total = _renewal_cumulants(self, x[0], x[1]) + self.cumulants(_mmpp(x))
        except ArgumentError:  # no mixture of exponentials follows this tail
            return np.full(4, 1e3)
        variances, third = total[:-1], total[-1]
        early, late = np.log(variances[:2] / self.idc_times) - np.log(self.idc)
        hurst = regressed_hurst(self.windows, variances[2:])
        skew = math.asinh((third - self.third_moment) / max(abs(self.third_moment) or 1, 1e-9))
        return np.array([10 * (hurst - self.hurst), late, early, skew])


@lru_cache(maxsize=4)
def _renewal_cumulants(goal: Goal, index: float, log_share: float) -> Floats:
    """They cost most, and three of the five columns of a Jacobian leave them as they are."""
    return goal.cumulants(goal.renewal(index, log_share))


def _mmpp(x: Floats) -> TwoStateMMPP:
    """x is the index, the logarithms of the next three values, and the MMPP's low ratio."""
    renewal_share, speed, rate_variance = np.exp(x[1:4])
    return TwoStateMMPP(1 - renewal_share, rate_variance, speed, x[4])


def search(goal: Goal) -> tuple[float, Renewal, TwoStateMMPP]:
    """Return the Pareto index and the sources.

    If not all targets can be met, each in turn is kept if it can be met with those kept before.
    The others are then approached as far as the kept ones allow.
    """
    # The dispersion of either source starts at 1, and never falls.
    possible = np.array([goal.hurst, *goal.idc[::-1], 1]) >= np.array([0.5, 1, 1, 0]) * (1 - MET)
    kept, best = possible, _meeting(goal, possible, _starts(goal))
    if best is None:
        kept = np.zeros_like(possible)
        for target in np.flatnonzero(possible):
            trial = kept | (np.arange(len(kept)) == target)
            if (trial == possible).all():
                break
            known: list[Floats] = [] if best is None else [best]
            if (found := _meeting(goal, trial, [*known, *_starts(goal)])) is not None:
                kept, best = trial, found
    if best is None or not kept.all():
        best = _compromise(goal, kept, [] if best is None else [best])
    return float(best[0]), goal.renewal(*best[:2]), _mmpp(best)


def _meeting(goal: Goal, kept: Mask, starts: list[Floats]) -> Floats | None:
    """Return the first solution that meets the kept targets."""
    for start in starts:
        x = _solved(goal, kept.astype(float), start)
        if not _meets(goal, kept, x) and _meets(goal, kept, x, within=_ALMOST_MET):
            x = _solved(goal, kept / _ALMOST_MET, x)  # the preference may be all that holds it back
        if _meets(goal, kept, x):
            return x
    return None


def _compromise(goal: Goal, kept: Mask, known: list[Floats]) -> Floats:
    """Come near the waived targets, then undo what their pull has cost the kept ones."""
    weights = np.where(kept, 1, _WAIVED * 0.3 ** (np.cumsum(~kept) - 1))

    def cost(x: Floats) -> float:
        return float(np.linalg.norm(_residuals(x, goal, weights)))

    ranked = sorted((_solved(goal, weights, start) for start in [*known, *_starts(goal)]), key=cost)
    for x in ranked:
        if _meets(goal, kept, x):
            return x
        if _meets(goal, kept, x := _solved(goal, np.where(kept, 1, weights / 10), x)):
            return x
    return known[0]


def _meets(goal: Goal, kept: Mask, x: Floats, within: float = MET / 2) -> bool:
    return bool(np.abs(goal.misses(x)[kept]).max(initial=0) < within)


def _solved(goal: Goal, weights: Floats, start: Floats) -> Floats:
    return least_squares(
        lambda x: _residuals(x, goal, weights),
        start,
        bounds=_bounds(goal),
        diff_step=1e-6,
        max_nfev=80,
        gtol=1e-14,
    ).x


def _residuals(x: Floats, goal: Goal, weights: Floats) -> Floats:
    """Given a choice, stay near index 3 - 2 H and half of the arrivals from each source."""
    preferred = 3 - 2 * goal.hurst, math.log(0.5)
    return np.append(weights * goal.misses(x), _PREFERENCE * (x[:2] - preferred))


def _bounds(goal: Goal) -> tuple[Floats, Floats]:
    times = np.append(goal.idc_times, goal.windows)
    return (
        np.array([1.01, -14, -math.log(10 * times.max()), -20, 0]),
        np.array([2.5, math.log(0.99), math.log(20 / times.min()), 20, 0.999]),
    )


def _starts(goal: Goal) -> list[Floats]:
    excess = float(np.clip(goal.idc[1] - 1, 0.01, 1e30))
    return [
        np.clip(
            [3 - 2 * goal.hurst, *np.log([share, speed, excess * speed / 2]), 0.1], *_bounds(goal)
        )
        for share, speed in product((0.5, 0.1, 0.005), (2, 0.2) / goal.idc_times)
    ]
