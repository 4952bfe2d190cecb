"""The poles of a transform and their modes, in balls.

The term c / (rate - x)^(j+1) of the transform is the mode c t^j / j! exp(-rate t) of the density.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from flint import acb, acb_poly, arb
from sympy import Expr, S

from exactph.arithmetic.algebra.polynomials import Polynomial, divide, squarefree_factors
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.algebra.stability import substituted
from exactph.arithmetic.numbers.balls import magnitude, power_of_two, precisions, working_precision
from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.enclosure import enclose, enclose_all
from exactph.arithmetic.numbers.isolation import complex_boxes
from exactph.arithmetic.numbers.lazy_reals import is_opaque
from exactph.arithmetic.numbers.rationals import all_rational, from_polynomial, to_polynomial
from exactph.arithmetic.numbers.signs import equal, is_zero
from exactph.errors import UndecidedError

LEAST_BITS = 128
MOST_BITS = 4096
_CANCELLED_DEGREE = 8
_SPELLED_ORDER = 4


@dataclass(frozen=True)
class Factor:
    """A squarefree factor of the denominator, with its multiplicity."""

    polynomial: Polynomial
    count: int

    @cached_property
    def axis(self) -> Expr | None:
        """The real part about which the roots lie symmetric, if there is one."""
        degree = len(self.polynomial) - 1
        if degree > 2:
            balls = enclose_all(self.polynomial, LEAST_BITS)
            with working_precision(LEAST_BITS):
                moved = acb_poly(balls)(acb_poly([-balls[-2] / balls[-1] / degree, 1]))
            if not all(moved[k].contains(0) for k in range(degree - 1, -1, -2)):
                return None
        centre = to_sympy(-self.polynomial[-2] / self.polynomial[-1] / degree)
        shifted = substituted(self.polynomial, (centre, S.One))
        return centre if all(map(is_zero, shifted[-2::-2])) else None

    def boxes(self, bits: int) -> list[acb] | None:
        balls = enclose_all(self.polynomial, 2 * bits)
        if balls[0].contains(0) or balls[-1].contains(0) or not all(b.is_finite() for b in balls):
            return None
        with working_precision(2 * bits):
            if len(balls) == 2:
                return [acb(-balls[0] / balls[1])]
            unit = power_of_two(-growth_exponent(balls))  # about the least root
            scaled = acb_poly([ball * unit**k for k, ball in enumerate(balls)])
            found = complex_boxes(scaled, power_of_two(-bits))
            return found and [box * unit for box in found]


def growth_exponent(coefficients: list[arb]) -> int:
    """Return an e with |c_k / c_0| <= 2^(e k) for all k, where some later c_k is not zero."""
    first, *later = coefficients
    return max(-(-magnitude(c / first) // k) for k, c in enumerate(later, 1) if not c.is_zero())


def spelled_out(function: RationalFunction) -> RationalFunction:
    """Put in the formulas of a short transform's coefficients, so that equal roots can show."""
    if function.is_rational or function.order > _SPELLED_ORDER:
        return function
    parts = (function.numerator, function.denominator)
    return RationalFunction(*(to_sympy_all(value.doit() for value in part) for part in parts))


def _factors(denominator: Polynomial) -> list[Factor]:
    if all_rational(denominator):
        parts = to_polynomial(denominator).factor()[1]
        return [Factor(from_polynomial(part), count) for part, count in parts]
    found = [Factor(denominator, 1)]
    can_cancel = len(denominator) <= _CANCELLED_DEGREE + 1 and not is_opaque(denominator)
    if can_cancel and found[0].boxes(LEAST_BITS) is None:
        found = [Factor(*part) for part in squarefree_factors(denominator)]
    return [part for factor in found for part in _split_at_axis(factor)]


def _split_at_axis(factor: Factor) -> list[Factor]:
    degree = len(factor.polynomial) - 1
    if degree == 1 or degree % 2 == 0 or factor.axis is None:
        return [factor]
    linear = (-factor.axis, S.One)
    return [Factor(part, factor.count) for part in (linear, divide(factor.polynomial, linear)[0])]


@dataclass(frozen=True, eq=False)
class Mode:
    """The real part of exp(-rate t) sum_j weights[j] t^j / j!. It stands for its conjugate too."""

    rate: acb
    weights: list[acb]
    exact_real: Expr | None

    @property
    def is_real(self) -> bool:
        return bool(self.rate.imag.is_zero())

    def ties_with(self, other: "Mode") -> bool:
        """Tell whether the two real parts are proved equal."""
        if self.exact_real is None or other.exact_real is None:
            return self is other
        return self.rate.real.overlaps(other.rate.real) and equal(self.exact_real, other.exact_real)


class Modes:
    """The modes of a transform, at each precision that is asked for."""

    def __init__(self, function: RationalFunction) -> None:
        self.function = spelled_out(function)
        self.factors = _factors(self.function.denominator)
        self._found: dict[int, list[Mode] | None] = {}

    def sharpening(self, least: int = LEAST_BITS) -> Iterator[tuple[int, list[Mode]]]:
        """Yield precisions from `least` up, each with its modes."""
        for bits in precisions(LEAST_BITS, MOST_BITS):
            if bits >= least and (modes := self._at(bits)):
                yield bits, modes

    def at(self, least: int) -> tuple[int, list[Mode]]:
        for found in self.sharpening(least):
            return found
        raise UndecidedError(f"the modes could not be told apart at {MOST_BITS:,} bits")

    def _at(self, bits: int) -> list[Mode] | None:
        if bits not in self._found:
            with working_precision(bits):
                self._found[bits] = self._enclosed(bits)
        return self._found[bits]

    def _enclosed(self, bits: int) -> list[Mode] | None:
        top = acb_poly(enclose_all(self.function.numerator, bits))
        bottom = acb_poly(enclose_all(self.function.denominator, bits))
        modes = []
        for factor in self.factors:
            boxes = factor.boxes(bits)
            if boxes is None:
                return None
            for box in boxes:
                mode = _located(factor, box, boxes, bits)
                if mode is None:
                    return None
                if not mode.rate.imag < 0:
                    weights = _weights(top, bottom, mode.rate, factor.count)
                    doubled = weights if mode.is_real else [2 * weight for weight in weights]
                    modes.append(replace(mode, weights=doubled))
        return modes if all(w.is_finite() for mode in modes for w in mode.weights) else None


def _located(factor: Factor, box: acb, boxes: list[acb], bits: int) -> Mode | None:
    """A root lies on an axis of symmetry if the mirror image of its box meets no other box."""

    def is_own(image: acb) -> bool:
        return image.overlaps(box) and sum(map(image.overlaps, boxes)) == 1

    axis = factor.axis
    exact = axis if axis is not None and is_own(2 * enclose(axis, bits) - box.conjugate()) else None
    if not box.imag.contains(0):
        return Mode(box, [], exact)
    return Mode(acb(box.real), [], exact) if is_own(box.conjugate()) else None


def _weights(top: acb_poly, bottom: acb_poly, rate: acb, count: int) -> list[acb]:
    """Divide the series of P and of Q / u^count in u = rate - x."""
    above, below = (part(acb_poly([rate, -1])) for part in (top, bottom))
    series: list[acb] = []
    for k in range(count):
        known = sum(value * below[count + k - j] for j, value in enumerate(series))
        series.append((above[k] - known) / below[count])
    return series[::-1]


def slowest(modes: list[Mode]) -> Mode:
    return min(modes, key=lambda mode: mode.rate.real.mid())
