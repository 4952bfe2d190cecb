"""The transform of a representation, R(x) = sum r_k x^k: the Laplace transform at -x."""

import math
from collections import Counter
from functools import cache, reduce

from flint import fmpq, fmpq_poly
from sympy import Expr, Matrix, Mul, S

from exactph.arithmetic.algebra import polynomials
from exactph.arithmetic.algebra.polynomials import Polynomial
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.algebra.sparse import Elimination, dot
from exactph.arithmetic.numbers.domains import to_domain_together, to_sympy, to_sympy_all, vanishes
from exactph.arithmetic.numbers.rationals import from_polynomial, to_fmpq
from exactph.arithmetic.numbers.signs import known_sign
from exactph.distributions.representation.forward import scaled_series
from exactph.distributions.representation.pair import Representation
from exactph.limits import DENSE_PHASES

_LONG_PATH = 64


def pair_transform(pair: Representation) -> RationalFunction:
    """Return R in lowest terms."""
    pair = pair.visited
    if pair.is_rational and pair.acyclic_order is not None:
        return _acyclic_transform(pair, pair.acyclic_order)
    DENSE_PHASES.check(pair.order, "the order")
    denominator = pair_denominator(pair)
    series = (S.One, *scaled_series(pair, [1] * pair.order))
    return lowest_terms(polynomials.product(denominator, series, pair.order + 1), denominator)


def lowest_terms(numerator: Polynomial, denominator: Polynomial) -> RationalFunction:
    numerator, denominator = polynomials.trimmed(numerator), polynomials.trimmed(denominator)
    common = polynomials.gcd(denominator, numerator)
    if len(common) > 1:
        numerator, denominator = (
            polynomials.divide(part, common)[0] for part in (numerator, denominator)
        )
    if denominator[0] != 1:
        top, bottom = to_domain_together(numerator, denominator)
        numerator, denominator = (
            to_sympy_all(value / bottom[0] for value in part) for part in (top, bottom)
        )
    return RationalFunction(numerator, denominator)


def pair_denominator(pair: Representation) -> Polynomial:
    """Return det(I + x T^-1), the characteristic polynomial of -T scaled to 1 at 0."""
    if pair.acyclic_order is not None:
        return reduce(polynomials.product, ((S.One, -1 / rate) for rate in pair.rates))
    if pair.is_rational:
        characteristic = (-pair.dense()).charpoly()
        return from_polynomial(characteristic / characteristic[0])
    matrix = Matrix(pair.order, pair.order, lambda i, j: -pair.rows[i].get(j, S.Zero))
    coefficients = matrix.charpoly(simplify=to_sympy).all_coeffs()[::-1]
    return to_sympy_all(value / coefficients[0] for value in coefficients)


# A numerator, over the product of (rate - x) for the rates counted.
_OverRates = tuple[fmpq_poly, Counter[fmpq]]


def _acyclic_transform(pair: Representation, order: tuple[int, ...]) -> RationalFunction:
    """Back-substitute the transform from each phase, over only the factors that it needs."""
    alpha, rows = pair.numbers()
    last_user = {j: i for i in order for j in rows[i]}
    from_phase: dict[int, _OverRates] = {}
    result: _OverRates = fmpq_poly([to_fmpq(pair.mass_at_zero)]), Counter()
    for i in order:
        found: _OverRates = fmpq_poly([to_fmpq(pair.exits[i])]), Counter()
        for j in rows[i].keys() - {i}:
            found = _added(found, rows[i][j], from_phase[j])
        from_phase[i] = found[0], found[1] + Counter([-rows[i][i]])
        result = _added(result, alpha[i], from_phase[i])
        for j in rows[i]:
            if last_user[j] == i:
                del from_phase[j]
    top, bottom = result[0], _factors(result[1])
    common = top.gcd(bottom)
    return RationalFunction.from_flint(top // common, bottom // common)


def _added(first: _OverRates, weight: fmpq, second: _OverRates) -> _OverRates:
    if not weight or first[0].is_zero():
        return (weight * second[0], second[1]) if weight else first
    common = first[1] | second[1]
    top = first[0] * _factors(common - first[1]) + weight * second[0] * _factors(common - second[1])
    return top, common


def _factors(rates: Counter[fmpq]) -> fmpq_poly:
    powers = (fmpq_poly([rate, -1]) ** count for rate, count in rates.items())
    return math.prod(powers, start=fmpq_poly([1]))


def _resolvent(pair: Representation, x: Expr) -> tuple[list[Expr], list[Expr], Elimination]:
    """Return alpha, the exit rates, and a solver for -T - x I."""
    values, exits, (shift,) = to_domain_together(pair.values, pair.exits, [x])
    alpha, rows = pair.reshape(values)
    shifted = [
        {**{j: -value for j, value in row.items()}, i: -row.get(i, 0) - shift}
        for i, row in enumerate(rows)
    ]
    return alpha, exits, Elimination(shifted, cache(vanishes))


def transform_at(pair: Representation, x: Expr) -> Expr:
    """Return R(x) by one sparse solution, with no polynomial built."""
    pair = pair.visited
    if x.free_symbols and _is_one_path(pair):  # cancelling would expand each power and factor it
        counts = Counter(pair.rates)
        factors = (to_sympy(rate / (rate - x)) ** count for rate, count in counts.items())
        return pair.mass_at_zero + Mul(1 - pair.mass_at_zero, *factors)
    alpha, exits, solver = _resolvent(pair, x)
    return to_sympy(to_sympy(dot(alpha, solver.solve(exits))) + pair.mass_at_zero)


def _is_one_path(pair: Representation) -> bool:
    """Tell a long rational chain that has one way in, and one way out of each phase."""
    if pair.order <= _LONG_PATH or not pair.is_rational or pair.acyclic_order is None:
        return False
    ways = (len(row) - 1 + (exit != 0) for row, exit in zip(pair.rows, pair.exits, strict=True))
    return sum(value != 0 for value in pair.alpha) == 1 and all(count == 1 for count in ways)


def chain_converges(pair: Representation, x: Expr) -> bool:
    """Tell whether E[exp(x X)] is finite for a Markov chain: whether -T - x I is an M-matrix."""
    try:
        pivots = _resolvent(pair.visited, x)[2].pivots()
    except ZeroDivisionError:
        return False
    return all(known_sign(to_sympy(pivot)) not in (-1, 0) for pivot in pivots)
