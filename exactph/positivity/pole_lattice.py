"""The exact part of the second proof: poles that lie on a line, whole steps apart.

Such a density may touch zero. Up to a positive factor it is a polynomial in t, in exp(u t), or in
the cosine and sine of w t, and Sturm's theorem counts the sign changes without finding a root.
"""

import math
from fractions import Fraction
from functools import reduce
from itertools import pairwise, zip_longest

from flint import acb_poly, arb, fmpz_poly
from sympy import Expr, Integer, S, sqrt

from exactph.arithmetic.algebra.polynomials import (
    Polynomial,
    derivative,
    divide,
    gcd,
    product,
    trimmed,
    value_at,
)
from exactph.arithmetic.algebra.stability import substituted
from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.signs import equal, is_zero, sign

_MOST_STEPS = 64
_BITS = 1024


def sign_on_lattice(top: Polynomial, bottom: Polynomial) -> bool | None:
    """Tell whether the density is non-negative; None for poles that lie otherwise."""
    n = len(bottom) - 1
    centre = (to_sympy(-bottom[-2] / n), S.One)
    top, bottom = substituted(top, centre), substituted(bottom, centre)
    if all(map(is_zero, bottom[:-1])):
        return _is_nonnegative(
            to_sympy_all(c / math.factorial(n - 1 - k) for k, c in enumerate(top))[::-1]
        )
    steps = _proposed_steps(bottom)
    if steps is None:
        return None
    # The poles sum to zero, so that the next coefficient gives the sum of their squares.
    offsets = [k - Integer(sum(steps)) / n for k in steps]
    square = to_sympy(-2 * bottom[-3] / sum(k * k for k in offsets))
    if sign(square) > 0:
        poles = to_sympy_all(k * sqrt(square) for k in offsets)
        if _is_product(bottom, [(-pole, S.One) for pole in poles]):
            return _in_powers(top, bottom, dict(zip(steps, poles, strict=True)))
    elif sign(square) < 0 and all(k.is_Integer for k in offsets):
        harmonics = [int(k) for k in offsets if k > 0]
        waves = [(to_sympy(-square * k * k), S.Zero, S.One) for k in harmonics]
        if _is_product(bottom, [(S.Zero, S.One), *waves]):
            return _in_cosine(top, bottom, harmonics, square)
    return None


def _proposed_steps(bottom: Polynomial) -> list[int] | None:
    """Guess how many steps each pole lies from the first. An exact product tests the guess."""
    if len(bottom) > _MOST_STEPS + 2 or len(gcd(bottom, derivative(bottom))) > 1:
        return None
    with working_precision(_BITS):
        try:
            roots = acb_poly(enclose_all(bottom, _BITS)).roots(tol=arb(2) ** (-_BITS // 4))
        except ValueError:
            return None
        places = sorted((root.real + root.imag).mid() for root in roots)
        shares = [float((place - places[0]) / (places[-1] - places[0])) for place in places]
    if not all(map(math.isfinite, shares)):
        return None
    fractions = [Fraction(share).limit_denominator(_MOST_STEPS) for share in shares]
    whole = math.lcm(*(fraction.denominator for fraction in fractions))
    is_near = all(abs(a - b) < 1e-12 for a, b in zip(shares, fractions, strict=True))
    if whole > _MOST_STEPS or not is_near or len(set(fractions)) < len(shares):
        return None
    return [int(fraction * whole) for fraction in fractions]


def _is_product(bottom: Polynomial, factors: list[Polynomial]) -> bool:
    whole = reduce(product, factors)
    return len(whole) == len(bottom) and all(map(equal, whole, bottom))


def _in_powers(top: Polynomial, bottom: Polynomial, poles: dict[int, Expr]) -> bool:
    """The residues are the coefficients of a polynomial in exp(u t), which runs from 1 on."""
    residues = [S.Zero] * (max(poles) + 1)
    for k, pole in poles.items():
        residues[k] = value_at(top, pole) / value_at(derivative(bottom), pole)
    return _is_nonnegative(substituted(to_sympy_all(residues), (S.One, S.One)))


def _in_cosine(top: Polynomial, bottom: Polynomial, harmonics: list[int], square: Expr) -> bool:
    """With c = cos(w t) and `square` = -w², the density is A(c) - w sin(w t) B(c).

    The sine takes both signs at each c. So A and A² - w² (1 - c²) B² must not be negative.
    """
    even: Polynomial = (to_sympy(top[0] / bottom[1]),)
    odd: Polynomial = ()
    for k in harmonics:
        at = to_sympy(square * k * k)
        weight = 2 / value_at(derivative(bottom)[::2], at)
        even = _plus(even, weight * value_at(top[::2], at), _whole(fmpz_poly.chebyshev_t(k)))
        sines = _whole(fmpz_poly.chebyshev_u(k - 1))
        odd = _plus(odd, weight * k * value_at(top[1::2], at), sines)
    norm = _plus(product(even, even), square, product(product(odd, odd), (S.One, S.Zero, -S.One)))
    return all(
        _is_nonnegative(substituted(part, (-S.One, S.One), (S.One, S.One))) for part in (even, norm)
    )


def _whole(polynomial: fmpz_poly) -> Polynomial:
    return to_sympy_all(polynomial.coeffs())


def _plus(first: Polynomial, factor: Expr, second: Polynomial) -> Polynomial:
    pairs = zip_longest(first, second, fillvalue=S.Zero)
    return trimmed(to_sympy_all(a + factor * b for a, b in pairs))


def _is_nonnegative(polynomial: Polynomial) -> bool:
    """Decide it from 0 on.

    Sturm's chain counts the distinct roots, and ends in the polynomial of the repeated ones. The
    alternating sum of those counts is the number of roots of odd multiplicity.
    """
    rest = trimmed(trimmed(polynomial)[::-1])[::-1]
    if rest and sign(rest[-1]) < 0:
        return False
    counts = []
    while len(rest) > 1:
        chain = [rest, derivative(rest)]
        while remainder := divide(chain[-2], chain[-1])[1]:
            size = -sign(remainder[-1]) * remainder[-1]
            chain.append(to_sympy_all(value / size for value in remainder))
        signs = (filter(None, (sign(member[end]) for member in chain)) for end in (0, -1))
        at_zero, at_infinity = (sum(a != b for a, b in pairwise(each)) for each in signs)
        counts.append(at_zero - at_infinity)
        rest = chain[-1]
    return sum(counts[::2]) == sum(counts[1::2])
