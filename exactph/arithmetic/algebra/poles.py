"""Partial fractions in real numbers, over real and complex poles of any multiplicity."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy
from flint import arb
from sympy import Expr, Integer, S

from exactph.arithmetic.algebra.polynomials import Polynomial, squarefree_factors
from exactph.arithmetic.algebra.roots import all_real_roots, exact_root
from exactph.arithmetic.algebra.series import integer_polynomial
from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.budget import spend
from exactph.arithmetic.numbers.domains import Number, cancel, to_sympy, to_sympy_all
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.isolation import real_roots
from exactph.arithmetic.numbers.lazy_reals import LazyRealVector, is_opaque
from exactph.arithmetic.numbers.rationals import all_rational, from_polynomial, to_polynomial
from exactph.arithmetic.numbers.signs import known_sign
from exactph.errors import ArgumentError

_RADICAL_BITS = 300
_ORDERING_BITS = 256


@dataclass(frozen=True)
class Complex:
    """A complex number whose parts are real expressions or balls."""

    real: Number
    imag: Number = 0

    def __add__(self, other: "Complex") -> "Complex":
        return Complex(cancel(self.real + other.real), cancel(self.imag + other.imag))

    def __neg__(self) -> "Complex":
        return Complex(-self.real, -self.imag)

    def __mul__(self, other: "Complex") -> "Complex":
        return Complex(
            cancel(self.real * other.real - self.imag * other.imag),
            cancel(self.real * other.imag + self.imag * other.real),
        )

    def __truediv__(self, other: "Complex") -> "Complex":
        if other.imag == 0:
            return self * Complex(1 / other.real)
        norm = cancel(other.real * other.real + other.imag * other.imag)
        return self * Complex(other.real / norm, -other.imag / norm)


@dataclass(frozen=True)
class Pole:
    """A real root, or one of a conjugate pair, with its multiplicity."""

    real: Expr
    imag: Expr
    count: int


class ComplexRoots(LazyRealVector):
    """Real and imaginary parts, in turn, of a squarefree rational polynomial's upper roots."""

    name = "complex_roots"

    def __init__(self, polynomial: Sequence[Expr]) -> None:
        super().__init__(polynomial)
        self._polynomial = integer_polynomial(self.inputs[0])
        # Disjoint boxes at a fixed precision name the roots, so that their order never changes.
        self._boxes = sorted(
            self._upper(_ORDERING_BITS), key=lambda box: (box.imag.mid(), box.real.mid())
        )

    def _upper(self, bits: int) -> list[Number]:
        spend("isolating complex roots", self._polynomial.degree() ** 3, bits)
        with working_precision(bits):
            return [box for box, _ in self._polynomial.complex_roots() if box.imag > 0]

    def __len__(self) -> int:
        return 2 * len(self._boxes)

    def _enclose(self, bits: int) -> list[arb] | None:
        boxes = self._upper(bits) if bits > _ORDERING_BITS else self._boxes
        matches = [[box for box in boxes if box.overlaps(named)] for named in self._boxes]
        if any(len(found) != 1 for found in matches):
            return None
        return [part for (box,) in matches for part in (box.real, box.imag)]


def poles(denominator: Polynomial) -> list[Pole]:
    return [
        Pole(real, imag, count)
        for factor, count in _factors(denominator)
        for real, imag in _simple_roots(to_sympy_all(value / factor[-1] for value in factor))
    ]


def _factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    if all_rational(polynomial):
        return [(from_polynomial(f), count) for f, count in to_polynomial(polynomial).factor()[1]]
    if not any(value.free_symbols for value in polynomial):
        return squarefree_factors(polynomial)
    x = sympy.Dummy()
    whole = sympy.numer(sympy.together(sum(c * x**k for k, c in enumerate(polynomial))))
    factors = [(sympy.Poly(f, x), count) for f, count in sympy.factor_list(whole)[1] if f.has(x)]
    return [(tuple(f.all_coeffs()[::-1]), int(count)) for f, count in factors]


