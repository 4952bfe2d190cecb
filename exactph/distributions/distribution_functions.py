"""The distribution functions: cdf, density, hazard, quantiles and losses."""

from __future__ import annotations

from typing import Literal, Self, Unpack, overload

from sympy import Expr, S

from exactph.aliases import NumberLike
from exactph.arithmetic.text import intake
from exactph.distributions.dispatch import Dispatching
from exactph.distributions.evaluation.signatures import (
    Argument,
    Certified,
    Result,
    loss_function,
    on_intervals,
    pointwise,
)
from exactph.distributions.residual import Residual, check_time
from exactph.effort import Allowance
from exactph.errors import ArgumentError
from exactph.limits import whole_number


class Evaluated(Dispatching):
    """Each function gives floats, an mpmath number with `digits=`, or a sympy expression.

    The expression comes with `exact=True`, or for a symbol as the argument. Each exact value and
    each quantile from balls has a budget of 1. With `budget=` or `progress=`, as for `bounds`, the
    whole call shares one budget.
    """

    @pointwise
    def cdf(
        self,
        x: Argument,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Result:
        """Return P(X <= x).

        Parameters
        ----------
        x : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf, Expr or ndarray
            A float by default, an array for an array, and a formula for a symbol.

        Raises
        ------
        NumberError
            If an argument is not a real number.
        UndecidedError
            If the value cannot be certified within the budget.

        Notes
        -----
        These notes hold for the other distribution functions too. A number with certified digits
        keeps them in f-strings, in sympy and in a pickle, but `"%f" % x` goes through a float. If
        it prints like `0.e-70`, only a bound on its size is left.

        Certified digits are refused where a connected part of the chain would take over 10^9
        operations, and so is an exact discrete value of over 1,000,000 digits.

        A cyclic matrix with irrational entries has a closed form if its characteristic polynomial
        splits into factors of degree 1 and 2, or if its eigenvalues are real. One of over two
        phases whose entries have no formula, such as a queue's, has exact values at numbers but
        refuses a symbol. `sympy.lambdify` writes a number with no formula as a float, and for
        mpmath to at least 100 digits. Python refuses to print an integer of over 4,300 digits in an
        expression that you compute from a result.

        Examples
        --------
        >>> from exactph import PH
        >>> d = PH.erlang(2, 1)
        >>> d.cdf([1, 2]).round(4)
        array([0.2642, 0.594 ])
        >>> print(d.cdf(1, digits=20))
        0.26424111765711535681
        >>> d.cdf(1, exact=True)
        1 - 2*exp(-1)
        """
        return self._evaluate("cdf", digits, exact, allowance, x=x)

    @pointwise
    def sf(
        self,
        x: Argument,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Result:
        """Return P(X > x).

        Parameters
        ----------
        x : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf, Expr or ndarray
            A float by default, an array for an array, and a formula for a symbol.

        Raises
        ------
        NumberError
            If an argument is not a real number.
        UndecidedError
            If the value cannot be certified within the budget.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).sf(1, exact=True)
        2*exp(-1)
        """
        return self._evaluate("sf", digits, exact, allowance, x=x)

    @pointwise
    def logcdf(
        self,
        x: Argument,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Result:
        """Return log P(X <= x), even where the probability is too small for a float.

        Parameters
        ----------
        x : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf, Expr or ndarray
            A float by default, an array for an array, and a formula for a symbol.

        Raises
        ------
        NumberError
            If an argument is not a real number.
        UndecidedError
            If the value cannot be certified within the budget.

        Examples
        --------
        >>> from exactph import PH
        >>> round(PH.erlang(2, 1).logcdf(1e-200), 3)
        -921.727
        """
        return self._evaluate("log_cdf", digits, exact, allowance, x=x)

    @pointwise
    def logsf(
        self,
        x: Argument,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Result:
        """Return log P(X > x), even where the probability is too small for a float.

        Parameters
        ----------
        x : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf, Expr or ndarray
            A float by default, an array for an array, and a formula for a symbol.

        Raises
        ------
        NumberError
            If an argument is not a real number.
        UndecidedError
            If the value cannot be certified within the budget.

        Examples
        --------
        >>> from exactph import PH
        >>> round(PH.exponential(2).logsf(1000), 3)
        -2000.0
        """
        return self._evaluate("log_sf", digits, exact, allowance, x=x)

    @pointwise
    def hazard(
        self,
        x: Argument,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Result:
        """Return pdf(x) / sf(x); in discrete time, P(X = x) / P(X >= x).

        Parameters
        ----------
        x : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf, Expr or ndarray
            A float by default, an array for an array, and a formula for a symbol.

        Raises
        ------
        NumberError
            If an argument is not a real number.
        UndecidedError
            If the value cannot be certified within the budget.

        Notes
        -----
        It is refused where no mass is left. At infinity it is its limit, where one is known.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).hazard(1, exact=True)
        1/2
        """
        return self._evaluate("hazard", digits, exact, allowance, x=x)

    @on_intervals
    def probability(
        self,
        a: Argument,
        b: Argument,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Result:
        """Return P(a < X <= b), which keeps its digits however short the interval is.

        Parameters
        ----------
        a, b : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf, Expr or ndarray
            A float by default, an array for an array, and a formula for a symbol.

        Raises
        ------
        NumberError
            If an argument is not a real number.
        UndecidedError
            If the value cannot be certified within the budget.

        Examples
        --------
        >>> from exactph import DPH
        >>> DPH.geometric("1/2").probability(1, 3, exact=True)
        3/8
        """
        return self._evaluate("probability", digits, exact, allowance, a=a, b=b)

    @pointwise
    def ppf(
        self,
        q: Argument,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Result:
        """Return the least x >= 0 with cdf(x) >= q.

        Parameters
        ----------
        q : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf, Expr or ndarray
            A float by default, an array for an array, and a formula for a symbol.

        Raises
        ------
        ArgumentError
            If `q` is not between 0 and 1.
        UndecidedError
            If the value cannot be certified within the budget.

        Notes
        -----
        Where the cdf is too flat for floats to locate a quantile, it is found by ball arithmetic,
        which is slower. In float output, the `q` nearest to a continuous law's mass at zero has the
        quantile 0. If the cdf of an `ME` or `MG` pair does not rise, the result is a point where it
        crosses `q`, and perhaps not the first.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.exponential(2).ppf("3/4", exact=True)
        log(4)/2
        """
        return self._evaluate("ppf", digits, exact, allowance, q=q)

    @pointwise
    def isf(
        self,
        q: Argument,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Result:
        """Return the least x >= 0 with sf(x) <= q.

        Parameters
        ----------
        q : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf, Expr or ndarray
            A float by default, an array for an array, and a formula for a symbol.

        Raises
        ------
        ArgumentError
            If `q` is not between 0 and 1.
        UndecidedError
            If the value cannot be certified within the budget.

        Examples
        --------
        >>> from exactph import DPH
        >>> DPH.geometric("1/2").isf("1/8", exact=True)
        3
        """
        return self._evaluate("isf", digits, exact, allowance, q=q)

    @overload
    def median(self, *, digits: int, **allowance: Unpack[Allowance]) -> Certified: ...
    @overload
    def median(
        self, *, digits: None = None, exact: Literal[False] = False, **allowance: Unpack[Allowance]
    ) -> float: ...
    @overload
    def median(self, *, exact: Literal[True], **allowance: Unpack[Allowance]) -> Expr: ...
    @overload
    def median(
        self, *, digits: int | None = None, exact: bool = False, **allowance: Unpack[Allowance]
    ) -> Result: ...
    def median(
        self, *, digits: int | None = None, exact: bool = False, **allowance: Unpack[Allowance]
    ) -> Result:
        """Return ppf(1/2).

        Parameters
        ----------
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf or Expr

        Raises
        ------
        UndecidedError
            If the value cannot be certified within the budget.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.exponential(2).median(exact=True)
        log(2)/2
        """
        return self.ppf(S.Half, digits=digits, exact=exact, **allowance)

    @loss_function
    def loss(
        self,
        x: Argument,
        order: int = 1,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Result:
        """Return E[(X - x)+], or for order 2 E[((X - x)+)^2] / 2.

        In discrete time, order 2 is E[(X - x)+ (X - x - 1)+] / 2.

        Parameters
        ----------
        x : number, symbol or array
        order : {1, 2}
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf, Expr or ndarray
            A float by default, an array for an array, and a formula for a symbol.

        Raises
        ------
        ArgumentError
            If the order is not 1 or 2.
        UndecidedError
            If the value cannot be certified within the budget.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.exponential(2).loss(1, exact=True)
        exp(-2)/2
        """
        if (order := whole_number(order, "order")) > 2:
            raise ArgumentError("the order of a loss function must be 1 or 2")
        return self._evaluate(f"loss{order}", digits, exact, allowance, x=x)

    def residual(self, t: NumberLike) -> Self:
        """Return the distribution of X - t given X > t.

        Parameters
        ----------
        t : number or symbol
            The time that has passed; whole in discrete time.

        Returns
        -------
        distribution
            Of the same class.

        Raises
        ------
        ArgumentError
            If `t` is negative, or X never exceeds it.

        Notes
        -----
        The result has the same matrix and an exact initial vector. Where their formulas would be
        long, its entries print by their first digits, and `doit()` writes them out. `equivalent`
        and `minimal` may then raise `UndecidedError`.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).residual(1).mean()
        3/2
        """
        time = intake.exact(t, "t", symbols=True)
        check_time(time, self.discrete)
        if isinstance(earlier := self._origin, Residual):
            later = Residual(earlier.original, earlier.t + time)
        else:
            later = Residual(self, time)
        return self._deferred(later) if later.is_long else self._built(later)


class ContinuousFunctions(Evaluated):
    discrete = False

    @pointwise
    def pdf(
        self,
        x: Argument,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Result:
        """Return the density. It leaves out the mass at zero.

        Parameters
        ----------
        x : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf, Expr or ndarray
            A float by default, an array for an array, and a formula for a symbol.

        Raises
        ------
        NumberError
            If an argument is not a real number.
        UndecidedError
            If the value cannot be certified within the budget.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).pdf(1, exact=True)
        exp(-1)
        """
        return self._evaluate("density", digits, exact, allowance, x=x)

    @pointwise
    def logpdf(
        self,
        x: Argument,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Result:
        """Return the logarithm of the density.

        Parameters
        ----------
        x : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf, Expr or ndarray
            A float by default, an array for an array, and a formula for a symbol.

        Raises
        ------
        NumberError
            If an argument is not a real number.
        UndecidedError
            If the value cannot be certified within the budget.

        Examples
        --------
        >>> from exactph import PH
        >>> round(PH.erlang(2, 1).logpdf(1000), 3)
        -993.092
        """
        return self._evaluate("log_density", digits, exact, allowance, x=x)


class DiscreteFunctions(Evaluated):
    discrete = True

    @pointwise
    def pmf(
        self,
        x: Argument,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Result:
        """Return P(X = x).

        Parameters
        ----------
        x : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf, Expr or ndarray
            A float by default, an array for an array, and a formula for a symbol.

        Raises
        ------
        NumberError
            If an argument is not a real number.
        UndecidedError
            If the value cannot be certified within the budget.

        Examples
        --------
        >>> from exactph import DPH
        >>> DPH.geometric("1/2").pmf(3, exact=True)
        1/8
        """
        return self._evaluate("density", digits, exact, allowance, x=x)

    @pointwise
    def logpmf(
        self,
        x: Argument,
        *,
        digits: int | None = None,
        exact: bool = False,
        **allowance: Unpack[Allowance],
    ) -> Result:
        """Return log P(X = x).

        Parameters
        ----------
        x : number, symbol or array
        digits : int, optional
            Return this many certified digits, as an mpmath number.
        exact : bool
            Return a sympy expression.
        **allowance
            `budget` and `progress`, as for `bounds`, shared by the whole call.

        Returns
        -------
        float, mpf, Expr or ndarray
            A float by default, an array for an array, and a formula for a symbol.

        Raises
        ------
        NumberError
            If an argument is not a real number.
        UndecidedError
            If the value cannot be certified within the budget.

        Examples
        --------
        >>> from exactph import DPH
        >>> round(DPH.geometric("1/2").logpmf(2000), 3)
        -1386.294
        """
        return self._evaluate("log_density", digits, exact, allowance, x=x)
