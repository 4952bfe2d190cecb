"""Densities on [0, oo) behind one interface."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from exactph.aliases import NumberLike, VectorLike
from exactph.arithmetic.text.doubles import nearest_double
from exactph.arithmetic.text.intake import exact
from exactph.distributions.continuous import PH
from exactph.distributions.evaluation.points import as_array
from exactph.errors import ArgumentError
from exactph.fitting.density.benchmark import BENCHMARK, BREAKS, formulas
from exactph.fitting.density.interfaces import HasDensity, HasMoments, of_probability, of_time
from exactph.fitting.density.tabulated import Tabulated
from exactph.fitting.sample import Floats
from exactph.limits import whole_number

_RANGE = 1e-80, 1e80  # of the median, so that three moments fit in doubles


@dataclass(frozen=True, repr=False)
class DensityLaw:
    """A law with a density, in floats, with the methods of a frozen scipy distribution.

    A moment that does not exist, or is past the largest float, is `inf`. `breaks` are known jumps
    and corners of the density.
    """

    name: str
    _origin: object
    _source: HasMoments = field(compare=False)
    breaks: tuple[float, ...] = ()

    def _at(self, function: str, points: Floats) -> float | Floats:
        with np.errstate(all="ignore"):
            values = getattr(self._source, function)(points)
        return np.asarray(values, dtype=float)[()]

    @of_time
    def pdf(self, x: NumberLike | VectorLike) -> float | Floats:
        """Return the density at a point, or at each of an array."""
        return self._at("pdf", _doubles(x, "x"))

    @of_time
    def cdf(self, x: NumberLike | VectorLike) -> float | Floats:
        """Return P(X <= x)."""
        return self._at("cdf", _doubles(x, "x"))

    @of_time
    def sf(self, x: NumberLike | VectorLike) -> float | Floats:
        """Return P(X > x)."""
        return self._at("sf", _doubles(x, "x"))

    @of_probability
    def ppf(self, q: NumberLike | VectorLike) -> float | Floats:
        """Return the quantile: the x with P(X <= x) = q."""
        return self._at("ppf", _probabilities(q))

    @of_probability
    def isf(self, q: NumberLike | VectorLike) -> float | Floats:
        """Return the x with P(X > x) = q."""
        return self._at("isf", _probabilities(q))

    def support(self) -> tuple[float, float]:
        """Return the ends of the interval that holds all the mass."""
        return float(self.ppf(0)), float(self.isf(0))

    def median(self) -> float:
        """Return the median."""
        return float(self.ppf(0.5))

    def moment(self, order: int) -> float:
        """Return the raw moment E[X^order]."""
        order = whole_number(order, "the order of a moment", least=0)
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            try:
                value = float(self._source.moment(order))
            except OverflowError:
                return math.inf
        if doubts or value < 0:  # scipy integrated, and failed or may have
            value = self._integrated_moment(order)
        return value if math.isfinite(value) else math.inf

    def _integrated_moment(self, order: int) -> float:
        """The table has a fixed span, so it is laid out in units of the median."""
        unit = self.median()
        in_units = Tabulated(lambda t: unit * self.pdf(unit * t)).moment(order)
        with np.errstate(all="ignore"):
            return float(np.exp(np.log(in_units) + order * np.log(unit)))

    def mean(self) -> float:
        """Return the mean."""
        return self.moment(1)

    def var(self) -> float:
        """Return the variance."""
        second = self.moment(2)
        return second - self.mean() ** 2 if math.isfinite(second) else math.inf

    def std(self) -> float:
        """Return the standard deviation."""
        return math.sqrt(self.var())

    def __repr__(self) -> str:
        return f"DensityLaw({self.name!r})"


# A benchmark name, a law, a PH, a scipy distribution, or a function that is a density.
DensityLike: TypeAlias = str | HasDensity | Callable[..., object]


def _doubles(given: object, name: str) -> Floats:
    array = as_array(given, name)
    if array.dtype == float:
        return np.asarray(array)
    if any(point.free_symbols for point in array.flat):
        raise ArgumentError(f"{name} has a symbol, and this law takes only numbers")
    return np.array([nearest_double(point) for point in array.flat]).reshape(array.shape)


def _probabilities(given: object) -> Floats:
    q = _doubles(given, "q")
    if (wrong := q[(q < 0) | (q > 1)]).size:
        raise ArgumentError(f"q is {wrong[0]:g}; a probability lies between 0 and 1")
    return q


def tail_level(value: NumberLike, name: str, most: float) -> float:
    """Read a value of the survival function at which something starts or ends."""
    level = nearest_double(exact(value, name))
    if not 1e-100 <= level <= most:
        raise ArgumentError(f"{name} must be a probability from 1e-100 to {most:g}, not {level:g}")
    return level


def benchmark_law(name: str) -> DensityLaw:
    """Return a law of the fitting benchmark.

    W1 to ME are from Bobbio and Telek, "A benchmark for PH estimation algorithms". P1 and P2 are
    from Horváth and Telek, "Approximating heavy tailed behaviour with phase type distributions".

    Parameters
    ----------
    name : str
        W1, W2 (Weibull), L1, L2, L3 (lognormal), U1, U2 (uniform), SE (shifted exponential),
        ME (matrix exponential), EX (exponential), P1 or P2 (Pareto), in any letter case.

    Returns
    -------
    DensityLaw
        The law in floats, with the methods of a frozen scipy distribution.

    Raises
    ------
    ExactPHError
        If the name is not one of these.

    Notes
    -----
    W1 and W2 have scale 1 and the shapes 1.5 and 0.5. L1, L2 and L3 have mean 1 and sigma 1.8, 0.8
    and 0.2. U1 lies on (0, 1), and U2 on (1, 2). SE is an exponential that starts at 0 or at 1,
    with equal chance. The density of ME is proportional to (1 - cos 2 pi t) exp(-t), and EX has
    mean 1. P1 and P2 have tails of index 1.5, with a falling and with a humped density.

    Examples
    --------
    >>> benchmark_law("U2").mean()
    1.5
    """
    if not isinstance(name, str) or name.upper() not in BENCHMARK:
        given = repr(name[:40]) if isinstance(name, str) else type(name).__name__
        raise ArgumentError(f"the benchmark laws are {', '.join(BENCHMARK)}, not {given}")
    name = name.upper()
    return DensityLaw(name, name, formulas(name), BREAKS.get(name, ()))


def as_law(density: DensityLike) -> DensityLaw:
    """Take a benchmark name, a scipy distribution, a PH or a function that is a density."""
    if isinstance(density, DensityLaw):
        return density
    if isinstance(density, str):
        return benchmark_law(density)
    if isinstance(density, PH):
        if density.mass_at_zero != 0:
            raise ArgumentError("this PH has mass at zero, so it has no density")
        return _in_range(DensityLaw(f"a PH({density.order})", density, density))
    if hasattr(density, "pmf") and not hasattr(density, "pdf"):
        raise ArgumentError("a discrete distribution has no density")
    if all(hasattr(density, name) for name in ("pdf", "cdf", "sf", "ppf", "isf", "support")):
        return _in_range(_from_scipy(density))
    function = getattr(density, "pdf", density)
    if not callable(function):
        raise ArgumentError(
            "a density is a benchmark name, a scipy distribution, a PH or a function, "
            f"not {type(density).__name__}"
        )
    table = Tabulated(function)
    return DensityLaw("the given density", function, table, table.jumps)


def _in_range(law: DensityLaw) -> DensityLaw:
    if not _RANGE[0] < (median := law.median()) < _RANGE[1]:
        raise ArgumentError(
            f"{law.name} is out of range: its median is {median:.3g}; "
            f"rescale it to between {_RANGE[0]:g} and {_RANGE[1]:g}"
        )
    return law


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
