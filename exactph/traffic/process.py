"""The Markovian arrival process."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import sympy
from flint import arb, arb_mat
from sympy import Expr, ImmutableMatrix, S

from exactph.arithmetic.balls import working_precision
from exactph.arithmetic.display import brief, latex_number, literal
from exactph.arithmetic.enclosure import enclose, enclose_all
from exactph.arithmetic.expansions import summing_to
from exactph.arithmetic.fields import Number, finished, finished_all
from exactph.arithmetic.intake import exact as exact_number
from exactph.arithmetic.linear import solve_left
from exactph.arithmetic.signs import equal, is_zero, known_sign, rounded
from exactph.distributions.checks import check_positive
from exactph.distributions.continuous import PH
from exactph.distributions.pair import Pair, total
from exactph.distributions.reading import read_rows, read_vector
from exactph.errors import ArgumentError, RepresentationError
from exactph.limits import DENSE_PHASES, Limit
from exactph.traffic.counts import ball_matrix, chained, factorial_ball, factorial_formula
from exactph.traffic.matrices import Rows, added, checked, kronecker_sum, read_matrices, times
from exactph.traffic.outputs import Quantity

_SHOWN_ORDER = 8
_EXACT_LAG = Limit(10_000, "for an exact autocorrelation; pass digits or a list")

# The k-th factorial moment of the count in a window, as a function of k and a multiple of t.
Factorial = Callable[[int, int], Number]


class MAP:
    """A Markov chain whose transitions in `d1` are arrivals, and those in `d0` are not. Immutable.

    >>> traffic = MAP.ipp(rate=3, on_to_off=1, off_to_on=2)
    >>> traffic.rate(), traffic.interarrival().scv(), traffic.autocorrelation(1)
    (2, 5/3, 0)
    """

    _d0: Rows
    _d1: Rows

    def __init__(self, d0: Any, d1: Any) -> None:
        hidden, visible = read_matrices(d0, d1)
        vars(self).update(_d0=hidden, _d1=visible)

    @classmethod
    def _of(cls, d0: Sequence[Mapping[int, Expr]], d1: Sequence[Mapping[int, Expr]]) -> Self:
        process = object.__new__(cls)
        hidden, visible = checked(d0, d1)
        vars(process).update(_d0=hidden, _d1=visible)
        return process

    @classmethod
    def poisson(cls, rate: Any) -> Self:
        return cls.renewal(PH.exponential(rate))

    @classmethod
    def renewal(cls, interarrival: PH) -> Self:
        """Independent times between arrivals. Phases that are never entered are dropped."""
        if not isinstance(interarrival, PH):
            raise ArgumentError(f"a PH is needed, not {type(interarrival).__name__}")
        if not is_zero(interarrival.mass_at_zero):
            raise RepresentationError(
                "mass at zero would make arrivals coincide, which a MAP's do not"
            )
        pair = interarrival._pair.visited
        DENSE_PHASES.check(pair.order, "the order")
        starts = {j: a for j, a in enumerate(pair.alpha) if a is not S.Zero}
        return cls._of(
            pair.rows, [{j: finished(t * a) for j, a in starts.items()} for t in pair.exits]
        )

    @classmethod
    def mmpp(cls, generator: Any, rates: Iterable[Any]) -> Self:
        """Poisson arrivals at rates[i] while a Markov chain with this generator is in state i."""
        levels = read_vector(rates, "rates")
        rows = read_rows(
            generator, DENSE_PHASES.check(len(levels), "the order"), S.Zero, "generator"
        )
        d0 = added(rows, [{i: -rate} for i, rate in enumerate(levels)])
        return cls._of(d0, [{i: rate} for i, rate in enumerate(levels)])

    @classmethod
    def ipp(cls, rate: Any, on_to_off: Any, off_to_on: Any) -> Self:
        """Poisson arrivals that are switched off and on at these rates."""
        given = {"rate": rate, "on_to_off": on_to_off, "off_to_on": off_to_on}
        values = {name: exact_number(value, name) for name, value in given.items()}
        for name, value in values.items():
            check_positive(value, name)
        level, off, on = values.values()
        return cls.mmpp([[-off, off], [on, -on]], [level, 0])

    def __add__(self, other: Any) -> "MAP":
        """Superpose two independent processes."""
        if not isinstance(other, MAP):
            return self if isinstance(other, int) and other == 0 else NotImplemented
        DENSE_PHASES.check(self.order * other.order, "the order of the superposition")
        return MAP._of(kronecker_sum(self._d0, other._d0), kronecker_sum(self._d1, other._d1))

    __radd__ = __add__

    @property
    def order(self) -> int:
        return len(self._d0)

    @cached_property
    def d0(self) -> ImmutableMatrix:
        return ImmutableMatrix(_table(self._d0))

    @cached_property
    def d1(self) -> ImmutableMatrix:
        return ImmutableMatrix(_table(self._d1))

    @cached_property
    def _stationary(self) -> tuple[Expr, ...]:
        """Solve pi (d0 + d1) = 0, with the sum to 1 in place of the last equation."""
        last = self.order - 1
        rows = [{**row, last: S.One} for row in added(self._d0, self._d1)]
        return summing_to(solve_left(rows, [[S.Zero] * last + [S.One]])[0], S.One)

    def stationary(self) -> ImmutableMatrix:
        """Return the long-run probabilities of the phases, as a 1 x n matrix."""
        return ImmutableMatrix([self._stationary])

    @cached_property
    def _after_arrival(self) -> list[Expr]:
        return times(self._stationary, self._d1)

    @cached_property
    def _rate(self) -> Expr:
        return total(self._after_arrival)

    def rate(self) -> Expr:
        """Return the long-run number of arrivals in a unit of time."""
        return self._rate

    @cached_property
    def _interarrival(self) -> PH:
        alpha = finished_all(value / self._rate for value in self._after_arrival)
        return PH._of(Pair.of(summing_to(alpha, S.One), self._d0))

    def interarrival(self) -> PH:
        """Return the stationary distribution of the time between two arrivals."""
        return self._interarrival

    def autocorrelation(self, lag: Any, *, digits: int | None = None) -> Any:
        """Return the correlation of two interarrival times this many arrivals apart.

        It is exact for one lag, floats for a list of them, and certified with `digits`.
        """
        quantity = Quantity("the lag", _check_lag, self._correlation_ball, self._correlation)
        return quantity(lag, digits, exact=digits is None and not isinstance(lag, Iterable))

    def _correlation(self, lag: Expr) -> Expr:
        """E[X_0 X_k] is pi P^k (-d0)^-1 1 / rate, where P = (-d0)^-1 d1."""
        if lag == 0:
            return S.One
        vector = self._stationary
        for step in range(_EXACT_LAG.check(lag.p, "the lag") + 1):
            (stays,) = solve_left(self._d0, [[-value for value in vector]])
            before, vector = vector, tuple(times(stays, self._d1))
            if step and vector == before:
                break
        return finished((total(stays) / self._rate - self._rate**-2) / self._interarrival.var())

    def _correlation_ball(self, lag: Expr, bits: int) -> arb:
        if lag == 0:
            return arb(1)
        rate, variance, *start = enclose_all(
            [self._rate, self._interarrival.var(), *self._stationary], bits
        )
        with working_precision(bits):
            stays = (-ball_matrix(self._d0, bits)).inv(nonstop=True)
            later = arb_mat([start]) * (stays * ball_matrix(self._d1, bits)) ** lag.p * stays
            return (sum(later.entries()) / rate - rate**-2) / variance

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

    def haar_moment(self, t: Any, *, digits: int | None = None, exact: bool = False) -> Any:
        """Return the mean square difference between the counts of two adjacent windows of length t.

        That is the second moment of the unnormalised Haar coefficient.
        """
        return self._of_counts(lambda f: 4 * _variance(f) - _variance(f, 2))(t, digits, exact)

    def _of_counts(self, combine: Callable[[Factorial], Number]) -> Quantity:
        """Evaluate a function of the factorial moments. For k = 0 it is given the window itself."""

        def chain(k: int) -> Rows:
            return chained(self._d0, self._d1, self._after_arrival, k)

        def ball(t: Expr, bits: int) -> arb:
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

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a MAP cannot be changed; build a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._of, (self._d0, self._d1)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MAP):
            return NotImplemented
        return self.order == other.order and all(
            a.keys() == b.keys() and all(equal(a[j], b[j]) for j in a)
            for a, b in zip(self._d0 + self._d1, other._d0 + other._d1, strict=True)
        )

    def __hash__(self) -> int:
        return hash((self.order, *(rounded(value, 8) for value in self._d0[0].values())))

    def __repr__(self) -> str:
        if self.order > _SHOWN_ORDER:
            return f"<MAP of order {self.order:,}>"
        d0, d1 = (
            ", ".join(f"[{', '.join(map(literal, row))}]" for row in _table(rows))
            for rows in (self._d0, self._d1)
        )
        return f"MAP([{d0}], [{d1}])"

    def _repr_latex_(self) -> str:
        if self.order > _SHOWN_ORDER:
            return rf"$\mathrm{{MAP}} \text{{ of order {self.order}}}$"
        d0, d1 = (
            r" \\ ".join(" & ".join(map(latex_number, row)) for row in _table(rows))
            for rows in (self._d0, self._d1)
        )
        return (
            rf"$\mathrm{{MAP}}\left(\begin{{bmatrix}}{d0}\end{{bmatrix}},\ "
            rf"\begin{{bmatrix}}{d1}\end{{bmatrix}}\right)$"
        )


def _table(rows: Rows) -> list[list[Expr]]:
    return [[row.get(j, S.Zero) for j in range(len(rows))] for row in rows]


def _variance(f: Factorial, multiple: int = 1) -> Number:
    mean = f(1, multiple)
    return f(2, multiple) + mean - mean**2


def _third_central(f: Factorial) -> Number:
    mean = f(1, 1)
    return f(3, 1) + 3 * f(2, 1) * (1 - mean) + mean * (1 - mean) * (1 - 2 * mean)


def _check_window(t: Expr) -> None:
    if known_sign(t) in (-1, 0):
        raise ArgumentError(f"t is {brief(t)}; a window must be longer than 0")


def _check_lag(lag: Expr) -> None:
    if not lag.is_Integer or lag < 0:
        raise ArgumentError(f"the lag is {brief(lag)}; it must be a whole number from 0 up")
