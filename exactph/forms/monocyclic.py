"""Mocanu and Commault's monocyclic form: feedback Erlang blocks in series, then an Erlang tail.

The source is their "Sparse representations of phase-type distributions". Each real rate is a block
of one phase, and each complex pair is among the poles of a longer block. The initial vector over
the blocks may have negative entries. Each phase of the tail takes it one step along the uniformized
chain, where the slowest rate comes to dominate and makes it positive.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import sympy
from flint import arb, arb_poly, fmpq, fmpq_poly
from sympy import Expr, Integer, S

from exactph.arithmetic.algebra.expansions import summing_to
from exactph.arithmetic.algebra.poles import Pole
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.balls import accuracy, midpoint, precisions, working_precision
from exactph.arithmetic.numbers.domains import Number, to_domain, to_sympy_all
from exactph.arithmetic.numbers.enclosure import enclose, enclose_all
from exactph.arithmetic.numbers.lazy_reals import LazyRealVector, is_opaque
from exactph.arithmetic.numbers.rationals import all_rational, from_fmpq
from exactph.arithmetic.numbers.shortest import simplest_between
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.pair import Representation
from exactph.errors import UndecidedError
from exactph.limits import PHASES

_SHARP_BITS = 32
_LEAST_BITS = 96
_TAIL_BITS = 256  # for what cancels along the tail
_MOST_BITS = 1024
_RADICAL_SIZES = (3, 4, 6)
_RATIONAL_ORDER = 64  # beyond, the fractions are too long to be of use
_TAIL_RATES = 200


class FeedbackErlang(NamedTuple):
    """Phases of one rate in a row. The last returns to the first at the rate `feedback`."""

    size: int
    rate: Number
    feedback: Number


def _rates_of_block(
    real: Number, imag: Number, size: int, cos: Number, sin: Number
) -> list[Number]:
    """The poles of a block lie evenly on a circle about its rate. The angle is 2 pi / size."""
    radius = imag / sin
    rate = real + radius * cos
    return [rate, rate * (radius / rate) ** size]


class BlockRates(LazyRealVector):
    """The rate and the feedback of the block with the poles a ± ib. The input is a, b, its size."""

    name = "block_rates"

    def __init__(self, values: Sequence[Expr]) -> None:
        super().__init__(values)
        PHASES.check(values[2], "the size of a block", least=3)

    def __len__(self) -> int:
        return 2

    def _enclose(self, bits: int) -> list[arb]:
        *pole, size = self.inputs[0]
        real, imag = enclose_all(pole, bits)
        with working_precision(bits):
            sin, cos = arb.sin_cos_pi_fmpq(fmpq(2, int(size)))
            return _rates_of_block(real, imag, int(size), cos, sin)

    def explicit(self, index: int) -> Expr:
        real, imag, size = self.inputs[0]
        angle = 2 * sympy.pi / size
        return _rates_of_block(real, imag, int(size), sympy.cos(angle), sympy.sin(angle))[index]


def _block(pole: Pole, size: int) -> FeedbackErlang:
    if size == 1:
        return FeedbackErlang(1, pole.real, S.Zero)
    vector = BlockRates([pole.real, pole.imag, Integer(size)])
    if (
        size in _RADICAL_SIZES
        and not is_opaque(vector.inputs[0])
        and vector.explicit(0).is_Rational
    ):
        return FeedbackErlang(size, vector.explicit(0), vector.explicit(1))
    return FeedbackErlang(size, *vector.members())


def _located(poles: Sequence[Pole]) -> tuple[int, list[tuple[arb, arb]]]:
    """Prove one positive real rate the slowest, and enclose the offset of each pole from it."""
    for bits in precisions(_LEAST_BITS, _MOST_BITS):
        balls = {pole: enclose_all([pole.real, pole.imag], bits) for pole in poles}
        first = min(poles, key=lambda pole: balls[pole][0].mid())
        slowest = balls[first][0]
        with working_precision(bits):
            offsets = {pole: (a - slowest, b) for pole, (a, b) in balls.items() if pole != first}
        if all(accuracy(gap) >= _SHARP_BITS and gap > 0 for gap, _ in offsets.values()):
            if first.imag == 0 and slowest > 0:
                return bits, [offsets.get(pole, (arb(0), arb(0))) for pole in poles]
            break
    raise UndecidedError("no positive real rate was proved slower than all others")


def blocks_for(poles: Sequence[Pole], margin: fmpq, most: int) -> list[FeedbackErlang] | None:
    """Return the blocks from the slowest to the fastest, or None if they exceed `most` phases.

    A block of n phases for a ± ib has the real pole a - b tan(pi / n). The least n is taken that
    is proved to put it past the slowest real rate, by more than `margin` of the way from that to a.
    """
    bits, located = _located(poles)
    sized = []
    with working_precision(bits):
        for pole, (gap, b) in zip(poles, located, strict=True):
            if pole.imag == 0:
                sized += [(gap.mid(), pole, 1)] * pole.count
                continue
            bound = arb.pi() / arb.atan2(gap * (1 - margin), b)
            if not bound < most:
                return None
            size = max(int(midpoint(bound.upper()).floor()) + 1, 3)
            sized += [((gap - b * (arb.pi() / size).tan()).mid(), pole, size)] * pole.count
    if sum(size for *_, size in sized) > most:
        return None
    return [_block(pole, size) for _, pole, size in sorted(sized, key=lambda item: item[0])]


def _without_tail(top: Number, bottom: Number, blocks: Sequence[FeedbackErlang]) -> list[Number]:
    """Return the initial vector over the blocks, for P and Q as polynomials of FLINT.

    With u = 1 - x / rate and z = feedback / rate, a block has the transform 1 / D, where
    D = (u^size - z) / (1 - z). From its phase j, counted from 0, it has u^j / D.
    """
    polynomial, factors = type(top), []
    for size, rate, feedback in blocks:
        factors.append(
            (polynomial([1, -1 / rate]) ** size * rate - feedback) * (1 / (rate - feedback))
        )
    whole = polynomial([1])
    for factor in factors:
        whole *= factor
    rest, vector = top * divmod(whole, bottom)[0], []
    for (size, rate, _), factor in zip(blocks, factors, strict=True):
        rest, remainder = divmod(rest, factor)
        in_u = remainder(polynomial([rate, -rate]))
        vector += [in_u[j] for j in range(size)]
    return vector


def _steps(
    vector: list[Number], blocks: Sequence[FeedbackErlang], tail_rate: Number
) -> Iterator[tuple[list[Number], Number]]:
    """Yield v (I + T / tail_rate)^k for k = 1, 2, ..., each with the mass that its step lost."""
    chances = [
        (size, 1 - rate / tail_rate, rate / tail_rate, back / tail_rate, (rate - back) / tail_rate)
        for size, rate, back in blocks
    ]
    while True:
        moved: list[Number] = []
        passed = 0
        for size, stay, move, back, onward in chances:
            own = vector[len(moved) : len(moved) + size]
            moved.append(own[0] * stay + own[-1] * back + passed)
            moved += [own[j] * stay + own[j - 1] * move for j in range(1, size)]
            passed = own[-1] * onward
        vector = moved
        yield vector, passed


def _with_tail(
    vector: list[Number], blocks: Sequence[FeedbackErlang], tail: FeedbackErlang
) -> list[Number]:
    """The mass that step k loses starts k phases before the end."""
    last, lost = vector, []
    for moved, passed in islice(_steps(vector, blocks, tail.rate), tail.size):
        last = moved
        lost.append(passed)
    return last + lost[::-1]


class MonocyclicVector(LazyRealVector):
    """The initial vector. The inputs are P, Q, and the sizes, rates and feedbacks, tail last."""

    name = "monocyclic_vector"

    def __init__(self, *inputs: Sequence[Expr]) -> None:
        super().__init__(*inputs)
        sizes = [PHASES.check(size, "the size of a block", least=0) for size in inputs[2]]
        PHASES.check(sum(sizes), "the order")

    def __len__(self) -> int:
        return int(sum(self.inputs[2]))

    def _solved(self, polynomial: type, inputs: Sequence[Sequence[Number]]) -> list[Number]:
        top, bottom, _, rates, feedbacks = inputs
        *blocks, tail = map(FeedbackErlang, map(int, self.inputs[2]), rates, feedbacks)
        return _with_tail(_without_tail(polynomial(top), polynomial(bottom), blocks), blocks, tail)

    def _enclose(self, bits: int) -> list[arb] | None:
        bits += 4 * int(sum(self.inputs[2][:-1]))
        balls = [enclose_all(values, bits) for values in self.inputs]
        with working_precision(bits):
            try:
                return self._solved(arb_poly, balls)
            except ZeroDivisionError:  # a leading coefficient is too wide
                return None

    def values(self) -> list[Expr]:
        """Return fractions where they are short, and otherwise the members."""
        if len(self) <= _RATIONAL_ORDER and all(map(all_rational, self.inputs)):
            return list(to_sympy_all(self._solved(fmpq_poly, list(map(to_domain, self.inputs)))))
        return self.members()


def _unentered(function: RationalFunction) -> int:
    """Count the last phases that are never entered: the order of the density's zero at 0."""
    return len(function.denominator) - len(function.numerator) - 1


