"""The part of the second proof that is done in balls, for a density with no zero after t = 0.

The density is divided by the exponential of its slowest real pole. From some time on, that pole's
highest power outweighs all other terms. Before it, every interval gets a polynomial that encloses
the density there, and has positive coefficients in Bernstein's basis.
"""

from collections import deque
from collections.abc import Iterator
from math import factorial
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_poly
from sympy import Expr, S

from exactph.arithmetic.algebra.polynomials import Polynomial, divide, gcd, squarefree_factors
from exactph.arithmetic.algebra.stability import substituted
from exactph.arithmetic.numbers.balls import magnitude, power_of_two, precisions, working_precision
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.enclosure import enclose, enclose_all
from exactph.arithmetic.numbers.rationals import all_rational, from_fmpq, to_polynomial

_MOST_BITS = 8192
_INTERVALS_PER_POLE = 4_000
_FAST = 4  # a term whose exponent changes by more than this in an interval is only bounded
_BULK = 8  # without a tail, a negative value is sought up to 2^this times the slowest decay time


class _ModeTerm(NamedTuple):
    """The function weights(t) exp(pole t)."""

    pole: acb
    is_real: bool
    weights: acb_poly


class _TooCoarse(Exception):
    """More precision may help."""


def sign_by_cover(top: Polynomial, bottom: Polynomial) -> bool | None:
    """Tell whether the density of a stable N/D is non-negative; None if that stays open."""
    factors = squarefree_factors(bottom)
    for bits in precisions(128, _MOST_BITS):
        with working_precision(bits):
            try:
                return _decide(top, bottom, factors, bits)
            except _TooCoarse:
                continue
    return None


def _decide(
    top: Polynomial, bottom: Polynomial, factors: list[tuple[Polynomial, int]], bits: int
) -> bool | None:
    poles = [(root, count) for factor, count in factors for root in _roots(factor, bits)]
    boxes = [pole for pole, _ in poles]
    if any(sum(box.overlaps(other) for other in boxes) > 1 for box in boxes):
        raise _TooCoarse
    real = [box for box in boxes if _is_own_image(box, box.conjugate(), boxes)]
    # The slowest poles of a non-negative density include a real one.
    maybe_real = [box for box in boxes if box.imag.contains(0)]
    if any(all(box.real > other.real for other in maybe_real) for box in boxes):
        return False
    if len(real) < len(maybe_real):
        raise _TooCoarse
    slowest = max(real, key=lambda box: box.real.mid())
    level = [slowest, *_level_with(slowest, boxes, bottom, bits)]
    terms, numerator = [], acb_poly(enclose_all(top, bits))
    for pole, count in sorted(poles, key=lambda each: each[0] is not slowest):
        is_real, is_level = (any(pole is box for box in group) for group in (real, level))
        shifted = acb(0 if is_level else pole.real - slowest.real, 0 if is_real else pole.imag)
        if not shifted.real <= 0:
            raise _TooCoarse
        terms.append(_ModeTerm(shifted, is_real, _weights(numerator, pole, count, poles)))
    lead = terms[0].weights.coeffs()[-1].real
    if lead < 0:
        return False
    if not lead > 0:
        raise _TooCoarse
    tail = _tail(terms, -max(magnitude(abs(box)) for box in boxes), bits)
    end = power_of_two(_BULK - magnitude(slowest.real)) if tail is None else tail
    answer = _cover(terms, end, len(bottom) - len(top) - 1, bits)
    if answer and tail is None:
        raise _TooCoarse
    return answer


