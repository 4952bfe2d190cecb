"""Densities on [0, oo) behind one interface, and the laws that fitting methods are tried on.

W1 to ME are the benchmark of Bobbio and Telek, "A benchmark for PH estimation algorithms". P1 and
P2 are the Pareto laws of Horváth and Telek, "Approximating heavy tailed behaviour with phase type
distributions".
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactph.distributions.continuous import PH
from exactph.errors import ArgumentError
from exactph.fitting.density_table import Inverted, Tabulated
from exactph.fitting.sample import Floats
from exactph.limits import whole_number

BENCHMARK = ("W1", "W2", "L1", "L2", "L3", "U1", "U2", "SE", "ME", "EX", "P1", "P2")


@dataclass(frozen=True, repr=False)
class DensityLaw:
    """A law with a density, in floats, with the methods of a frozen scipy distribution.

    A moment that does not exist is `inf`. `breaks` are known jumps and corners of the density.
    """

    name: str
    _origin: Any
    _source: Any = field(compare=False)
    breaks: tuple[float, ...] = ()

    def _at(self, function: str, x: Any) -> Any:
        with np.errstate(all="ignore"):
            values = getattr(self._source, function)(np.asarray(x, dtype=float))
        return np.asarray(values, dtype=float)[()]

    def pdf(self, x: Any) -> Any:
        return self._at("pdf", x)

    def cdf(self, x: Any) -> Any:
        return self._at("cdf", x)

    def sf(self, x: Any) -> Any:
        return self._at("sf", x)

    def ppf(self, q: Any) -> Any:
        return self._at("ppf", q)

    def isf(self, q: Any) -> Any:
        return self._at("isf", q)

    def support(self) -> tuple[float, float]:
        return float(self.ppf(0)), float(self.isf(0))

    def median(self) -> float:
        return float(self.ppf(0.5))

    def moment(self, order: int) -> float:
        order = whole_number(order, "the order of a moment", least=0)
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            value = float(self._source.moment(order))
        if doubts or value < 0:  # scipy integrated, and failed or may have
            value = Tabulated(self.pdf).moment(order)
        return value if math.isfinite(value) else math.inf

    def mean(self) -> float:
        return self.moment(1)

    def var(self) -> float:
        second = self.moment(2)
        return second - self.mean() ** 2 if math.isfinite(second) else math.inf

    def std(self) -> float:
        return math.sqrt(self.var())

    def __repr__(self) -> str:
        return f"DensityLaw({self.name!r})"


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


def benchmark_law(name: str) -> DensityLaw:
    """Return W1, W2, L1, L2, L3, U1, U2, SE, ME, EX, P1 or P2 of the fitting benchmark.

    >>> benchmark_law("U2").mean()
    1.5
    """
    if not isinstance(name, str) or name.upper() not in BENCHMARK:
        given = repr(name[:40]) if isinstance(name, str) else type(name).__name__
        raise ArgumentError(f"the benchmark laws are {', '.join(BENCHMARK)}, not {given}")
    from scipy import stats

    def lognormal(sigma: float) -> Any:
        return stats.lognorm(sigma, scale=math.exp(-(sigma**2) / 2))

    sources: dict[str, Callable[[], Any]] = {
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
    breaks = {"U1": (1.0,), "U2": (1.0, 2.0), "SE": (1.0,), "P1": (_ParetoI.border,)}
    name = name.upper()
    return DensityLaw(name, name, sources[name](), breaks.get(name, ()))


def as_law(density: Any) -> DensityLaw:
    """Take a benchmark name, a scipy distribution, a PH or a function that is a density."""
    if isinstance(density, DensityLaw):
        return density
    if isinstance(density, str):
        return benchmark_law(density)
    if isinstance(density, PH):
        if density.mass_at_zero != 0:
            raise ArgumentError("this PH has mass at zero, so it has no density")
        return DensityLaw(f"a PH({density.order})", density, density)
    if hasattr(density, "pmf") and not hasattr(density, "pdf"):
        raise ArgumentError("a discrete distribution has no density")
    if all(hasattr(density, name) for name in ("pdf", "cdf", "sf", "ppf", "isf", "support")):
        return _from_scipy(density)
    function = getattr(density, "pdf", density)
    if not callable(function):
        raise ArgumentError(
            "a density is a benchmark name, a scipy distribution, a PH or a function, "
            f"not {type(density).__name__}"
        )
    table = Tabulated(function)
    return DensityLaw("the given density", function, table, table.jumps)


def _from_scipy(density: Any) -> DensityLaw:
    name = getattr(getattr(density, "dist", density), "name", type(density).__name__)
    try:
        start, end = map(float, density.support())
    except TypeError:
        raise ArgumentError(f"{name} needs one value for each of its parameters") from None
    if math.isnan(start):
        raise ArgumentError(f"the parameters of {name} are outside their range")
    if start < 0:
        raise ArgumentError(f"{name} has mass below 0: its support starts at {start:g}")
    return DensityLaw(name, density, density, tuple(x for x in (start, end) if 0 < x < math.inf))
