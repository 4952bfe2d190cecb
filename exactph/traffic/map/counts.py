"""The number of arrivals of a MAP in a window."""

from collections.abc import Callable
from typing import Any

import sympy
from flint import arb
from sympy import Expr

from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.domains import Number
from exactph.arithmetic.numbers.enclosure import enclose
from exactph.arithmetic.numbers.signs import known_sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact as exact_number
from exactph.errors import ArgumentError, LimitError
from exactph.traffic.map.factorial_moments import chained, factorial_ball, factorial_formula
from exactph.traffic.map.matrices import Rows
from exactph.traffic.map.outputs import Quantity
from exactph.traffic.map.phases import PhaseProcess

# The k-th factorial moment of the count in a window, as a function of k and a multiple of t.
Factorial = Callable[[int, int], Number]

_MOST_STAYS = 10**300


class Counts(PhaseProcess):
    def count_mean(self, t: Any) -> Expr:
        """Return the mean number of arrivals in a window of length t, exactly."""
        window = exact_number(t, "t", symbols=True)
        _check_window(window)
        return self._rate * window

    def count_variance(self, t: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return the variance of the number of arrivals in a window of length t."""
        return self._of_counts(_variance)(t, digits, exact)

    def count_third_moment(self, t: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return the third central moment of the number of arrivals in a window of length t."""
        return self._of_counts(_third_central)(t, digits, exact)

    def idc(self, t: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return the index of dispersion for counts: their variance over their mean."""
        return self._of_counts(lambda f: _variance(f) / f(1, 1))(t, digits, exact)

    def variance_time(self, t: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return the variance of the arrival rate averaged over a window: Var N(t) / t^2."""
        return self._of_counts(lambda f: _variance(f) / f(0, 1) ** 2)(t, digits, exact)

    def count_haar_moment(self, t: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return the mean square difference between the counts of two adjacent windows of length t.

        That is the second moment of the unnormalised Haar coefficient of the counts.
        """
        return self._of_counts(lambda f: 4 * _variance(f) - _variance(f, 2))(t, digits, exact)

    def _of_counts(self, combine: Callable[[Factorial], Number]) -> Quantity:
        """Evaluate a function of the factorial moments. For k = 0 it is given the window itself."""

        def chain(k: int) -> Rows:
            return chained(self._d0, self._d1, self._after_arrival, k)

        def ball(t: Expr, bits: int) -> arb:
            if any(enclose(-row[i] * t, 64) > _MOST_STAYS for i, row in enumerate(self._d0)):
                raise LimitError(
                    f"t is {brief(t)}, past the limit of 1e300 stays in a phase; pass exact=True"
                )

            def factorial(k: int, multiple: int) -> arb:
                if k < 2:
                    return enclose(self._rate**k * multiple * t, bits)
                return factorial_ball(chain(k), k, multiple * t, bits)

            with working_precision(bits):
                return combine(factorial)

        def formula(t: Expr) -> Expr:
            def factorial(k: int, multiple: int) -> Expr:
                return (
                    factorial_formula(chain(k), k, multiple * t)
                    if k > 1
                    else self._rate**k * multiple * t
                )

            return sympy.expand_mul(sympy.expand_multinomial(combine(factorial)))

        return Quantity("t", _check_window, ball, formula)


def _variance(f: Factorial, multiple: int = 1) -> Number:
    mean = f(1, multiple)
    return f(2, multiple) + mean - mean**2


def _third_central(f: Factorial) -> Number:
    mean = f(1, 1)
    return f(3, 1) + 3 * f(2, 1) * (1 - mean) + mean * (1 - mean) * (1 - 2 * mean)


def _check_window(t: Expr) -> None:
    if known_sign(t) in (-1, 0):
        raise ArgumentError(f"t is {brief(t)}; a window must be longer than 0")
