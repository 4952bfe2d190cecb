"""The distribution functions, and the choice between floats, certified digits and exact values."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, Unpack

from sympy import Expr, S

from exactph.arithmetic.numbers.long_numbers import printable
from exactph.arithmetic.text import intake
from exactph.distributions.evaluation.evaluator import QUANTILES, Evaluator
from exactph.distributions.evaluation.points import (
    as_array,
    check_probability,
    exact_points,
    point,
    standing_double,
)
from exactph.distributions.evaluation.transform_values import certified, needed_bits
from exactph.distributions.representation.base import Distribution
from exactph.distributions.residual import Residual, check_time
from exactph.effort import Allowance, within
from exactph.errors import ArgumentError
from exactph.limits import DIGITS, whole_number

if TYPE_CHECKING:
    from exactph.distributions.floating import FloatEvaluator

_DOUBLE_BITS = 53
_NEAR_TIE = 1e-11


class Evaluated(Distribution):
    """Each function gives floats, an mpmath number with `digits=`, or a sympy expression.

    The expression comes with `exact=True`, or for a symbol as the argument. Each exact value and
    each quantile from balls has a budget of 1. With `budget=` or `progress=`, as for `bounds`, the
    whole call shares one budget.
    """

    def cdf(
        self,
        x: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Any:
        """Return P(X <= x)."""
        return self._evaluate("cdf", digits, exact, allowance, x=x)

    def sf(
        self,
        x: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Any:
        """Return P(X > x)."""
        return self._evaluate("sf", digits, exact, allowance, x=x)

    def logcdf(
        self,
        x: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Any:
        """Return log P(X <= x)."""
        return self._evaluate("log_cdf", digits, exact, allowance, x=x)

    def logsf(
        self,
        x: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Any:
        """Return log P(X > x)."""
        return self._evaluate("log_sf", digits, exact, allowance, x=x)

    def hazard(
        self,
        x: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Any:
        """Return pdf(x) / sf(x); in discrete time, P(X = x) / P(X >= x)."""
        return self._evaluate("hazard", digits, exact, allowance, x=x)

    def probability(
        self,
        a: Any,
        b: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Any:
        """Return P(a < X <= b), which keeps its digits however short the interval is."""
        return self._evaluate("probability", digits, exact, allowance, a=a, b=b)

    def ppf(
        self,
        q: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Any:
        """Return the least x >= 0 with cdf(x) >= q."""
        return self._evaluate("ppf", digits, exact, allowance, q=q)

    def isf(
        self,
        q: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Any:
        """Return the least x >= 0 with sf(x) <= q."""
        return self._evaluate("isf", digits, exact, allowance, q=q)

    def median(
        self, *, digits: int | None = None, exact: bool = False, **allowance: Unpack[Allowance]
    ) -> Any:
        """Return ppf(1/2)."""
        return self.ppf(S.Half, digits=digits, exact=exact, **allowance)

    def loss(
        self,
        x: Any,
        order: int = 1,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Any:
        """Return E[(X - x)+], or for order 2 E[((X - x)+)^2] / 2.

        In discrete time, order 2 is E[(X - x)+ (X - x - 1)+] / 2.
        """
        if (order := whole_number(order, "order")) > 2:
            raise ArgumentError("the order of a loss function must be 1 or 2")
        return self._evaluate(f"loss{order}", digits, exact, allowance, x=x)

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
    def _law(self) -> Evaluator:
        return Evaluator(self)

    @cached_property
    def _floats(self) -> "FloatEvaluator":
        from exactph.distributions.floating import FloatEvaluator

        return FloatEvaluator(self, self._fallback)

    def _fallback(self, function: str, *points: float) -> float:
        return float(self._certified(function, [point(x, "x") for x in points]))

    def _certified(
        self, function: str, points: Sequence[Expr], digits: int | None = None, guess: float = 0
    ) -> Any:
        if any(x.free_symbols for x in points):
            raise ArgumentError("digits cannot be given for a formula in symbols")
        with within() if function in QUANTILES else nullcontext():
            return certified(
                self._law.enclosed(function, points, needed_bits(digits), guess), digits
            )

    def _evaluate(
        self, function: str, digits: int | None, exact: bool, allowance: Allowance, **given: Any
    ) -> Any:
        if allowance:
            with within(**allowance):
                return self._evaluate(function, digits, exact, {}, **given)
        if digits is not None and exact:
            raise ArgumentError("digits= and exact=True are two kinds of output; choose one")
        digits = None if digits is None else DIGITS.check(digits, "digits")

        def at(points: Sequence[Expr]) -> Any:
            if function in QUANTILES:
                check_probability(points[0])
            if digits is None:
                with within():
                    return printable(self._law.exact(function, points))
            return self._certified(function, points, digits)

        in_floats = digits is None and not exact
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
        values[~fits] = [self._certified(function, rows[i]) for i in np.flatnonzero(~fits)]
        return values

    def _at_doubles(self, function: str, columns: Sequence[Any]) -> Any:
        first = columns[0]
        self._law.check_numeric()
        if not len(first):
            return first
        if function in QUANTILES:
            for q in first[(first < 0) | (first > 1)][:1]:
                check_probability(point(q, "q"))
            return self._quantiles(function, first)
        if function == "probability":
            return self._floats.probability(*columns)
        return self._floats.evaluate(function, first)

    def _quantiles(self, function: str, q: Any) -> Any:
        """Let floats propose, and find again by balls each quantile that they leave in doubt."""
        import numpy as np

        values, doubtful = self._floats.quantile(q, function == "isf")
        if self.discrete:
            doubtful |= self._near_ties(q, values, function == "isf")
        decided: dict[float, float] = {}
        for i in np.flatnonzero(doubtful):
            if q[i] not in decided:
                guess = values[i] if np.isfinite(values[i]) else 0
                decided[q[i]] = self._certified(function, [point(q[i], "q")], guess=guess)
            values[i] = decided[q[i]]
        return values

    def _near_ties(self, q: Any, steps: Any, upper: bool) -> Any:
        """Mark each level that is within rounding of a step's."""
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
        return doubtful


class ContinuousFunctions(Evaluated):
    discrete = False

    def pdf(
        self,
        x: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Any:
        """Return the density. It leaves out the mass at zero."""
        return self._evaluate("density", digits, exact, allowance, x=x)

    def logpdf(
        self,
        x: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Any:
        """Return the logarithm of the density."""
        return self._evaluate("log_density", digits, exact, allowance, x=x)


class DiscreteFunctions(Evaluated):
    discrete = True

    def pmf(
        self,
        x: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Any:
        """Return P(X = x)."""
        return self._evaluate("density", digits, exact, allowance, x=x)

    def logpmf(
        self,
        x: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Any:
        """Return log P(X = x)."""
        return self._evaluate("log_density", digits, exact, allowance, x=x)
