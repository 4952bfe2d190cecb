"""The zeros of a density that is an exponential times a polynomial in one function of time.

That function is t for a single pole, exp(-u t) for real rates whose gaps are multiples of u, and
tan(w t / 2) / w for equally slow poles whose frequencies are multiples of w. Balls cannot tell a
density that touches zero from one that crosses it; the multiplicity of a root can.

The polynomial's degree may be up to 64 for the last two kinds, and up to 4 with irrational
coefficients.
"""

import math
from dataclasses import replace
from functools import reduce
from itertools import zip_longest

import sympy
from sympy import Expr, S

from exactph.arithmetic.algebra.expansions import with_radicals
from exactph.arithmetic.algebra.poles import Complex, Pole, poles, principal_part
from exactph.arithmetic.algebra.polynomials import Polynomial, product, trimmed
from exactph.arithmetic.algebra.roots import all_real_roots, exact_root
from exactph.arithmetic.algebra.series import RationalFunction, integer_polynomial
from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.isolation import real_roots
from exactph.arithmetic.numbers.lazy_reals import is_opaque
from exactph.arithmetic.numbers.rationals import all_rational
from exactph.arithmetic.numbers.signs import ascending, compare, equal, sign
from exactph.positivity.ball_modes import Modes

_MOST_DEGREE = 64
_MOST_IRRATIONAL_DEGREE = 4

# Each time with its multiplicity, in ascending order.
Zeros = list[tuple[Expr, int]]


def exact_zeros(modes: Modes) -> Zeros | None:
    """Return the zeros at t > 0, of one period if they recur; None for any other density."""
    function = modes.function
    if is_opaque(function.numerator + function.denominator):
        return None
    if any(len(factor.polynomial) > 3 for factor in modes.factors):
        return None
    found = [
        replace(pole, count=factor.count)
        for factor in modes.factors
        for pole in poles(factor.polynomial)
    ]
    if is_opaque([part for pole in found for part in (pole.real, pole.imag)]):
        return None
    is_real = all(pole.imag == 0 for pole in found)
    if is_real and len(found) == 1:
        return _in_time(function, found[0])
    if any(pole.count > 1 for pole in found):
        return None
    if is_real:
        return _in_exponential(function, found)
    is_level = all(equal(pole.real, found[0].real) for pole in found)
    return _in_tangent(function, found) if is_level else None


def _weights(function: RationalFunction, pole: Pole) -> list[Complex]:
    return principal_part(function.numerator, function.denominator, pole)


def _roots(polynomial: Polynomial) -> Zeros | None:
    """Return the real roots, or None where irrational coefficients hide them."""
    if all_rational(polynomial):
        return [(exact_root(root), n) for root, n in real_roots(integer_polynomial(polynomial))]
    if len(polynomial) > _MOST_IRRATIONAL_DEGREE + 1:
        return None
    monic = to_sympy_all(value / polynomial[-1] for value in polynomial)
    roots = all_real_roots(monic)
    if roots is None:
        return [] if len(monic) == 3 else None
    return [(root, roots.count(root)) for root in dict.fromkeys(roots)]


def _multiples(values: list[Expr]) -> tuple[Expr, list[int]] | None:
    """Write non-negative values as small whole multiples of one unit."""
    largest = max(values, key=ascending)
    shares = to_sympy_all(value / largest for value in values)
    if not all_rational(shares) or (most := math.lcm(*(s.q for s in shares))) > _MOST_DEGREE:
        return None
    return to_sympy(largest / most), [int(share * most) for share in shares]


def _in_time(function: RationalFunction, pole: Pole) -> Zeros | None:
    weights = enumerate(_weights(function, pole))
    roots = _roots(to_sympy_all(c.real / math.factorial(j) for j, c in weights))
    return roots and [(with_radicals(root), n) for root, n in roots if sign(root) > 0]


def _in_exponential(function: RationalFunction, found: list[Pole]) -> Zeros | None:
    least = min((pole.real for pole in found), key=ascending)
    multiples = _multiples([to_sympy(pole.real - least) for pole in found])
    if multiples is None:
        return None
    unit, powers = multiples
    terms = {k: _weights(function, pole)[0].real for k, pole in zip(powers, found, strict=True)}
    roots = _roots(tuple(terms.get(k, S.Zero) for k in range(max(powers) + 1)))
    return roots and [
        (-sympy.log(with_radicals(root)) / unit, n)
        for root, n in reversed(roots)
        if sign(root) > 0 and compare(root, S.One) < 0
    ]


def _in_tangent(function: RationalFunction, found: list[Pole]) -> Zeros | None:
    """With s = tan(w t / 2) / w, exp(-i w t) is (1 - i w s)^2 / (1 + w^2 s^2)."""
    multiples = _multiples([pole.imag for pole in found])
    if multiples is None or 2 * max(multiples[1]) > _MOST_DEGREE:
        return None
    unit, harmonics = multiples
    most, norm = max(harmonics), (S.One, S.Zero, to_sympy(unit**2))
    parts = []
    for k, pole in zip(harmonics, found, strict=True):
        (c,) = _weights(function, pole)
        turning = (c.real, c.imag, -c.real, -c.imag)
        wave = to_sympy_all(
            (2 if k else 1) * math.comb(2 * k, m) * unit**m * turning[m % 4]
            for m in range(2 * k + 1)
        )
        parts.append(reduce(product, [norm] * (most - k), wave))
    polynomial = trimmed(to_sympy_all(map(sum, zip_longest(*parts, fillvalue=S.Zero))))
    roots = _roots(polynomial)
    if roots is None:
        return None
    angles = [(2 * sympy.atan(unit * s, evaluate=False), n, sign(s) > 0) for s, n in roots]
    at_half_turn = 2 * most + 1 - len(polynomial)
    return [
        *((angle / unit, n) for angle, n, early in angles if early),
        *([(sympy.pi / unit, at_half_turn)] if at_half_turn else []),
        *(((angle + 2 * sympy.pi) / unit, n) for angle, n, early in angles if not early),
    ]
