"""The real roots of polynomials with rational coefficients, isolated and refined on demand."""

from collections.abc import Iterable
from functools import cmp_to_key, lru_cache
from itertools import pairwise
from typing import TypeAlias

from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpq_poly, fmpz, fmpz_poly

from exactph.arithmetic.numbers.balls import (
    accuracy,
    ball_sign,
    magnitude,
    power_of_two,
    precisions,
    working_precision,
)
from exactph.arithmetic.numbers.budget import spend

Coefficients = tuple[fmpz, ...]

_BISECTIONS = 4_000


class RealRoot:
    """One real root of an irreducible polynomial of degree two or more.

    It is held in a bracket with dyadic ends, on which the polynomial changes sign.
    """

    def __init__(self, polynomial: fmpz_poly, index: int, lower: arb, upper: arb) -> None:
        self.polynomial = polynomial
        self.index = index
        self._evaluate = arb_poly(polynomial.coeffs())
        self._lower, self._upper = lower, upper
        self._guard = 64
        self._gain = 0

    def enclosure(self, bits: int) -> arb:
        """Return a ball around the root with a relative accuracy of about `bits`."""
        while True:
            with working_precision(bits + 16):
                ball = self._lower.union(self._upper)
                missing = bits - accuracy(ball)
                if missing <= 0:
                    return ball
                self._narrow(missing + 4)

    def is_root_of(self, polynomial: fmpq_poly) -> bool:
        """A gcd is far quicker than a division where there is a remainder."""
        whole = polynomial.numer()
        spend("comparing roots", 4 * len(whole), whole.height_bits())
        return bool(whole.gcd(self.polynomial).degree() > 0)

    def _narrow(self, wanted: int) -> None:
        """Take one step of Abbott's quadratic interval refinement.

        The secant proposes a piece 2^-gain as wide as the bracket, and signs confirm it. The gain
        doubles on success and halves on failure, so even a tight cluster costs few steps.
        """
        lower, upper = self._lower, self._upper
        width = upper - lower
        known = max(magnitude(lower.union(upper)) - magnitude(width), 0)
        gain = max(min(self._gain or known - 8, wanted), 2)
        bits = known + gain + 32
        at_lower, at_upper = self._value(lower, bits, gain + 4), self._value(upper, bits, gain + 4)
        with working_precision(bits):
            width = upper - lower
            guess = lower + width * at_lower / (at_lower - at_upper)
            step = width * power_of_two(-gain)
            for point in ((guess - step).mid(), (guess + step).mid()):
                if lower < point < upper:
                    if (self._value(point, bits, 1) > 0) == (at_lower > 0):
                        lower = point
                    else:
                        upper = point
            self._gain = 2 * gain if upper - lower < 3 * step else max(gain // 2, 2)
        self._lower, self._upper = lower, upper

    def _value(self, point: arb, bits: int, wanted: int) -> arb:
        # No rational point is a root, so this ends.
        while True:
            spend("refining a root", self.polynomial.degree(), bits + self._guard)
            with working_precision(bits + self._guard):
                value = self._evaluate(point)
            if accuracy(value) >= wanted:
                return value
            self._guard *= 2


Located: TypeAlias = fmpq | RealRoot


def locate(root: Located, bits: int) -> arb:
    if isinstance(root, RealRoot):
        return root.enclosure(bits)
    with working_precision(bits):
        return arb(root)


def factored(polynomial: fmpz_poly) -> list[tuple[fmpz_poly, int]]:
    n, bits = polynomial.degree(), polynomial.height_bits()
    spend("factoring a polynomial", 4 * max(n - 1, 0) * (n + 40 + bits / 4_000), bits)
    return list(polynomial.factor()[1])


def real_roots(polynomial: fmpz_poly) -> list[tuple[Located, int]]:
    """Return the distinct real roots in ascending order, each with its multiplicity."""
    found: list[tuple[Located, int]] = []
    factors = factored(polynomial)
    for factor, multiplicity in factors:
        if factor.degree() == 1:
            found.append((fmpq(-factor[0], factor[1]), multiplicity))
        else:
            found.extend((root, multiplicity) for root in isolate(tuple(factor.coeffs())))
    if len(factors) > 1:
        key = cmp_to_key(_compare)
        found.sort(key=lambda entry: key(entry[0]))
    return found


def in_order(roots: Iterable[Located]) -> list[Located]:
    """Sort distinct roots."""
    return sorted(roots, key=cmp_to_key(_compare))


def _compare(first: Located, second: Located) -> int:
    if isinstance(first, fmpq) and isinstance(second, fmpq):
        return -1 if first < second else 1
    bits = 32
    while (a := locate(first, bits)).overlaps(b := locate(second, bits)):
        bits *= 2
    return -1 if a < b else 1


@lru_cache(maxsize=256)
def isolate(coefficients: Coefficients) -> tuple[RealRoot, ...]:
    """Return the real roots of an irreducible polynomial, in ascending order."""
    polynomial = fmpz_poly(list(coefficients))
    brackets = _brackets_by_bisection(polynomial)
    if brackets is None:
        brackets = _brackets_from_extrema(polynomial)
    return tuple(RealRoot(polynomial, index, *ends) for index, ends in enumerate(brackets))


def complex_boxes(polynomial: acb_poly, tolerance: arb | None = None) -> list[acb] | None:
    """Isolate all roots of a squarefree polynomial, or give up on a tight cluster.

    FLINT closes in on a cluster by a few dozen bits each time it doubles its precision, so without
    the cap two roots 1e-500 apart would exhaust the memory.
    """
    try:
        return polynomial.roots(tol=tolerance, maxprec=4096 + 64 * polynomial.degree())
    except ValueError:
        return None


def _brackets_by_bisection(polynomial: fmpz_poly) -> list[tuple[arb, arb]] | None:
    """Halve the intervals (k, k + 1) 2^e from the left, by Descartes' rule of signs.

    Each is held as a polynomial on (0, 1). A step gains one bit, so this gives up on roots that are
    thousands of bits apart in size or close together.
    """
    n, lengths = polynomial.degree(), [c.bit_length() for c in polynomial.coeffs()]
    e = max(0, *((lengths[k] - lengths[n]) // (n - k) + 3 for k in range(n)))  # Fujiwara's bound
    if e > _BISECTIONS:
        return None
    onward = fmpz_poly([1, 1])
    brackets: list[tuple[arb, arb]] = []
    waiting = [(k, e, polynomial(fmpz_poly([k << e, 1 << e]))) for k in (0, -1)]
    for _ in range(_BISECTIONS + 64 * n):
        if not waiting:
            return brackets
        k, e, part = waiting.pop()
        spend("isolating roots", 8 * n + n * n * part.height_bits() / 40_000, 0)
        coefficients = part.coeffs()
        signs = [c > 0 for c in fmpz_poly(coefficients[::-1])(onward).coeffs() if c]
        changes = sum(a != b for a, b in pairwise(signs))
        if changes == 1:
            brackets.append((arb((k, e)), arb((k + 1, e))))
        elif changes:
            left = fmpz_poly([c << (n - power) for power, c in enumerate(coefficients)])
            waiting += [(2 * k + 1, e - 1, left(onward)), (2 * k, e - 1, left)]
    return None


def _brackets_from_extrema(polynomial: fmpz_poly) -> list[tuple[arb, arb]]:
    """Isolate by Rolle's theorem: between neighbouring extrema there is at most one root."""
    evaluate = arb_poly(polynomial.coeffs())
    bound = power_of_two(polynomial.height_bits() + 2)
    far_sign = 1 if polynomial.leading_coefficient() > 0 else -1
    points = [(-bound, far_sign * (-1) ** polynomial.degree())]
    for extremum, _ in real_roots(polynomial.derivative()):
        for bits in precisions():
            ball = locate(extremum, bits)
            with working_precision(bits):
                sign = ball_sign(evaluate(ball))
            if sign:
                points.append((ball.mid(), sign))
                break
    points.append((bound, far_sign))
    return [(left, right) for (left, before), (right, after) in pairwise(points) if before != after]
