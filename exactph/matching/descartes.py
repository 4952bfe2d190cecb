"""Real roots by Descartes' rule of signs, which is not slowed by clusters of complex roots."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from flint import arb, fmpq_poly, fmpz_poly

from exactph.arithmetic.cells import factor_roots, irreducible_factors
from exactph.arithmetic.isolation import Located, RealRoot, in_order


def clustered_cuts(polynomials: Iterable[fmpq_poly]) -> list[Located]:
    """Return what `cuts` does, for polynomials whose roots all lie close together."""
    roots: list[Located] = []
    for factor in irreducible_factors(polynomials):
        if len(factor) == 2:
            roots += factor_roots(factor)
        else:
            whole = fmpz_poly(list(factor))
            roots += [RealRoot(whole, k, *ends) for k, ends in enumerate(_brackets(whole))]
    return in_order(roots)


def _brackets(polynomial: fmpz_poly) -> Iterator[tuple[arb, arb]]:
    """Halve the intervals (k, k + 1) 2^e from the left, each held as a polynomial on (0, 1)."""
    n, lengths = polynomial.degree(), [c.bit_length() for c in polynomial.coeffs()]
    e = max(0, *((lengths[k] - lengths[n]) // (n - k) + 3 for k in range(n)))  # Fujiwara's bound
    onward = fmpz_poly([1, 1])
    waiting = [(k, e, polynomial(fmpz_poly([k << e, 1 << e]))) for k in (0, -1)]
    while waiting:
        k, e, part = waiting.pop()
        signs = [c > 0 for c in fmpz_poly(part.coeffs()[::-1])(onward).coeffs() if c]
        changes = sum(a != b for a, b in pairwise(signs))
        if changes == 1:
            yield arb((k, e)), arb((k + 1, e))
        elif changes:
            left = fmpz_poly([c << (n - power) for power, c in enumerate(part.coeffs())])
            waiting += [(2 * k + 1, e - 1, left(onward)), (2 * k, e - 1, left)]