def _roots(squarefree: Polynomial, bits: int) -> list[acb]:
    if all_rational(squarefree):
        return [root for root, _ in to_polynomial(squarefree).numer().complex_roots()]
    try:
        balls = acb_poly(enclose_all(squarefree, 2 * bits))
        return list(balls.roots(tol=power_of_two(-bits // 2), maxprec=4 * bits))
    except ValueError:
        raise _TooCoarse from None


def _is_own_image(box: acb, image: acb, boxes: list[acb]) -> bool:
    """A reflection that permutes the roots fixes one whose image meets no other box."""
    return not any(image.overlaps(other) for other in boxes if other is not box)


def _level_with(slowest: acb, boxes: list[acb], bottom: Polynomial, bits: int) -> Iterator[acb]:
    """Yield poles whose real part is exactly the slowest real pole, where that has a formula."""
    if sum(box.real.overlaps(slowest.real) for box in boxes) == 1:
        return
    guesses: list[Expr] = [to_sympy(-bottom[-2] / (len(bottom) - 1))]
    if all_rational(bottom):
        guesses += [from_fmpq(root) for root, _ in to_polynomial(bottom).roots()]
    for guess in guesses:
        axis = enclose(guess, bits)
        if [box is slowest for box in boxes if box.overlaps(acb(axis))] != [True]:
            continue
        if divide(bottom, (-guess, S.One))[1]:
            continue
        mirrored = gcd(bottom, substituted(bottom, (2 * guess, -S.One)))
        for factor, _ in squarefree_factors(mirrored):
            for root in _roots(factor, bits):
                near = [box for box in boxes if box.overlaps(root)]
                if len(near) == 1 and _is_own_image(near[0], 2 * axis - root.conjugate(), boxes):
                    yield near[0]
        return


def _weights(top: acb_poly, pole: acb, count: int, poles: list[tuple[acb, int]]) -> acb_poly:
    """Expand N over the other poles' factors about this pole."""
    series = top(acb_poly([pole, 1])).truncate(count)
    for other, power in poles:
        if other is not pole:
            inverse = acb_poly([(-1) ** k / (pole - other) ** (k + 1) for k in range(count)])
            series = (series * inverse**power).truncate(count)
    return acb_poly([series[count - 1 - k] / factorial(k) for k in range(count)])


def _tail(terms: list[_ModeTerm], first: int, bits: int) -> arb | None:
    """Return a time from which the density is positive, unless rounding may have put it off."""
    unclear = 0
    for time in map(power_of_two, range(first, first + bits)):
        margin = _margin(terms, time)
        if margin > 0:
            return time
        if (unclear := unclear + margin.contains(0)) > 1:
            break
    return None


def _margin(terms: list[_ModeTerm], time: arb) -> arb:
    """Bound from below the density over the first term's highest power of t, from `time` on."""
    highest = terms[0].weights.degree()
    margin = terms[0].weights[highest].real
    for pole, is_real, weights in terms:
        decay = pole.real.upper()
        for power, weight in enumerate(weights.coeffs(), -highest):
            if is_real and weight.real > 0:
                continue
            if power > 0 and not decay < 0:
                return arb("-inf")
            peak = time.max(-power / decay) if power > 0 else time
            margin -= abs(weight) * peak**power * (decay * peak).exp()
    return margin


def _cover(terms: list[_ModeTerm], end: arb, flat: int, bits: int) -> bool | None:
    """Decide the sign up to `end`, for a density whose first `flat` derivatives start at zero."""
    pending = deque([(arb(0), end)])
    for _ in range(_INTERVALS_PER_POLE * len(terms) + 2 * bits):
        if not pending:
            return True
        start, width = pending.popleft()
        skipped = flat if start.is_zero() else 0
        if not skipped or all(abs(term.pole) * width < _FAST for term in terms):
            parts = (_enclosure(term, start, width, flat + 8 + bits // 16) for term in terms)
            whole = sum(parts, acb_poly())
            values = [value.real for value in whole.coeffs()[skipped:]]
            if _is_positive(values):
                continue
            if skipped:
                here = values[0]
            else:
                here = sum((t.weights(start) * (t.pole * start).exp() for t in terms), acb()).real
            if here < 0:
                return False
            if not here > 4 * here.rad():
                raise _TooCoarse
        if not (middle := start + width / 2).is_exact():
            raise _TooCoarse
        pending += [(start, width / 2), (middle, width / 2)]
    return None


def _is_positive(values: list[arb]) -> bool:
    """Test p on [0, 1] by the coefficients of (1 + v)^n p(1 / (1 + v)), which are Bernstein's."""
    bernstein = arb_poly(values[::-1])(arb_poly([1, 1]))
    return bool(values) and all(bernstein[k] > 0 for k in range(len(values)))


def _enclosure(term: _ModeTerm, start: arb, width: arb, length: int) -> acb_poly:
    """Enclose a term at start + width u, for u from 0 to 1. Its pole has no positive real part."""
    factor = term.weights(acb_poly([start, width])) * (term.pole * start).exp()
    step = term.pole * width
    if not abs(term.pole) * width < _FAST:
        if term.is_real:
            return factor * acb(arb(0).union(arb(1)))
        return acb_poly([arb(0, value.abs_upper()) for value in factor.coeffs()])
    series = [acb(1)]
    for k in range(1, length + 1):
        series.append(series[-1] * step / k)
    rest = arb(0, series.pop().abs_upper())
    return factor * acb_poly([*series, acb(rest, rest)])
