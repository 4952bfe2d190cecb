"""The Markov chain under an arrival process, in equilibrium."""

from functools import cached_property

from sympy import Expr, ImmutableMatrix, S

from exactph.arithmetic.algebra.expansions import summing_to
from exactph.arithmetic.algebra.linear import solve_left
from exactph.arithmetic.text.doubles import finite_double
from exactph.distributions.evaluation.signatures import Doubles
from exactph.distributions.representation.pair import total
from exactph.traffic.map.matrices import Rows, added, dense, times


class PhaseProcess:
    _d0: Rows
    _d1: Rows

    @property
    def order(self) -> int:
        """The number of phases."""
        return len(self._d0)

    @cached_property
    def d0(self) -> ImmutableMatrix:
        """The rates of the transitions without an arrival. Its diagonal is negative."""
        return ImmutableMatrix(dense(self._d0))

    @cached_property
    def d1(self) -> ImmutableMatrix:
        """The rates of the transitions with an arrival."""
        return ImmutableMatrix(dense(self._d1))

    @cached_property
    def _stationary(self) -> tuple[Expr, ...]:
        """Solve pi (d0 + d1) = 0, with the sum to 1 in place of the last equation."""
        last = self.order - 1
        rows = [{**row, last: S.One} for row in added(self._d0, self._d1)]
        return summing_to(solve_left(rows, [[S.Zero] * last + [S.One]])[0], S.One)

    def stationary(self) -> ImmutableMatrix:
        """Return the long-run probabilities of the phases.

        Returns
        -------
        ImmutableMatrix
            One row of exact numbers.

        Examples
        --------
        >>> from exactph import MAP
        >>> MAP.ipp(3, 1, 2).stationary()
        Matrix([[2/3, 1/3]])
        """
        return ImmutableMatrix([self._stationary])

    @cached_property
    def _after_arrival(self) -> list[Expr]:
        return times(self._stationary, self._d1)

    @cached_property
    def _rate(self) -> Expr:
        return total(self._after_arrival)

    def rate(self) -> Expr:
        """Return the long-run number of arrivals in a unit of time.

        Returns
        -------
        Expr
            The exact rate.

        Examples
        --------
        >>> from exactph import MAP
        >>> MAP.ipp(3, 1, 2).rate()
        2
        """
        return self._rate

    def to_numpy(self) -> tuple[Doubles, Doubles]:
        """Return d0 and d1 as arrays of floats.

        Returns
        -------
        d0, d1 : ndarray
            New arrays, with each entry rounded.

        Raises
        ------
        ExactPHError
            If an entry is too large for a float.

        Examples
        --------
        >>> from exactph import MAP
        >>> MAP.poisson(2).to_numpy()
        (array([[-2.]]), array([[2.]]))
        """
        import numpy as np

        arrays = np.zeros((2, self.order, self.order))
        for array, rows in zip(arrays, (self._d0, self._d1), strict=True):
            for i, row in enumerate(rows):
                array[i, list(row)] = [finite_double(value) for value in row.values()]
        return arrays[0], arrays[1]
