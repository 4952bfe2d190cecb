"""The number of arrivals of a MAP in a window."""

from collections.abc import Callable

import sympy
from flint import arb
from sympy import Expr

from exactph.aliases import NumberLike
from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.domains import Number
from exactph.arithmetic.numbers.enclosure import enclose
from exactph.arithmetic.numbers.signs import known_sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact as exact_number
from exactph.distributions.evaluation.signatures import Argument, Result, pointwise
from exactph.errors import ArgumentError, LimitError
from exactph.traffic.map.factorial_moments import chained, factorial_ball, factorial_formula
from exactph.traffic.map.matrices import Rows
from exactph.traffic.map.outputs import Quantity
from exactph.traffic.map.phases import PhaseProcess

# The k-th factorial moment of the count in a window, as a function of k and a multiple of t.
Factorial = Callable[[int, int], Number]

_MOST_STAYS = 10**300


class Counts(PhaseProcess):
    def count_mean(self, t: NumberLike) -> Expr:
        """Return the mean number of arrivals in a window of length t, exactly.

        Parameters
        ----------
        t : number or symbol
            The length of the window, above 0.

        Returns
        -------
        Expr
            The rate times t.

        Raises
        ------
        ExactPHError
            If t is not above 0.

        Examples
        --------
        >>> from exactph import MAP
        >>> MAP.ipp(3, 1, 2).count_mean(5)
        10
        """
        window = exact_number(t, "t", symbols=True)
        _check_window(window)
        return self._rate * window

    @pointwise
    def count_variance(
        self, t: Argument, *, digits: int | None = None, exact: bool = False
    ) -> Result:
        """Return the variance of the number of arrivals in a window of length t.

        Parameters
        ----------
        t : number, symbol or sequence
            The length of a window, above 0. A symbol gives a formula.
        digits : int, optional
            Return an `mpf` with this many certified digits.
        exact : bool
            Return an exact expression.

        Returns
        -------
        float, mpf, Expr or ndarray
            One value for each t, by default a float.

        Raises
        ------
        ExactPHError
            If t is not above 0, or both `digits` and `exact` are given.

        Examples
        --------
        >>> from exactph import MAP
        >>> MAP.poisson(2).count_variance(5, exact=True)
        10
        """
        return self._of_counts(_variance)(t, digits, exact)

    @pointwise
    def count_third_moment(
        self, t: Argument, *, digits: int | None = None, exact: bool = False
    ) -> Result:
        """Return the third central moment of the number of arrivals in a window of length t.

        Parameters
        ----------
        t : number, symbol or sequence
            The length of a window, above 0. A symbol gives a formula.
        digits : int, optional
            Return an `mpf` with this many certified digits.
        exact : bool
            Return an exact expression.

        Returns
        -------
        float, mpf, Expr or ndarray
            One value for each t, by default a float.

        Raises
        ------
        ExactPHError
            If t is not above 0, or both `digits` and `exact` are given.

        Examples
        --------
        >>> from exactph import MAP
        >>> MAP.poisson(2).count_third_moment(5, exact=True)
        10
        """
        return self._of_counts(_third_central)(t, digits, exact)

    @pointwise
    def idc(self, t: Argument, *, digits: int | None = None, exact: bool = False) -> Result:
        """Return the index of dispersion for counts: their variance over their mean.

        Parameters
        ----------
        t : number, symbol or sequence
            The length of a window, above 0. A symbol gives a formula.
        digits : int, optional
            Return an `mpf` with this many certified digits.
        exact : bool
            Return an exact expression.

        Returns
        -------
        float, mpf, Expr or ndarray
            One value for each t, by default a float.

        Raises
        ------
        ExactPHError
            If t is not above 0, or both `digits` and `exact` are given.

        Examples
        --------
        >>> from exactph import MAP
        >>> MAP.poisson(2).idc(5, exact=True)
        1
        """
        return self._of_counts(lambda f: _variance(f) / f(1, 1))(t, digits, exact)

    @pointwise
    def variance_time(
        self, t: Argument, *, digits: int | None = None, exact: bool = False
    ) -> Result:
        """Return the variance of the arrival rate averaged over a window: Var N(t) / t^2.

        Parameters
        ----------
        t : number, symbol or sequence
            The length of a window, above 0. A symbol gives a formula.
        digits : int, optional
            Return an `mpf` with this many certified digits.
        exact : bool
            Return an exact expression.

        Returns
        -------
        float, mpf, Expr or ndarray
            One value for each t, by default a float.

        Raises
        ------
        ExactPHError
            If t is not above 0, or both `digits` and `exact` are given.

        Examples
        --------
        >>> from exactph import MAP
        >>> MAP.poisson(2).variance_time(5, exact=True)
        2/5
        """
        return self._of_counts(lambda f: _variance(f) / f(0, 1) ** 2)(t, digits, exact)

    @pointwise
    def count_haar_moment(
        self, t: Argument, *, digits: int | None = None, exact: bool = False
    ) -> Result:
        """Return the mean square difference between the counts of two adjacent windows of length t.

        That is the second moment of the unnormalised Haar coefficient of the counts.

        Parameters
        ----------
        t : number, symbol or sequence
            The length of a window, above 0. A symbol gives a formula.
        digits : int, optional
            Return an `mpf` with this many certified digits.
        exact : bool
            Return an exact expression.

        Returns
        -------
        float, mpf, Expr or ndarray
            One value for each t, by default a float.

        Raises
        ------
        ExactPHError
            If t is not above 0, or both `digits` and `exact` are given.

        Examples
        --------
        >>> from exactph import MAP
        >>> MAP.poisson(2).count_haar_moment(5, exact=True)
        20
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
