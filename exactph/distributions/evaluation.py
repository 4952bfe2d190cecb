"""The distribution functions, and the choice between floats, certified digits and exact values."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from sympy import Expr, S

from exactph.arithmetic import intake
from exactph.arithmetic.balls import bits_for
from exactph.arithmetic.long_numbers import printable
from exactph.distributions.base import Distribution
from exactph.distributions.law import QUANTILES, Law
from exactph.distributions.points import (
    as_array,
    check_probability,
    exact_points,
    point,
    standing_double,
)
from exactph.distributions.residual import Residual, check_time
from exactph.distributions.transform_values import GUARD_BITS, certified
from exactph.errors import ArgumentError
from exactph.limits import DIGITS, whole_number

if TYPE_CHECKING:
    from exactph.distributions.floating import FloatLaw

_DOUBLE_BITS = 53
_NEAR_TIE = 1e-11


class Evaluated(Distribution):
    """Each function gives floats, an mpmath number with `digits=`, or a sympy expression.

    The expression comes with `exact=True`, or for a symbol as the argument.
    """

    def cdf(self, x: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return P(X <= x)."""
        return self._evaluate("cdf", digits, exact, x=x)

    def sf(self, x: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return P(X > x)."""
        return self._evaluate("sf", digits, exact, x=x)

    def logcdf(self, x: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return log P(X <= x)."""
        return self._evaluate("log_cdf", digits, exact, x=x)

    def logsf(self, x: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return log P(X > x)."""
        return self._evaluate("log_sf", digits, exact, x=x)

    def hazard(self, x: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return pdf(x) / sf(x); in discrete time, P(X = x) / P(X >= x)."""
        return self._evaluate("hazard", digits, exact, x=x)

    def probability(self, a: Any, b: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return P(a < X <= b), which keeps its digits however short the interval is."""
        return self._evaluate("probability", digits, exact, a=a, b=b)

    def ppf(self, q: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return the least x >= 0 with cdf(x) >= q."""
        return self._evaluate("ppf", digits, exact, q=q)

    def isf(self, q: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return the least x >= 0 with sf(x) <= q."""
        return self._evaluate("isf", digits, exact, q=q)

    def median(self, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return ppf(1/2)."""
        return self.ppf(S.Half, digits=digits, exact=exact)

    def loss(
        self, x: Any, order: int = 1, *, digits: int | None = None, exact: bool = False
    ) -> Any:
        """Return E[(X - x)+], or for order 2 E[((X - x)+)^2] / 2.

        In discrete time, order 2 is E[(X - x)+ (X - x - 1)+] / 2.
        """
        if (order := whole_number(order, "order")) > 2:
            raise ArgumentError("the order of a loss function must be 1 or 2")
        return self._evaluate(f"loss{order}", digits, exact, x=x)

    def residual(self, t: Any) -> Self:
        """Return the distribution of X - t given X > t."""
        time = intake.exact(t, "t", symbols=True)
        check_time(time, self.discrete)
        if isinstance(earlier := self._origin, Residual):
            later = Residual(earlier.original, earlier.t + time)
        else:
            later = Residual(self, time)
        return self._deferred(later) if later.is_long else self._built(later)

    @cached_property
    def _law(self) -> Law:
        return Law(self)

    @cached_property
    def _floats(self) -> "FloatLaw":
        from exactph.distributions.floating import FloatLaw

        return FloatLaw(self, self._fallback)

    def _fallback(self, function: str, *points: float) -> float:
        return self._rounded(function, [point(x, "x") for x in points])

    def _rounded(self, function: str, points: Sequence[Expr]) -> float:
        return float(self._certified(function, points, _DOUBLE_BITS))

    def _certified(self, function: str, points: Sequence[Expr], bits: int) -> Any:
        if any(x.free_symbols for x in points):
            raise ArgumentError("digits cannot be given for a formula in symbols")
        return certified(self._law.enclosed(function, points, bits + GUARD_BITS), bits)

    def _evaluate(self, function: str, digits: int | None, exact: bool, **given: Any) -> Any:
        if digits is not None and exact:
            raise ArgumentError("digits= and exact=True are two kinds of output; choose one")
        bits = None if digits is None else bits_for(DIGITS.check(digits, "digits"))

        def at(points: Sequence[Expr]) -> Any:
            if function in QUANTILES:
                check_probability(points[0])
            if bits is None:
                return printable(self._law.exact(function, points))
            return self._certified(function, points, bits)

        in_floats = bits is None and not exact
        is_single = not any(map(intake.is_sequence, given.values()))
        if is_single and (not in_floats or any(isinstance(x, Expr) for x in given.values())):
            points = [point(x, name) for name, x in given.items()]
            if not in_floats or any(x.free_symbols for x in points):
                return at(points)
        import numpy as np

        arrays = [as_array(x, name) for name, x in given.items()]
        if not in_floats or any(array.dtype == object for array in arrays):
            arrays = [exact_points(x, name) for x, name in zip(arrays, given, strict=True)]
        try:
            shape = np.broadcast_shapes(*(array.shape for array in arrays))
        except ValueError:
            raise ArgumentError("the shapes of a and b do not fit together") from None
        columns = [np.broadcast_to(array, shape).flatten() for array in arrays]
        if columns[0].dtype == float:
            values = self._at_doubles(function, columns)
        elif in_floats and not any(x.free_symbols for column in columns for x in column):
            values = self._at_exact_points(function, columns)
        else:
            values = np.array([at(points) for points in zip(*columns, strict=True)], dtype=object)
        return values.item() if is_single else values.reshape(shape)

    def _at_exact_points(self, function: str, columns: Sequence[Any]) -> Any:
        """Give floats, by balls wherever rounding the point could change them."""
        import numpy as np

        rows = list(zip(*columns, strict=True))
        for row in rows if function in QUANTILES else ():
            check_probability(row[0])
        is_touchy = self.discrete or function in (*QUANTILES, "probability")
        near = np.array([[standing_double(x, is_touchy) for x in c] for c in columns], dtype=float)
        fits = ~np.isnan(near).any(axis=0)
        values = np.empty(len(rows))
        values[fits] = self._at_doubles(function, list(near[:, fits]))
        values[~fits] = [self._rounded(function, rows[i]) for i in np.flatnonzero(~fits)]
        return values

    def _at_doubles(self, function: str, columns: Sequence[Any]) -> Any:
        first = columns[0]
        self._law.check_numeric()
        if not len(first):
            return first
        if function in QUANTILES:
            for q in first[(first < 0) | (first > 1)][:1]:
                check_probability(point(q, "q"))
            values = self._floats.quantile(first, function == "isf")
            if self.discrete:
                self._decide_ties(first, values, function == "isf")
            return values
        if function == "probability":
            return self._floats.probability(*columns)
        return self._floats.evaluate(function, first)

    def _decide_ties(self, q: Any, steps: Any, upper: bool) -> None:
        """Decide again, exactly, each quantile whose level is within rounding of a step's."""
        import numpy as np

        flipped = q > 0.5
        tails = np.where(flipped, 1 - q, q)
        margins = _NEAR_TIE * tails + np.spacing(q)
        doubtful = tails == 0
        for function, chosen in (("sf", flipped != upper), ("cdf", flipped == upper)):
            places = np.flatnonzero(chosen & (steps < 2.0**_DOUBLE_BITS))
            distinct, back = np.unique(steps[places], return_inverse=True)
            for k in (distinct - 1, distinct) if len(places) else ():
                reached = self._floats.evaluate(function, k)[back]
                doubtful[places] |= abs(reached - tails[places]) <= margins[places]
        decided: dict[float, float] = {}
        for i in np.flatnonzero(doubtful):
            if q[i] not in decided:
                level = 1 - point(q[i], "q") if upper else point(q[i], "q")
                guess = max(int(steps[i]), 0) if np.isfinite(steps[i]) else 0
                decided[q[i]] = float(self._law.whole_quantile(level, guess))
            steps[i] = decided[q[i]]


class ContinuousFunctions(Evaluated):
    discrete = False

    def pdf(self, x: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return the density. It leaves out the mass at zero."""
        return self._evaluate("density", digits, exact, x=x)

    def logpdf(self, x: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return the logarithm of the density."""
        return self._evaluate("log_density", digits, exact, x=x)


class DiscreteFunctions(Evaluated):
    discrete = True

    def pmf(self, x: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return P(X = x)."""
        return self._evaluate("density", digits, exact, x=x)

    def logpmf(self, x: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return log P(X = x)."""
        return self._evaluate("log_density", digits, exact, x=x)
