"""The roots of a polynomial as exact sympy values."""

from contextlib import suppress
from itertools import pairwise

import sympy
from flint import acb_poly, arb, arb_poly, fmpq_poly, fmpz_poly
from sympy import BasePolynomialError, Expr

from exactph.arithmetic.algebra.hankel import first_nonpositive_minor
from exactph.arithmetic.algebra.polynomials import Polynomial, derivative, squarefree_factors
from exactph.arithmetic.algebra.series import RationalFunction, Series, integer_polynomial
from exactph.arithmetic.numbers.balls import (
    bits_for,
    midpoint,
    power_of_two,
    precisions,
    working_precision,
)
from exactph.arithmetic.numbers.decimals import Rounded, round_rational
from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.heights import Height
from exactph.arithmetic.numbers.isolation import (
    Located,
    RealRoot,
    complex_boxes,
    locate,
    real_roots,
)
from exactph.arithmetic.numbers.lazy_reals import ExactReal, LazyRealVector, Root
from exactph.arithmetic.numbers.rationals import all_rational, from_fmpq
from exactph.arithmetic.numbers.signs import ascending, precision_budget, spelled_out
from exactph.errors import UndecidedError

_SHORT_BITS = 600
_FACTORED_POWER = 64


class RealRoots(LazyRealVector):
    """The roots, in ascending order, of a polynomial whose roots are all real and simple."""

    name = "real_roots"

    def __len__(self) -> int:
        return len(self.inputs[0]) - 1

    def _enclose(self, bits: int) -> list[arb] | None:
        """Take the roots of a nearby rational polynomial, and prove a sign change around each."""
        coefficients = enclose_all(self.inputs[0], bits)
        nearby = _nearby_real_roots(coefficients)
        if nearby is None or len(nearby) != len(self):
            return None
        polynomial, balls = arb_poly(coefficients), []
        for root in nearby:
            centre = locate(root, bits).mid()
            with working_precision(bits + 32):
                reach = 4 * (polynomial(centre) / polynomial.derivative()(centre)).abs_upper()
                reach += abs(centre) * power_of_two(8 - bits)
                lower, upper = (centre - reach).mid(), (centre + reach).mid()
                if not polynomial(lower) * polynomial(upper) < 0:
                    return None
                balls.append(lower.union(upper))
        return balls if all(left < right for left, right in pairwise(balls)) else None

    def heights(self, inputs: list[list[Height]]) -> list[Height]:
        return [Height.of_root(inputs[0], self, index) for index in range(len(self))]


def _nearby_real_roots(coefficients: list[arb]) -> list[Located] | None:
    if not all(ball.is_finite() for ball in coefficients) or coefficients[-1].contains(0):
        return None
    return [root for root, _ in real_roots(fmpq_poly(list(map(midpoint, coefficients))).numer())]


def exact_root(root: Located) -> Expr:
    return Root.of(root) if isinstance(root, RealRoot) else from_fmpq(root)


def square_root(value: Expr) -> Expr:
    """Take a square root. sympy would first spend minutes on factoring a long rational."""
    if not value.is_Rational or value.p <= 0 or max(value.p, value.q).bit_length() <= _SHORT_BITS:
        with suppress(ValueError):  # sympy 1.14 fails to factor some products of two close numbers
            return sympy.sqrt(value)
        if not value.is_Rational or value.p < 0:
            return sympy.Pow(value, sympy.S.Half, evaluate=False)
    return exact_root(real_roots(fmpz_poly([-value.p, 0, value.q]))[-1][0])


def all_real_roots(polynomial: Polynomial) -> list[Expr] | None:
    """Return the roots in ascending order with their repeats, or None if any is not real."""
    if all_rational(polynomial):
        found = real_roots(integer_polynomial(polynomial))
        if sum(count for _, count in found) < len(polynomial) - 1:
            return None
        return [value for root, count in found for value in [exact_root(root)] * count]
    if any(value.has(ExactReal) for value in polynomial):
        try:
            return _simple_real_roots(polynomial)
        except UndecidedError:  # a repeated root, perhaps, which only formulas can show
            formulas = to_sympy_all(map(spelled_out, polynomial))
            if formulas == polynomial:
                raise
            return all_real_roots(formulas)
    roots: list[Expr] = []
    for squarefree, count in squarefree_factors(polynomial):
        for factor in visible_factors(squarefree):
            simple = all_real_roots(factor) if all_rational(factor) else _simple_real_roots(factor)
            if simple is None:
                return None
            roots += simple * count
    return sorted(roots, key=ascending)