def _simple_roots(monic: Polynomial) -> list[tuple[Expr, Expr]]:
    if len(monic) == 2:
        return [(-monic[0], S.Zero)]
    rational = all_rational(monic)
    if len(monic) == 3 and not (
        rational and integer_polynomial(monic).height_bits() > _RADICAL_BITS
    ):
        centre = -monic[1] / 2
        square = to_sympy(centre**2 - monic[0])
        if known_sign(square) == -1:
            return [(centre, sympy.sqrt(-square))]
        return [(centre + side * sympy.sqrt(square), S.Zero) for side in (-1, 1)]
    if rational:
        real = [exact_root(root) for root, _ in real_roots(integer_polynomial(monic))]
        parts = ComplexRoots(monic).members() if len(real) < len(monic) - 1 else []
        return [(root, S.Zero) for root in real] + list(zip(parts[::2], parts[1::2], strict=True))
    roots = None if any(value.free_symbols for value in monic) else all_real_roots(monic)
    if roots is None:
        raise ArgumentError(
            f"there is no closed form: the rates are the roots of a polynomial of degree "
            f"{len(monic) - 1} whose coefficients are not rational; use numbers and digits="
        )
    return [(root, S.Zero) for root in roots]


def _taylor(polynomial: Sequence[Number], point: Complex, count: int) -> list[Complex]:
    """Return the first coefficients of p(point - u) in u, by repeated synthetic division."""
    descending = [Complex(value) for value in reversed(polynomial)]
    found = []
    for k in range(count):
        for place in range(1, len(descending)):
            descending[place] += descending[place - 1] * point
        value = descending.pop() if descending else Complex(0)
        found.append(-value if k % 2 else value)
    return found


def _principal_part(
    top: Sequence[Number], bottom: Sequence[Number], pole: Sequence[Number], count: int
) -> list[Number]:
    point = Complex(*pole)
    above, below = _taylor(top, point, count), _taylor(bottom, point, 2 * count)[count:]
    series: list[Complex] = []
    for value in above:
        for earlier, factor in zip(reversed(series), below[1:], strict=False):
            value += -(earlier * factor)
        series.append(value / below[0])
    return [part for value in reversed(series) for part in (value.real, value.imag)]


class PrincipalPart(LazyRealVector):
    """Real and imaginary parts, in turn, of the c_j in P/Q = sum_j c_j / (pole - x)^(j+1) + ...

    The inputs are P, Q, the two parts of the pole, and its multiplicity.
    """

    name = "principal_part"

    def __len__(self) -> int:
        return 2 * min(int(self.inputs[3][0]), len(self.inputs[1]))

    def _enclose(self, bits: int) -> list[arb]:
        top, bottom, pole = (enclose_all(values, bits) for values in self.inputs[:3])
        with working_precision(bits):
            return [arb(value) for value in _principal_part(top, bottom, pole, len(self) // 2)]

    def explicit(self, index: int) -> Expr:
        top, bottom, pole = self.inputs[:3]
        return to_sympy(_principal_part(top, bottom, pole, len(self) // 2)[index])


def principal_part(top: Polynomial, bottom: Polynomial, pole: Pole) -> list[Complex]:
    """Return the c_j in P/Q = sum_j c_j / (pole - x)^(j+1) + a part that is regular there."""
    point = (pole.real, pole.imag)
    if is_opaque(point) and not any(value.free_symbols for value in top + bottom):
        vector = PrincipalPart(top, bottom, point, [Integer(pole.count)])
        parts = vector.members()
        for index, ball in enumerate(vector.enclosures(1024)):
            if ball.contains(0):  # an atom must not be zero
                parts[index] = S.Zero if ball.is_zero() else vector.explicit(index)
    else:
        parts = list(to_sympy_all(_principal_part(top, bottom, point, pole.count)))
    return [Complex(*pair) for pair in zip(parts[::2], parts[1::2], strict=True)]
