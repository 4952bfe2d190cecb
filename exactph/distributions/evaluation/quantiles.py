"""Quantiles by proof: a sign change around a continuous one, comparisons for a discrete one."""

from collections.abc import Callable

from flint import arb
from sympy import Expr, Integer, S

from exactph.arithmetic.numbers.balls import ball_sign, midpoint, power_of_two, working_precision
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.signs import sign
from exactph.distributions.evaluation.certified import Balls, attempts
from exactph.distributions.evaluation.propagation import Flow
from exactph.errors import UndecidedError

_MOST_DOUBLINGS = 1 << 13
_MOST_STRIDE = 1 << 22


class Level:
    """A probability for the cdf to reach, compared in the tail where it keeps its digits."""

    def __init__(self, flow: Flow, level: Expr) -> None:
        self._flow = flow
        below, above = level - flow.pair.mass_at_zero, 1 - level
        self.is_upper = sign(above - below) < 0
        self._goal = above if self.is_upper else below

    def excess(self, x: Expr, bits: int) -> arb:
        """Enclose cdf(x) - level."""
        with working_precision(bits):
            tail, goal = self._tails(Balls(self._flow, bits), x)
            return goal - tail if self.is_upper else tail - goal

    def _tails(self, balls: Balls, x: Expr) -> tuple[arb, arb]:
        tail = balls.sf(x) if self.is_upper else balls.between(S.Zero, x)
        return tail, balls.number(self._goal)

    def newton(self, x: arb, bits: int) -> tuple[int | None, arb]:
        """Return the side of the root that x is on, and a better x.

        The logarithm of the upper tail is nearly linear in x, and that of the lower one in log x.
        """
        balls, point = Balls(self._flow, bits), _exact(x)
        tail, goal = self._tails(balls, point)
        step = (tail / goal).log() * tail / balls.density(point)
        if self.is_upper:
            return ball_sign(goal - tail), x + step
        return ball_sign(tail - goal), x * (-step / x).exp()


def _exact(x: arb) -> Expr:
    return from_fmpq(midpoint(x))


def continuous_quantile(flow: Flow, level: Expr, bits: int, guess: float = 0) -> arb:
    """Enclose an x with cdf(x) = level, for a level strictly between the mass at zero and 1."""
    target = Level(flow, level)
    with working_precision(128):
        x = arb(guess) if guess else abs(Balls(flow, 128).weighted(-1, S.Zero)).mid()
    x = x if x > 0 and x.is_finite() else arb(1)
    for goal in [bits] if guess else sorted({min(bits, 48), bits}):
        for working in attempts(goal):
            with working_precision(working):
                x = _approach(target, x, goal + 4, working)
                low, high = ((x + side * x * power_of_two(-goal - 2)).mid() for side in (-1, 1))
                if target.excess(_exact(low), working) < 0 < target.excess(_exact(high), working):
                    ball = low.union(high)
                    break
        else:
            raise UndecidedError(f"the quantile could not be located at {working:,} bits")
    return ball


def _approach(target: Level, x: arb, bits: int, working: int) -> arb:
    """Run Newton's method inside a bracket, halving that whenever the steps stop shrinking."""
    low, high = arb(0), arb.pos_inf()
    stride, last = 1, arb.pos_inf()
    while stride < (_MOST_STRIDE if high.is_finite() else _MOST_DOUBLINGS):
        side, better = target.newton(x, working)
        if side in (None, 0):
            return x
        low, high = (x, high) if side == -1 else (low, x)
        better = better.mid() if better.is_finite() else arb(0)
        step = abs((better / x).log()).mid()
        if step < power_of_two(-bits):
            return better
        is_open = low.is_zero() or not high.is_finite()
        if better > 0 and low < better < high and step < last / 2 and step < 16 * stride:
            x, last = better, step
        elif is_open:
            x = (x * power_of_two(stride if side == -1 else -stride)).mid()
            stride, last = 2 * stride, arb.pos_inf()
        elif high - low < x * power_of_two(-bits):
            return x
        else:
            x, last = (low * high).sqrt().mid(), abs((high / low).log()).mid()
    raise _never()


def first_whole(reaches: Callable[[Expr], bool], guess: int, is_certain: bool) -> Expr:
    """Return the least whole k >= 0 from which `reaches` holds, searching outward from a guess.

    Unless it is certain that there is such a k, the search ends at 2^1024.
    """
    low, high, stride = guess - 1, guess, 1
    while not reaches(Integer(high)):
        low, high, stride = high, high + stride, 2 * stride
        if not is_certain and stride.bit_length() > 1024:
            raise _never()
    if high == guess:
        while low >= 0 and reaches(Integer(low)):
            low, high, stride = max(low - stride, -1), low, 2 * stride
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if reaches(Integer(middle)) else (middle, high)
    return Integer(high)


def _never() -> UndecidedError:
    return UndecidedError("no point was found at which the cdf reaches this probability")