def visible_factors(polynomial: Polynomial) -> list[Polynomial]:
    """Split off the factors that sympy sees over the field of the coefficients; made monic."""
    factors = [polynomial]
    if 2 < len(polynomial) <= 9 and all(map(_is_plain, polynomial)):
        with suppress(BasePolynomialError):  # as when a nested radical hides a rational
            whole = sympy.Poly(polynomial[::-1], sympy.Dummy(), extension=True)
            if not whole.domain.is_EX:
                factors = [tuple(part.all_coeffs()[::-1]) for part, _ in whole.factor_list()[1]]
    return [to_sympy_all(value / factor[-1] for value in factor) for factor in factors]


def _is_plain(value: Expr) -> bool:
    """Tell whether sympy can factor over this coefficient in good time."""
    exponents = (power.as_base_exp()[1] for power in value.atoms(sympy.Pow, sympy.exp))
    high = any(x.is_Rational and max(abs(x.p), x.q) > _FACTORED_POWER for x in exponents)
    return not high and not value.has(sympy.CRootOf)


def _simple_real_roots(polynomial: Polynomial) -> list[Expr] | None:
    if len(polynomial) == 2:
        return [to_sympy(-polynomial[0] / polynomial[1])]
    vector = RealRoots(polynomial)
    for bits in precisions(128, precision_budget(polynomial)):
        if vector.enclosures(bits)[0].is_finite():
            return vector.members()
        if _has_complex_root(polynomial, bits):
            return None
    raise UndecidedError(f"two roots could not be told apart at {bits:,} bits of precision")


def _has_complex_root(polynomial: Polynomial, bits: int) -> bool:
    """Run Sturm's chain on balls: real simple roots make all its leading coefficients agree.

    Where one of those may be zero, look for a complex root itself.
    """
    coefficients = enclose_all(polynomial, bits)
    with working_precision(bits):
        before = [value / coefficients[-1] for value in coefficients]
        now = [power * value for power, value in enumerate(before)][1:]
        while len(now) > 1 and now[-1] > 0:
            rest = before
            for shift in (1, 0):
                factor, shifted = rest[-1] / now[-1], [0] * shift + now[:-1]
                rest = [a - factor * b for a, b in zip(rest, shifted, strict=False)]
            before, now = now, [-value for value in rest]
        if not now[-1].contains(0):
            return now[-1] < 0
        return any(box.imag > 0 for box in complex_boxes(acb_poly(coefficients)) or [])


def complex_pair_text(polynomial: Polynomial, digits: int) -> str | None:
    """Write the leftmost pair of complex roots as "a ± bi", unless it lies in a tight cluster."""
    if all_rational(polynomial):
        parts = integer_polynomial(polynomial).factor_squarefree()[1]
        candidates = [acb_poly(part.coeffs()) for part, _ in parts]
    else:
        candidates = [acb_poly(enclose_all(polynomial, 4096))]
    for tolerance in precisions(bits_for(digits) + 64, 1024):
        boxes = [
            box
            for part in candidates
            for box in complex_boxes(part, power_of_two(-tolerance)) or []
        ]
        box = min((box for box in boxes if box.imag > 0), key=lambda z: z.real.mid(), default=None)
        if box is not None:
            real, imaginary = (_agreed_digits(part, digits) for part in (box.real, box.imag))
            if real and imaginary:
                return f"{real} ± {imaginary}i"
    return None


def _agreed_digits(ball: arb, digits: int) -> Rounded | None:
    with working_precision(bits_for(digits) + 64):
        low, high = (round_rational(midpoint(end), digits) for end in (ball.lower(), ball.upper()))
    return low if low == high else None


def has_only_positive_roots(polynomial: Polynomial) -> bool:
    """Decide by Hermite's criterion, with no root found; the constant term must be 1.

    The power sums of the reciprocal roots are the moments of a measure on the positive half-line
    exactly when those roots lie on it.
    """
    degree = len(polynomial) - 1
    slope = tuple(-value for value in derivative(polynomial))
    sums = RationalFunction(slope, polynomial).series(2 * degree - 1)
    failing = first_nonpositive_minor(Series((sympy.Integer(degree), *sums)))
    return failing is None or (failing.terminates and failing.index % 2 == 0)
