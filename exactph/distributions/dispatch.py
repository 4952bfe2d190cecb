"""The choice between floats, certified digits and exact values."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from functools import cached_property
from typing import TYPE_CHECKING

from sympy import Expr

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
from exactph.distributions.evaluation.signatures import (
    Argument,
    Certified,
    Doubles,
    Objects,
    Result,
)
from exactph.distributions.evaluation.transform_values import certified, needed_bits
from exactph.distributions.representation.base import Distribution
from exactph.effort import Allowance, within
from exactph.errors import ArgumentError
from exactph.limits import DIGITS

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from exactph.distributions.floating import FloatEvaluator

_DOUBLE_BITS = 53
_NEAR_TIE = 1e-11


class Dispatching(Distribution):
    """Sends a distribution function to the evaluator that its arguments call for."""

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self)

    @cached_property
    def _floats(self) -> FloatEvaluator:
        from exactph.distributions.floating import FloatEvaluator

        return FloatEvaluator(self, self._fallback)

    def _fallback(self, function: str, *points: float) -> float:
        return float(self._certified(function, [point(x, "x") for x in points]))

    def _certified(
        self, function: str, points: Sequence[Expr], digits: int | None = None, guess: float = 0
    ) -> float | Certified:
        if any(x.free_symbols for x in points):
            raise ArgumentError("digits cannot be given for a formula in symbols")
        with within() if function in QUANTILES else nullcontext():
            return certified(
                self._evaluator.enclosed(function, points, needed_bits(digits), guess), digits
            )

    def _evaluate(
        self,
        function: str,
        digits: int | None,
        exact: bool,
        allowance: Allowance,
        **given: Argument,
    ) -> Result:
        if allowance:
            with within(**allowance):
                return self._evaluate(function, digits, exact, {}, **given)
        if digits is not None and exact:
            raise ArgumentError("digits= and exact=True are two kinds of output; choose one")
        digits = None if digits is None else DIGITS.check(digits, "digits")

        def at(points: Sequence[Expr]) -> Expr | Certified:
            if function in QUANTILES:
                check_probability(points[0])
            if digits is None:
                with within():
                    return printable(self._evaluator.exact(function, points))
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

    def _at_exact_points(self, function: str, columns: Sequence[Objects]) -> Doubles:
        """Give floats, by balls wherever rounding the point could change them."""
        import numpy as np

        rows = list(zip(*columns, strict=True))
        for row in rows if function in QUANTILES else ():
            check_probability(row[0])
        must_be_equal = self.discrete or function in (*QUANTILES, "probability")
        near = np.array(
            [[standing_double(x, must_be_equal) for x in c] for c in columns], dtype=float
        )
        fits = ~np.isnan(near).any(axis=0)
        values = np.empty(len(rows))
        values[fits] = self._at_doubles(function, list(near[:, fits]))
        values[~fits] = [self._certified(function, rows[i]) for i in np.flatnonzero(~fits)]
        return values

    def _at_doubles(self, function: str, columns: Sequence[Doubles]) -> Doubles:
        first = columns[0]
        if self._origin is None or self._origin.float_steps is None:
            self._evaluator.check_numeric()
        if not len(first):
            return first
        if function in QUANTILES:
            for q in first[(first < 0) | (first > 1)][:1]:
                check_probability(point(q, "q"))
            return self._quantiles(function, first)
        if function == "probability":
            return self._floats.probability(*columns)
        return self._floats.evaluate(function, first)

    def _quantiles(self, function: str, q: Doubles) -> Doubles:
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

    def _near_ties(self, q: Doubles, steps: Doubles, upper: bool) -> NDArray[np.bool_]:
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
