"""The search for a superposition that meets its targets, with the mean gap as the unit of time."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import least_squares

from exactph.errors import ArgumentError
from exactph.fitting.sample import Floats
from exactph.traffic.superposition_model import Renewal, Switched
from exactph.traffic.targets import MET

_REACH = 10  # the Pareto tail is followed this far past the longest scale
_WAIVED = 3e-3  # the weight of a target that has to give way
_PREFERENCE = 1e-3


def regressed_hurst(windows: Floats, variances: Floats) -> float:
    """The variance of the count grows as the power 2 H of the window."""
    return float(np.polyfit(np.log(windows), np.log(variances), 1)[0] / 2)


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

    def sources(self, x: Floats) -> tuple[Renewal, Switched]:
        index, share, speed, spread, floor = x[0], *np.exp(x[1:4]), x[4]
        renewal = Renewal.pareto(index, share, self.phases, _REACH * self.windows[-1])
        return renewal, Switched(1 - share, spread, speed, floor)

    def misses(self, x: Floats) -> Floats:
        """Return the errors, the target that matters most first."""
        try:
            sources = self.sources(x)
        except ArgumentError:  # no mixture of exponentials follows this tail
            return np.full(4, 1e3)
        times = np.append(self.idc_times, self.windows)
        variances = sum(source.variance(times) for source in sources) + 0 * times
        third = sum(source.third_moment(self.third_time) for source in sources)
        early, late = np.log(variances[:2] / self.idc_times / self.idc)
        hurst = regressed_hurst(self.windows, variances[2:])
        skew = math.asinh((third - self.third_moment) / max(abs(self.third_moment), 1e-9))
        return np.array([10 * (hurst - self.hurst), late, early, skew])


def search(goal: Goal) -> tuple[float, Renewal, Switched]:
    """Return the Pareto index and the sources. Targets give way one by one, from the last.

    Where there is a choice, it stays near index 3 - 2 H and half of the arrivals from each source.
    """
    low = np.array([1.01, -14, -math.log(10 * goal.windows[-1]), -20, 0])
    high = np.array([2.5, math.log(0.99), math.log(20 / goal.idc_times[0]), 20, 0.999])
    starts_at = np.array([3 - 2 * goal.hurst, math.log(0.5)])
    excess = max(goal.idc[1] - 1, 0.01)
    starts = [
        np.clip([starts_at[0], *np.log([share, speed, excess * speed / 2]), 0.1], low, high)
        for share, speed in product((0.5, 0.1, 0.005), (2, 0.2) / goal.idc_times)
    ]

    def cost(x: Floats, weights: Floats) -> Floats:
        return np.append(weights * goal.misses(x), _PREFERENCE * (x[:2] - starts_at))

    def solved(start: Floats, weights: Floats) -> Floats:
        return least_squares(
            lambda x: cost(x, weights),
            start,
            bounds=(low, high),
            diff_step=1e-6,
            max_nfev=80,
            gtol=1e-14,
        ).x

    for kept in range(4, 0, -1):
        weights = np.append(np.ones(kept), _WAIVED * 0.3 ** np.arange(4 - kept))
        for place, start in enumerate(starts):
            starts[place] = solved(start, weights)
            if np.abs(goal.misses(starts[place])).max() < MET / 20:
                break
        best = min(starts, key=lambda x: float(np.linalg.norm(cost(x, weights))))
        if np.abs(goal.misses(best)[:kept]).max() < MET / 2:
            break
    return float(best[0]), *goal.sources(best)
