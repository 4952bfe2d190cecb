"""The times between the arrivals of a MAP: their law, and their dependence."""

from collections.abc import Iterable, Iterator
from functools import cache, cached_property, reduce
from itertools import islice
from operator import mul

import sympy
from flint import arb, arb_mat
from sympy import Expr, ImmutableMatrix, S

from exactph.arithmetic.algebra.expansions import summing_to
from exactph.arithmetic.algebra.linear import solve_left
from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.signs import is_zero
from exactph.arithmetic.text.display import brief
from exactph.distributions.continuous import PH
from exactph.distributions.evaluation.signatures import Argument, Result, pointwise, transform
from exactph.distributions.representation.pair import Representation, total
from exactph.errors import ArgumentError
from exactph.limits import Limit
from exactph.traffic.map.factorial_moments import ball_matrix
from exactph.traffic.map.gap_sums import dependence, haar_moments
from exactph.traffic.map.matrices import times
from exactph.traffic.map.outputs import Quantity
from exactph.traffic.map.phases import PhaseProcess

_EXACT_LAG = Limit(10_000, "for an exact autocorrelation; pass digits, or a list for floats")
_EXACT_LEVEL = Limit(14, "for an exact Haar moment; pass digits")
_LAG = Limit(10**18, "arrivals")
_LEVEL = Limit(64, "levels")


class Gaps(PhaseProcess):
    @cached_property
    def _interarrival(self) -> PH:
        alpha = to_sympy_all(value / self._rate for value in self._after_arrival)
        return PH._of(Representation.of(summing_to(alpha, S.One), self._d0))

    def interarrival(self) -> PH:
        """Return the stationary distribution of the time between two arrivals.

        Returns
        -------
        PH
            Its matrix is `d0`, and it starts in the phase that follows an arrival.

        Examples
        --------
        >>> from exactph import MAP
        >>> MAP.ipp(3, 1, 2).interarrival()
        PH([1, 0], [[-4, 1], [2, -2]])
        """
        return self._interarrival

    @transform
    def autocorrelation(self, lag: Argument, *, digits: int | None = None) -> Result:
        """Return the correlation of two interarrival times this many arrivals apart.

        Parameters
        ----------
        lag : int or sequence of int
            From 0 up.
        digits : int, optional
            Return an `mpf` with this many certified digits.

        Returns
        -------
        Expr, mpf or ndarray
            Without `digits`, it is exact for one lag, and floats for a sequence of them.

        Raises
        ------
        ExactPHError
            If a lag is not a whole number from 0 up, or is too long for an exact value.

        Examples
        --------
        >>> from exactph import MAP
        >>> MAP.ipp(3, 1, 2).autocorrelation([0, 1])
        array([1., 0.])
        """

        @cache
        def terms(bits: int) -> tuple[arb_mat, list[arb_mat], arb_mat, arb]:
            with working_precision(bits):
                before, memory, after, variance = dependence(*self._balls(bits), mul)
            return before, [memory], after, variance

        def ball(k: Expr, bits: int) -> arb:
            if k == 0:
                return arb(1)
            before, squares, after, variance = terms(bits)
            with working_precision(bits):
                while len(squares) < k.p.bit_length():
                    squares.append(squares[-1] * squares[-1])
                used = (square for i, square in enumerate(squares) if k.p >> i & 1)
                return (reduce(mul, used, before) * after)[0, 0] / variance

        quantity = Quantity("the lag", _check_lag, ball, self._correlation)
        return quantity(lag, digits, exact=digits is None and not isinstance(lag, Iterable))

    def _correlation(self, lag: Expr) -> Expr:
        """The covariances obey a recurrence: if the first order - 1 are zero, so are all."""
        if lag == 0:
            return S.One
        if all(map(is_zero, islice(self._covariances(), min(lag.p, self.order - 1)))):
            return S.Zero
        earlier = _EXACT_LAG.check(lag.p, "the lag") - 1
        return to_sympy(next(islice(self._covariances(), earlier, None)) / self._interarrival.var())

    def _covariances(self) -> Iterator[Expr]:
        """E[X_0 X_k] is pi P^k (-d0)^-1 1 / rate, where P = (-d0)^-1 d1. Start at k = 1."""
        (stays,) = solve_left(self._d0, [[-value for value in self._stationary]])
        while True:
            (stays,) = solve_left(self._d0, [[-value for value in times(stays, self._d1)]])
            yield total(stays) / self._rate - self._rate**-2

    def _balls(self, bits: int) -> tuple[arb_mat, arb_mat, arb_mat, arb_mat]:
        """Return what `dependence` takes."""
        with working_precision(bits):
            stays = (-ball_matrix(self._d0, bits)).inv(nonstop=True)
        start = arb_mat([enclose_all(self._interarrival._pair.alpha, bits)])
        return stays, ball_matrix(self._d1, bits), start, arb_mat([[1]] * self.order)

    @pointwise
    def haar_moment(
        self, level: Argument, *, digits: int | None = None, exact: bool = False
    ) -> Result:
        """Return the second moment of the unnormalised Haar coefficient of the gaps.

        That is the mean square difference of two adjacent sums of 2^(level - 1) gaps.

        Parameters
        ----------
        level : int or sequence of int
            From 1 to 64, and at most 14 for an exact value.
        digits : int, optional
            Return an `mpf` with this many certified digits.
        exact : bool
            Return an exact expression.

        Returns
        -------
        float, mpf, Expr or ndarray
            One value for each level, by default a float.

        Raises
        ------
        ExactPHError
            If a level is out of range, or both `digits` and `exact` are given.

        Examples
        --------
        >>> from exactph import MAP
        >>> MAP.poisson(1).haar_moment([1, 2, 3])
        array([2., 4., 8.])
        """

        @cache
        def sweep(bits: int) -> tuple[list[arb], Iterator[arb]]:
            return [], haar_moments(*self._balls(bits), mul)

        def ball(level: Expr, bits: int) -> arb:
            known, more = sweep(bits)
            with working_precision(bits):
                known.extend(islice(more, max(level.p - len(known), 0)))
            return known[level.p - 1]

        return Quantity("the level", _check_level, ball, self._haar_formula)(level, digits, exact)

    def _haar_formula(self, level: Expr) -> Expr:
        stays = solve_left(self._d0, (-sympy.eye(self.order)).tolist())
        moments = haar_moments(
            ImmutableMatrix(stays),
            self.d1,
            self._interarrival.alpha,
            sympy.ones(self.order, 1),
            lambda left, right: (left * right).applyfunc(to_sympy),
        )
        return to_sympy(next(islice(moments, _EXACT_LEVEL.check(level.p, "the level") - 1, None)))


def _check_level(level: Expr) -> None:
    if not level.is_Integer or level < 1:
        raise ArgumentError(f"the level is {brief(level)}; it must be a whole number from 1 up")
    _LEVEL.check(level.p, "the level")


def _check_lag(lag: Expr) -> None:
    if not lag.is_Integer or lag < 0:
        raise ArgumentError(f"the lag is {brief(lag)}; it must be a whole number from 0 up")
    _LAG.check(lag.p, "the lag", least=0)