@dataclass(frozen=True)
class Monocyclic(Construction):
    """Blocks in series whose poles include those of a transform without mass at zero.

    The last block is the tail, which has no feedback and may have no phases.
    """

    function: RationalFunction
    sizes: tuple[int, ...]
    rates: tuple[Expr, ...]
    feedbacks: tuple[Expr, ...]

    @classmethod
    def of(cls, function: RationalFunction, blocks: Sequence[FeedbackErlang]) -> "Monocyclic":
        return cls(function, *zip(*blocks, strict=True))

    @property
    def order(self) -> int:
        return sum(self.sizes)

    @cached_property
    def vector(self) -> MonocyclicVector:
        top, bottom = self.function.numerator, self.function.denominator
        sizes = [Integer(size) for size in self.sizes]
        return MonocyclicVector(top, bottom, sizes, self.rates, self.feedbacks)

    def pair(self) -> Representation:
        zeros = _unentered(self.function)
        alpha = self.vector.values()[: self.order - zeros] + [S.Zero] * zeros
        rows: list[dict[int, Expr]] = []
        for size, rate, feedback in zip(self.sizes, self.rates, self.feedbacks, strict=True):
            first = len(rows)
            rows += [{i: -rate, i + 1: rate} for i in range(first, first + size)]
            if size > 1:
                rows[-1] |= {first: feedback, first + size: rate - feedback}
        del rows[-1][self.order]
        return Representation.of(summing_to(alpha, S.One), rows)

    def _transform(self) -> RationalFunction:
        return self.function


