"""Balls around the least nonnegative solution X of a fluid's Riccati equation F(X) = 0.

An approximation is proposed, and two signs prove it. Each entry of F grows with every other entry
of X, and F is convex in nonnegative directions. So if U >= 0 has F(U) < 0, exactly one solution
lies between 0 and U, and it is the least. It is above each L between 0 and U that has F(L) >= 0.
"""

import numpy as np
from flint import arb, ctx

from exactph.arithmetic.numbers.balls import power_of_two
from exactph.queues.fluid import Fluid
from exactph.queues.matrices import Array, identity, product, solve

_FLOAT_BITS = 60
_SPARE_BITS = 8  # which a moment loses, and one correction of floats still gives
_USUAL_GAIN = 2**44
_LEAST_GAIN = 16  # by which a correction must shrink the residual

_balls = np.frompyfunc(arb, 1, 1)
_midpoints = np.frompyfunc(arb.mid, 1, 1)
_unions = np.frompyfunc(arb.union, 2, 1)


class Approximation:
    """X by the doubling algorithm, and a solver for the derivative of F there.

    It works in floats or on the midpoints of balls, as the generator does, and raises
    `ArithmeticError` where those are too short. See Guo, Lin and Xu, "A structure-preserving
    doubling algorithm for nonsymmetric algebraic Riccati equation".
    """

    def __init__(self, generator: Array, m: int) -> None:
        self._in_floats = generator.dtype == float
        self._bits = _FLOAT_BITS if self._in_floats else ctx.prec
        rates = self._rough(-generator.diagonal())
        self._unit = rates.max()
        generator = self._rough(generator / self._unit)
        self.passage = self._doubled(self._cayley(generator), m)
        down = generator[m:, :m]
        left = self._cayley(generator[:m, :m] + product(self.passage, down))
        right = self._cayley(generator[m:, m:] + product(down, self.passage))
        self._first = left + identity(left), right + identity(right)
        self._squares: list[tuple[Array, Array]] = []
        while not self._has_vanished(left, right, len(self._squares)):
            self._squares.append((left, right))
            left, right = self._rough(product(left, left)), self._rough(product(right, right))
        self.scales = rates[:m, None] + rates[None, m:]  # of the entries of F

    def _rough(self, values: Array) -> Array:
        return np.asarray(values.astype(float) if self._in_floats else _midpoints(values))

    def _cayley(self, generator: Array) -> Array:
        unit = identity(generator)
        return self._rough(solve(unit - generator, unit + generator))

    def _has_vanished(self, left: Array, right: Array, doublings: int) -> bool:
        if doublings > self._bits:
            raise ArithmeticError("the doubling does not converge")
        size = abs(left).max() * abs(right).max()
        return bool(size < (2.0**-self._bits if self._in_floats else power_of_two(-self._bits)))

    def _doubled(self, step: Array, m: int) -> Array:
        """Double the height of a strip, of which the blocks say how the fluid leaves it."""
        falls, passage, back, rises = step[:m, :m], step[:m, m:], step[m:, :m], step[m:, m:]
        doublings = 0
        while not self._has_vanished(falls, rises, doublings):
            loops = identity(falls) - product(passage, back)
            onward = solve(loops, np.hstack([falls, product(passage, rises)]))
            below, above = product(falls, onward), product(product(rises, back), onward)
            falls, passage = self._rough(below[:, :m]), self._rough(passage + below[:, m:])
            back = self._rough(back + above[:, :m])
            rises = self._rough(product(rises, rises) + above[:, m:])
            doublings += 1
        return passage

    def correction(self, residual: Array) -> Array:
        """Return the H by which X must grow for F to fall by this much, by Smith's method."""
        left, right = self._first
        change = product(product(left, self._rough(residual) / (2 * self._unit)), right)
        for left, right in self._squares:
            change = change + product(product(left, change), right)
        return np.asarray(_balls(self._rough(change)))


def enclose_passage(fluid: Fluid, near: Approximation, bits: int) -> Array | None:
    """Correct an approximation until balls of about 2^-bits around it can be proved."""
    passage, scales = _balls(near.passage), _balls(near.scales)
    goal, before = power_of_two(-bits - _SPARE_BITS), arb.pos_inf()
    margin = near.correction(scales) * goal
    while True:
        residual = fluid.residual(passage)
        size = _midpoints(abs(residual / scales)).max().max(goal * goal)
        if not size * _LEAST_GAIN < before:
            return None
        passage, before = _midpoints(passage + near.correction(residual / size) * size), size
        if size < goal * _USUAL_GAIN:
            lower, upper = _midpoints(passage - margin), _midpoints(passage + margin)
            if (found := proved_between(fluid, lower, upper)) is not None:
                return found


def proved_between(fluid: Fluid, lower: Array, upper: Array) -> Array | None:
    """Return balls that span two matrices of points, if the solution is proved to lie between."""
    inside = lower > 0  # at an entry that is 0, F cannot be negative
    lower = np.where(inside, lower, np.full(lower.shape, arb(0)))
    proved = (
        (lower <= upper).all()
        and (fluid.residual(upper) < 0).all()
        and (fluid.residual(lower)[inside] > 0).all()
    )
    return np.asarray(_unions(lower, upper)) if proved else None
