"""A law on 1, 2, ..., n with given moments, by the dual simplex method in exact arithmetic.

The linear programme minimises the next moment. A basis is K + 1 values v, and is dual feasible
when prod (x - v) is nowhere negative on the lattice: the values come in adjacent pairs, with 1 left
over if K is even. Its weights are the means of its Lagrange polynomials.
"""

import math
from collections.abc import Iterator
from itertools import count

from flint import fmpz_poly
from sympy import S

from exactph.arithmetic.algebra.hankel import first_nonpositive_minor
from exactph.arithmetic.algebra.pade import pade_approximant
from exactph.arithmetic.algebra.roots import all_real_roots
from exactph.arithmetic.algebra.series import Series
from exactph.arithmetic.numbers.domains import Number, sign_of, to_domain, to_sympy
from exactph.arithmetic.numbers.signs import rounded
from exactph.distributions.discrete import DPH
from exactph.verdicts.problem import FeasibilityProblem


def lattice_law(problem: FeasibilityProblem, most: int) -> DPH | None:
    """Return the law with the least largest value, as phases of rate 1, if that is within `most`.

    Moments on the boundary of the Stieltjes cone are left to `finite_law`.
    """
    size = len(problem.moments) + 1
    if 2 * most <= size or first_nonpositive_minor(problem.stieltjes_series):
        return None
    moments = to_domain([S.One, *problem.moments])
    top = max(most, size)
    basis = _near_quadrature(problem.stieltjes_series, top)
    while basis and 1 <= min(basis) <= max(basis) <= top:
        weights = dict(_weights(basis, moments))
        leaving = next((value for value in weights if sign_of(weights[value]) < 0), None)
        if leaving is None:
            order = max(value for value in basis if sign_of(weights[value]))
            p = [to_sympy(weights.get(order - i, 0)) for i in range(order)]
            return DPH.cf1(p, [1] * order) if order <= most else None
        # Its partner pairs up anew, on the other side.
        step = 1 if sum(value > leaving for value in basis) % 2 else -1
        basis = basis - {leaving} | {next(v for v in count(leaving, step) if v not in basis)}
    return None


def _near_quadrature(series: Series, top: int) -> set[int]:
    """Put a pair round each node of the Gauss or Radau rule, which solves the problem on the reals.

    No law with these moments ends below the last node.
    """
    odd = len(series) % 2
    bottom = pade_approximant(Series(series.terms[odd:])).function.denominator
    nodes = [rounded(1 + root, 15).as_rational() for root in all_real_roots(bottom[::-1]) or []]
    if any(node > top for node in nodes):
        return set()
    basis = {1} if odd else set()
    for place, node in enumerate(nodes):
        room = top + 1 - 2 * (len(nodes) - place)
        low = min(max(int(node.floor()), max(basis, default=0) + 1), room)
        basis |= {low, low + 1}
    return basis


def _weights(basis: set[int], moments: list[Number]) -> Iterator[tuple[int, Number]]:
    whole = math.prod((fmpz_poly([-value, 1]) for value in basis), start=fmpz_poly([1]))
    for value in sorted(basis):
        lagrange = whole // fmpz_poly([-value, 1])
        mean = sum(int(c) * m for c, m in zip(lagrange.coeffs(), moments, strict=True))
        yield value, mean / int(lagrange(value))
