"""The uniformised chain of a pair, each entry rounded once from its exact value."""

from functools import cache, cached_property
from typing import Literal

import numpy as np
from flint import arb, arb_mat
from sympy import Expr, S

from exactph.arithmetic.algebra.sparse import Elimination, ball_elimination, dot, negated
from exactph.arithmetic.numbers.balls import (
    accuracy,
    magnitude,
    midpoint,
    precisions,
    working_precision,
)
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.lazy_reals import is_opaque
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.signs import accurate_ball, ascending
from exactph.distributions.floating.wide import Floats, Wide
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.pair import Representation

# What is read off the state of the chain. "absorbed" is the cdf without the mass at zero.
Reading = Literal["sf", "absorbed", "density", "loss1", "loss2"]

BITS = 64
_MOST_BITS = 1 << 13
_ELIMINATED = 100
_MOST_TERMS = 50_000
_LEAST_EXPONENT = -900
_JUST_ABOVE = 1 + 2.0**-10


class UniformisedChain:
    """The step P = I + T/q on the phases and, last, the absorbing state.

    Time is counted in units of 1/q, in which exp(Ty) = exp(-y) exp(Py). For a Markov chain q is
    the largest rate, so that P has no negative entry. In discrete time q is 1 and P is B.
    """

    def __init__(self, pair: Representation, discrete: bool, markovian: bool) -> None:
        self.pair, self.discrete, self.markovian = pair, discrete, markovian
        self.size = pair.order + 1
        rounded = cache(lambda value: accurate_ball(value, BITS))
        q = self._rate
        self.sources, self.targets = np.array(list(self._entries)).T
        values = list(self._entries.values())
        with working_precision(2 * BITS):
            unit = rounded(q)
            self.steps = Wide.of_balls(
                (ball if accuracy(ball) >= BITS else rounded(value)) / unit
                for value, ball in zip(values, enclose_all(values, BITS + 16), strict=True)
            )
        self.rate = Wide.of_balls([rounded(q)])
        self.start = Wide.of_balls(map(rounded, (*pair.alpha, S.Zero)))
        self.mass_at_zero = Wide.of_balls([rounded(pair.mass_at_zero)])
        self.mass_above_zero = Wide.of_balls([rounded(1 - pair.mass_at_zero)])

    @cached_property
    def _rate(self) -> Expr:
        return S.One if self.discrete else _uniform_rate(self.pair, self.markovian)

    @cached_property
    def _entries(self) -> dict[tuple[int, int], Expr]:
        """The entries of qP that are not zero."""
        pair, q = self.pair, self._rate
        stays = {rate: q - rate for rate in set(pair.rates)}
        entries = {(pair.order, pair.order): q}
        for i, row in enumerate(pair.rows):
            whole = {**row, i: stays[pair.rates[i]], pair.order: pair.exits[i]}
            entries.update({(i, j): v for j, v in whole.items() if v is not S.Zero})
        return entries

    def matrix(self) -> Wide:
        step = Wide.of(np.zeros((self.size, self.size)))
        step[self.sources, self.targets] = self.steps
        return step

    def ball_matrix(self, bits: int) -> arb_mat:
        step, q = arb_mat(self.size, self.size), accurate_ball(self._rate, bits)
        for place, value in self._entries.items():
            step[place] = accurate_ball(value, bits) / q
        return step

    def column(self, reading: Reading) -> Wide:
        """Return the value of a reading in each state."""
        if reading in ("loss1", "loss2"):
            return self._losses[reading == "loss2"]
        absorbed = np.arange(self.size) == self.size - 1
        if reading != "density":
            return Wide.of(1.0 * (absorbed if reading == "absorbed" else ~absorbed))
        exits = Wide.of(np.zeros(self.size))
        ending = absorbed[self.targets] & ~absorbed[self.sources]
        exits[self.sources[ending]] = self.steps[ending] * self.rate
        return exits

    @cached_property
    def _losses(self) -> tuple[Wide, Wide]:
        """(-T)^-1 1 and (-T)^-2 1; in discrete time the second is multiplied by B."""
        large = self.size > _ELIMINATED and self.pair.acyclic_order is None
        if large and self.markovian and (summed := self._sum_losses()):
            return summed
        for bits in precisions(2 * BITS):
            with working_precision(bits):
                if (solver := ball_elimination(negated(self.pair.balls(bits)[1]))) is None:
                    continue
                first, second = self._solve_losses(solver, bits)
            balls = first + second
            # An entry of a signed pair may be a zero, which no precision proves.
            zeros = not self.markovian and bits >= _MOST_BITS
            if all(accuracy(b) >= BITS or (zeros and b.is_finite()) for b in balls):
                break
        return Wide.of_balls([*first, arb(0)]), Wide.of_balls([*second, arb(0)])

    def _sum_losses(self) -> tuple[Wide, Wide] | None:
        """Sum P^k 1 and k P^(k-1) 1, if they converge soon: elimination would fill the matrix."""
        from scipy.sparse import csr_array

        if self.steps.exponent[self.steps.mantissa != 0].min() < _LEAST_EXPONENT:
            return None
        step = csr_array((self.steps.floats(), (self.sources, self.targets)))
        alive = self.column("sf").floats()
        first, second = np.zeros((2, self.size))
        for k in range(1, _MOST_TERMS):
            first += alive
            second += k * alive
            alive = step @ alive
            if k * alive.max() < 2.0**-BITS:
                second = step @ second if self.discrete else second
                return Wide.of(first) / self.rate, Wide.of(second) / self.rate / self.rate
        return None

    def _solve_losses(self, solver: Elimination, bits: int) -> tuple[list[arb], list[arb]]:
        first = solver.solve([arb(1)] * self.pair.order)
        second = solver.solve(first)
        if not self.discrete:
            return first, second
        moves: list[dict[int, arb]] = [{} for _ in first]
        for (i, j), value in self._entries.items():
            if j < self.pair.order:
                moves[i][j] = accurate_ball(value, bits)
        return first, [arb(dot(row.values(), (second[j] for j in row))) for row in moves]


