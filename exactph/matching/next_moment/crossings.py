"""Polynomials in x that vanish where an initial probability of P/Q does, for P and Q linear in x.

Up to a positive factor, p_i is (-1)^(i-1) P[λ_1, ..., λ_i], a divided difference at the i least
roots of Q. Its product over all sets of i roots is symmetric, and so rational in x.
"""

from bisect import bisect
from collections.abc import Sequence
from itertools import combinations, count, islice, pairwise, product, starmap
from math import comb
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpq_poly

from exactph.arithmetic.numbers.budget import FRACTION, spend
from exactph.arithmetic.numbers.rationals import height


class Line(NamedTuple):
    """The polynomials start + x step."""

    start: fmpq_poly
    step: fmpq_poly

    def at(self, x: fmpq | int) -> fmpq_poly:
        return self.start + x * self.step

    def coefficient(self, power: int) -> fmpq_poly:
        return fmpq_poly([self.start[power], self.step[power]])

    def height(self) -> int:
        return max(height(self.start), height(self.step))

    def degree(self) -> int:
        return max(self.start.degree(), self.step.degree())


def discriminant(bottom: Line) -> fmpq_poly:
    """Return the resultant of Q and Q' over Q's leading coefficient, up to sign."""
    n, nodes = bottom.degree(), _nodes(bottom, 2 * bottom.degree() - 1)
    spend("finding the double rates", 4 * FRACTION * n * len(nodes), n * bottom.height())
    values = [q.resultant(q.derivative()) / q[n] for q in map(bottom.at, nodes)]
    return _interpolated(nodes, values)


def crossing(top: Line, bottom: Line, i: int) -> fmpq_poly:
    """Return the product of the divided differences at i roots, leaving out any that is always 0.

    Its degree in each root is at most `power`, so that power of Q's leading coefficient clears it.
    """
    n = bottom.degree()
    size, power = comb(n, i), (n - i) * comb(n - 1, i - 1)
    nodes = _nodes(bottom, size + power + 1)
    bits = max(top.height(), bottom.height())
    spend("finding where a probability is zero", FRACTION * size**2 * len(nodes), 2 * n * bits)
    matrices = [_multiplication(top.at(x), bottom.at(x), i) for x in nodes]
    values = [matrix.det() for matrix in matrices]
    if not any(values):
        polynomials = [matrix.charpoly() for matrix in matrices]
        lowest = next(k for k in count() if any(polynomial[k] for polynomial in polynomials))
        values = [polynomial[lowest] for polynomial in polynomials]
    leading = bottom.coefficient(n)
    found = _interpolated(
        nodes, [v * leading(x) ** power for x, v in zip(nodes, values, strict=True)]
    )
    return found // found.gcd(leading**power)


def _multiplication(top: fmpq_poly, bottom: fmpq_poly, i: int) -> fmpq_mat:
    """Multiply by P[s_1, ..., s_i] on the i-th exterior power of the polynomials modulo Q.

    The divided difference of s^k is a complete symmetric polynomial, so Pieri's rule applies: each
    exponent rises but stays below the next. The eigenvalues are the values at the sets of i roots.
    """
    n = bottom.degree()
    places = {powers: k for k, powers in enumerate(combinations(range(n), i))}
    matrix = fmpq_mat(len(places), len(places))
    for powers, row in places.items():
        for risen in product(*starmap(range, pairwise(powers))):
            used = sum(risen) - sum(powers[:-1])
            last = top.right_shift(i - 1 + used).left_shift(powers[-1]) % bottom
            for power, value in enumerate(last.coeffs()):
                if power not in risen:
                    swaps = len(risen) - bisect(risen, power)
                    matrix[row, places[tuple(sorted((*risen, power)))]] += (-1) ** swaps * value
    return matrix


def _nodes(bottom: Line, number: int) -> list[int]:
    return list(islice(filter(bottom.coefficient(bottom.degree()), count()), number))


def _interpolated(nodes: Sequence[int], values: Sequence[fmpq]) -> fmpq_poly:
    found, basis = fmpq_poly(), fmpq_poly([1])
    for x, value in zip(nodes, values, strict=True):
        found += basis * ((value - found(x)) / basis(x))
        basis *= fmpq_poly([-x, 1])
    return found
