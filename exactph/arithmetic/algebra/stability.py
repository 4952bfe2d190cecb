"""Where the complex roots of a real polynomial lie, decided without finding them."""

from itertools import zip_longest

from sympy import Expr, S

from exactph.arithmetic.algebra.polynomials import Polynomial, product, trimmed
from exactph.arithmetic.numbers.domains import to_domain_together, to_sympy, to_sympy_all
from exactph.arithmetic.numbers.signs import known_sign


def substituted(
    polynomial: Polynomial, top: Polynomial, bottom: Polynomial = (S.One,)
) -> Polynomial:
    """Return bottom^n p(top/bottom) for a polynomial p of degree n."""
    result: Polynomial = polynomial[-1:]
    power: Polynomial = (S.One,)
    for coefficient in reversed(polynomial[:-1]):
        power = product(power, bottom)
        left, right, (c,) = to_domain_together(product(result, top), power, [coefficient])
        result = to_sympy_all(a + c * b for a, b in zip_longest(left, right, fillvalue=0))
    return result


def is_hurwitz(polynomial: Polynomial) -> bool:
    """Tell whether all roots have negative real parts, by Routh's scheme.

    With symbols, the answer is False only where it is so for all their values.
    """
    descending = to_sympy_all(value / polynomial[-1] for value in reversed(polynomial))
    before, now = descending[::2], descending[1::2]
    while now:
        if known_sign(now[0]) in (-1, 0):
            return False
        rest = zip_longest(before[1:], now[1:], fillvalue=S.Zero)
        before, now = now, tuple(to_sympy(a - b * before[0] / now[0]) for a, b in rest)
    return True


def roots_right_of(polynomial: Polynomial, bound: Expr) -> bool:
    """Tell whether every root has a real part above `bound`."""
    return is_hurwitz(substituted(polynomial, (bound, -S.One)))


def roots_within(polynomial: Polynomial, centre: Expr, radius: Expr) -> bool:
    """Tell whether every root lies inside a circle, by mapping it to the left half-plane."""
    mapped = trimmed(substituted(polynomial, (centre + radius, radius - centre), (S.One, -S.One)))
    return len(mapped) == len(polynomial) and is_hurwitz(mapped)