class _RoundedChain(UniformisedChain):
    """A DPH from its `float_steps`. The exact entries are built only if a function needs them."""

    def __init__(self, distribution: Distribution, table: Floats) -> None:
        self._distribution, self.size = distribution, len(table)
        self.discrete = self.markovian = True
        step = np.vstack([table[:-1], np.arange(self.size) == self.size - 1])
        self.sources, self.targets = step.nonzero()
        self.steps, self.rate = Wide.of(step[step != 0]), Wide.of([1.0])
        self.start = Wide.of(np.append(table[-1, :-1], 0))
        self.mass_at_zero = Wide.of(table[-1, -1:])
        self.mass_above_zero = Wide.of([min(table[-1, :-1].sum(), 1)])

    @cached_property
    def pair(self) -> Representation:  # type: ignore[override]
        return self._distribution._pair


def chain_of(law: Distribution) -> UniformisedChain:
    if law._origin is not None and (table := law._origin.float_steps) is not None:
        return _RoundedChain(law, table)
    return UniformisedChain(law._pair.visited, law.discrete, law.markovian)


def _uniform_rate(pair: Representation, markovian: bool) -> Expr:
    """Return the largest rate; for a signed pair, a power of two above the norm of T.

    Lazy rates in a cycle may be equal with no proof of it, so a rational just above them serves.
    """
    if markovian and pair.acyclic_order is None and is_opaque(pair.rates):
        with working_precision(BITS):
            top = max(accurate_ball(rate, BITS).mid() for rate in set(pair.rates))
            return from_fmpq(midpoint(top * _JUST_ABOVE))
    if markovian:
        return max(set(pair.rates), key=ascending)
    with working_precision(BITS):
        norms = [sum(abs(accurate_ball(v, BITS)) for v in row.values()) for row in pair.rows]
        return S(2) ** max(map(magnitude, norms))
