"""The laws that fitting methods are tried on.

W1 to ME are the benchmark of Bobbio and Telek, "A benchmark for PH estimation algorithms". P1 and
P2 are the Pareto laws of Horváth and Telek, "Approximating heavy tailed behaviour with phase type
distributions".
"""

import math
from collections.abc import Callable

import numpy as np

from exactph.fitting.density.interfaces import HasMoments
from exactph.fitting.density.tabulated import Inverted
from exactph.fitting.sample import Floats

BENCHMARK = ("W1", "W2", "L1", "L2", "L3", "U1", "U2", "SE", "ME", "EX", "P1", "P2")


class _ShiftedExponential(Inverted):
    """An exponential that starts at 0 or at 1, with equal chance."""

    def _pdf(self, t: Floats) -> Floats:
        return (np.exp(-t) + np.where(t >= 1, np.exp(1 - t), 0)) / 2

    def _cdf(self, t: Floats) -> Floats:
        return -(np.expm1(-t) + np.expm1(np.minimum(1 - t, 0))) / 2

    def _sf(self, t: Floats) -> Floats:
        return (np.exp(-t) + np.exp(np.minimum(1 - t, 0))) / 2

    def moment(self, k: int) -> float:
        return (math.factorial(k) + sum(math.perm(k, j) for j in range(k + 1))) / 2


class _Waves(Inverted):
    """The density (1 + 1/w^2) (1 - cos wt) e^-t with w = 2 pi, which touches 0 at whole times."""

    w = 2 * math.pi

    def _pdf(self, t: Floats) -> Floats:
        return (1 + self.w**-2) * 2 * np.sin(self.w * t / 2) ** 2 * np.exp(-t)

    def _ripple(self, t: Floats) -> Floats:
        w = self.w
        return np.exp(-t) * (2 * np.sin(w * t / 2) ** 2 + w * np.sin(w * t)) / w**2

    def _cdf(self, t: Floats) -> Floats:
        return np.maximum(-np.expm1(-t) - self._ripple(t), 0)

    def _sf(self, t: Floats) -> Floats:
        return np.exp(-t) + self._ripple(t)

    def moment(self, k: int) -> float:
        return (1 + self.w**-2) * math.factorial(k) * (1 - (complex(1, self.w) ** (-k - 1)).real)


class _ParetoI(Inverted):
    """An exponential up to `border`, and a power tail of this `index` beyond."""

    index, border = 1.5, 4.0

    def _exponent(self, t: Floats) -> Floats:
        ratio = t / self.border
        return -self.index * np.where(ratio <= 1, ratio, 1 + np.log(ratio))

    def _pdf(self, t: Floats) -> Floats:
        return self.index / np.maximum(t, self.border) * self._sf(t)

    def _cdf(self, t: Floats) -> Floats:
        return -np.expm1(self._exponent(t))

    def _sf(self, t: Floats) -> Floats:
        return np.exp(self._exponent(t))

    def moment(self, k: int) -> float:
        a, beyond = self.index, math.exp(-self.index)
        mean = self.border * ((1 - beyond) / a + beyond / (a - 1))
        return (1.0, mean)[k] if k < a else math.inf


BREAKS = {"U1": (1.0,), "U2": (1.0, 2.0), "SE": (1.0,), "P1": (_ParetoI.border,)}


def formulas(name: str) -> HasMoments:
    """Return the law as an object with the methods of a frozen scipy distribution."""
    from scipy import stats

    def lognormal(sigma: float) -> HasMoments:
        return stats.lognorm(sigma, scale=math.exp(-(sigma**2) / 2))

    sources: dict[str, Callable[[], HasMoments]] = {
        "W1": lambda: stats.weibull_min(1.5),
        "W2": lambda: stats.weibull_min(0.5),
        "L1": lambda: lognormal(1.8),
        "L2": lambda: lognormal(0.8),
        "L3": lambda: lognormal(0.2),
        "U1": lambda: stats.uniform(0, 1),
        "U2": lambda: stats.uniform(1, 1),
        "SE": _ShiftedExponential,
        "ME": _Waves,
        "EX": stats.expon,
        "P1": _ParetoI,
        "P2": lambda: stats.invgamma(1.5, scale=2),
    }
    return sources[name]()