def with_shortest_tail(
    function: RationalFunction, blocks: Sequence[FeedbackErlang], most: int
) -> Monocyclic | None:
    """Return a form of at most `most` phases whose initial vector balls prove non-negative.

    The tail needs a length in proportion to its rate, so the rates are tried from the slowest up.
    """
    bare = Monocyclic.of(function, [*blocks, FeedbackErlang(0, S.One, S.Zero)])
    lazy, zeros = bare.vector, _unentered(function)
    for bits in precisions(_LEAST_BITS, _MOST_BITS + 16 * bare.order):
        vector = lazy.enclosures(bits)
        if min(map(accuracy, vector[: bare.order - zeros])) >= _SHARP_BITS:
            break
    if all(ball > 0 for ball in vector[: bare.order - zeros]):
        return bare
    bits += _TAIL_BITS
    vector = lazy.enclosures(bits)
    balls = [FeedbackErlang(size, *enclose_all(rates, bits)) for size, *rates in blocks]
    low = max(midpoint(block.rate.upper()) for block in balls)
    for _ in range(_TAIL_RATES):
        rate, low = from_fmpq(simplest_between(low, low * 9 / 8)), low * 5 / 4
        with working_precision(bits):
            steps = islice(_steps(vector, balls, enclose(rate, bits)), most - bare.order)
            for size, (moved, lost) in enumerate(steps, 1):
                if size > zeros and not lost > 0:
                    break
                if all(ball > 0 for ball in moved[: bare.order + size - zeros]):
                    return Monocyclic.of(function, [*blocks, FeedbackErlang(size, rate, S.Zero)])
            else:
                return None
    return None
