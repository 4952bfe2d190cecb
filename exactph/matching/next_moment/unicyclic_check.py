"""The part of `checker` for PH(3). It rests on the unicyclic form alone, not on its three cases.

Every PH(3) has a form with rates a >= x2 >= x3 and one feedback (Horváth and Telek, "On the
canonical representation of phase type distributions", theorem 1). The transform and a fix the rest.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from flint import arb, arb_poly, fmpq_mpoly

from exactph.arithmetic.numbers.balls import precisions, working_precision
from exactph.arithmetic.numbers.isolation import RealRoot

_MOST_BITS = 1024
_INTERVALS_PER_BIT = 16


class UnicyclicConditions(NamedTuple):
    """Polynomials in x and a, none of them negative in such a form. Rates are scaled by `unit`."""

    unit: fmpq_mpoly
    total: fmpq_mpoly  # a + x2 + x3
    others: fmpq_mpoly  # x2 + x3
    excess: fmpq_mpoly  # 2 a - x2 - x3
    ordered: fmpq_mpoly  # (a - x2) (a - x3)
    feedback: fmpq_mpoly
    first: fmpq_mpoly  # a positive multiple of the first initial probability
    second: fmpq_mpoly  # and of the second
    spread: fmpq_mpoly  # (x2 - x3)²
    plain: fmpq_mpoly  # may be negative; the third is plain + second sqrt(spread)


def conditions(q: list[fmpq_mpoly], h: list[fmpq_mpoly], a: fmpq_mpoly) -> UnicyclicConditions:
    """Take Q, and the density with its two derivatives at the origin, in the scaled time."""
    unit, total = -q[3], q[2]
    pairs, others, second = -q[1] * unit, total - a, h[1] + a * h[0]
    cubic = a**3 - total * a**2 + pairs * a - unit**2
    return UnicyclicConditions(
        unit=unit,
        total=total,
        others=others,
        excess=2 * a - others,
        ordered=cubic.derivative("a"),
        feedback=cubic,
        first=h[0],
        second=second,
        spread=others**2 - 4 * (pairs - a * others),
        plain=2 * (h[2] + a * h[1]) + others * second,
    )


def shadows(found: UnicyclicConditions) -> Iterator[fmpq_mpoly]:
    """Yield polynomials in x between whose zeros the curves of the conditions keep their order."""
    third = found.plain**2 - found.second**2 * found.spread
    factors = {str(f): f for each in (*found[:-1], third) for f, _ in each.factor()[1]}.values()
    curves = [factor for factor in factors if factor.degrees()[1]]
    yield from (factor for factor in factors if not factor.degrees()[1])
    # The resultant with the derivative holds the leading coefficient too, if the degree is above 1.
    for curve in curves:
        slope = curve.derivative("a")
        yield curve.resultant(slope, "a") if slope.degrees()[1] else slope
    yield from (one.resultant(other, "a") for one, other in combinations(curves, 2))


def has_no_unicyclic_form(found: UnicyclicConditions, x: RealRoot) -> bool:
    """Halve the range of a until some condition fails throughout each piece.

    The conditions are closed, so that enough precision refutes every x that has no form.
    False means only that this much precision did not.
    """
    for bits in precisions(128, _MOST_BITS):
        with working_precision(bits):
            at_x = [_in_rate(polynomial, x.enclosure(bits)) for polynomial in found]
            if _fails_everywhere(at_x, bits):
                return True
    return False


def _in_rate(polynomial: fmpq_mpoly, x: arb) -> arb_poly:
    values = [arb(0)] * 4
    for (power, place, *_), value in polynomial.to_dict().items():
        values[place] += arb(value) * x**power if power else arb(value)
    return arb_poly(values)


def _fails_everywhere(polynomials: list[arb_poly], bits: int) -> bool:
    half = polynomials[1][0].abs_upper() / 2
    pending = [(half, half, 0)]
    for _ in range(_INTERVALS_PER_BIT * bits):
        if not pending:
            return True
        centre, radius, depth = pending.pop()
        values = [each(arb_poly([centre, radius]))(arb(0, 1)) for each in polynomials]
        *_, second, spread, plain = values
        if any(value < 0 for value in values[:-1]):
            continue
        if plain + second * spread.nonnegative_part().sqrt() < 0:
            continue
        if depth > bits // 2:
            return False
        pending += [(centre + side * radius / 2, radius / 2, depth + 1) for side in (-1, 1)]
    return False
