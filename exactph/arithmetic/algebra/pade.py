"""From a power series to the shortest rational function that generates it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from flint import arb, arb_mat, arb_poly, fmpq, fmpq_poly, fmpz, fmpz_mat, fmpz_poly
from sympy import Expr, Function, NumberSymbol, Pow, S

from exactph.arithmetic.algebra.modular import (
    likely_poles,
    likely_recurrence,
    primes_not_dividing,
    recurrence_modulo,
)
from exactph.arithmetic.algebra.polynomials import product, trimmed
from exactph.arithmetic.algebra.series import RationalFunction, Series
from exactph.arithmetic.numbers.balls import precisions, working_precision
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.expression_trees import node_count
from exactph.arithmetic.numbers.lazy_reals import ExactReal, LazyRealVector, Root
from exactph.arithmetic.numbers.signs import equal, is_zero, precision_budget
from exactph.errors import UndecidedError

_DIRECT_ORDER = 5
_POLES_IN_A_FACTOR = 5  # FLINT multiplies term by term up to this degree, and by transforms beyond
_CHECK_BITS = 2048
_MOST_NODES = 300
_FORMULA_ORDER = 3


@dataclass(frozen=True)
class PadeApproximant:
    """A function in lowest terms whose series has the first `agrees` of the `length` terms.

    Two functions of orders a and b that share a + b terms are equal. So no other function of
    order up to `agrees - function.order` has these terms.
    """

    function: RationalFunction
    agrees: int
    length: int

    @property
    def is_complete(self) -> bool:
        return self.agrees == self.length

    @property
    def least_order(self) -> int:
        """No function of a lower order generates all the terms."""
        order = self.function.order
        return order if self.is_complete else self.agrees + 1 - order


def pade_approximant(
    series: Series, most: int | None = None, by_formulas: bool = True
) -> PadeApproximant:
    """Return the function of least order that generates the series, if the series determines it.

    The order is at most half the length, and at most `most`. Where no such function exists the
    result is incomplete, and its `least_order` is above that. Irrational terms are quicker in
    balls, unless `by_formulas`; but on a border only formulas can decide.
    """
    order = _highest_order(series, most)
    if series.is_rational:
        return _rational_approximant(series, order)
    in_balls = not by_formulas and suits_balls(series, most) and _regular_approximant(series, order)
    return in_balls or berlekamp_massey(series, order)


def suits_balls(series: Series, most: int | None) -> bool:
    return not series.is_rational and not _has_short_formulas(series, _highest_order(series, most))


def _highest_order(series: Series, most: int | None) -> int:
    return min(len(series) // 2, len(series) if most is None else most)


def _has_short_formulas(series: Series, order: int) -> bool:
    """Tell a small system over one root, such as the moments at an end of their range."""
    leaves = set().union(
        *(term.atoms(Root, ExactReal, Function, NumberSymbol, Pow) for term in series.terms)
    )
    generators = {leaf for leaf in leaves if not (leaf.is_Pow and leaf.exp.is_Integer)}
    return order <= 1 or (
        order <= _FORMULA_ORDER and len(generators) == 1 and generators.pop().is_algebraic
    )


def _rational_approximant(series: Series, most: int) -> PadeApproximant:
    """Take the first proposal for Q that the exact product with the series proves."""
    terms, scale = series.integers
    whole, length = fmpz_poly(terms), len(terms)
    proposals = _denominators(terms, scale, most)
    while True:
        order, factors, poles = next(proposals)
        left = whole
        for factor in factors:
            left = factor.mul_low(left, length)
        agrees = next((k for k in range(order, left.length()) if left[k]), length)
        # The Hankel matrix of this order is regular, so P/Q is in lowest terms.
        if agrees >= 2 * order and (agrees == length or agrees - order >= most):
            top, bottom = (
                fmpq_poly(left.truncate(order), scale),
                math.prod(factors[1:], start=factors[0]),
            )
            function = RationalFunction.from_flint(top, fmpq_poly(bottom), poles)
            return PadeApproximant(function, agrees, length)


def _denominators(
    terms: list[fmpz], scale: fmpz, most: int
) -> Iterator[tuple[int, list[fmpz_poly], list[fmpq] | None]]:
    """Propose an order with a regular Hankel matrix, factors of Q, and its roots where known.

    The choice of algorithm: FLINT's solver wins for a small order or a long Q. Otherwise one prime
    is enough for roots that are short fractions, and more win while Q is no longer than the terms.
    """
    if most <= _DIRECT_ORDER and (solved := _solved(terms, most)):
        yield most, [solved], None
    primes = primes_not_dividing(scale)
    while True:  # only an unlucky prime leads to a second round
        recurrence = recurrence_modulo(terms, most, next(primes))
        if (order := recurrence.degree()) > _DIRECT_ORDER:
            if poles := likely_poles(recurrence):
                yield order, _short_factors(poles), poles
            most_bits = 2 * max(term.bit_length() for term in terms[: 2 * order]) + 256
            if proposal := likely_recurrence(terms[: 2 * order], primes, most_bits):
                yield order, [proposal], None
        yield order, [_solved(terms, order)], None


def _solved(terms: list[fmpz], order: int) -> fmpz_poly:
    """Return a multiple of Q from the Hankel system, or zero if that is singular."""
    hankel = fmpz_mat([terms[row : row + order] for row in range(order)])
    try:
        last = fmpz_mat(order, 1, terms[order : 2 * order])
        solution = hankel.solve(last).entries() if order else []
    except ZeroDivisionError:
        return fmpz_poly()
    return -fmpq_poly([-1, *reversed(solution)]).numer()


def _short_factors(poles: list[fmpq]) -> list[fmpz_poly]:
    """A long series is multiplied by these in turn faster than by their product."""
    linear = [fmpz_poly([pole.p, -pole.q]) for pole in poles]
    starts = range(0, len(linear), _POLES_IN_A_FACTOR)
    return [math.prod(linear[k + 1 : k + _POLES_IN_A_FACTOR], start=linear[k]) for k in starts]


class Recurrence(LazyRealVector):
    """The coefficients q_1..q_n of Q, from 2n terms whose Hankel matrix is regular."""

    name = "recurrence"

    def __len__(self) -> int:
        return len(self.inputs[0]) // 2

    def _enclose(self, bits: int) -> list[arb] | None:
        terms, order = enclose_all(self.inputs[0], bits), len(self)
        with working_precision(bits):
            hankel = arb_mat([terms[row : row + order] for row in range(order)])
            try:
                solution = hankel.solve(arb_mat(order, 1, terms[order : 2 * order]))
            except ZeroDivisionError:
                return None
            return [-value for value in reversed(solution.entries())]

    @cached_property
    def _formulas(self) -> tuple[Expr, ...]:
        return berlekamp_massey(Series(self.inputs[0]), len(self)).function.denominator[1:]

    def explicit(self, index: int) -> Expr:
        return self._formulas[index]


def regular_function(terms: tuple[Expr, ...]) -> RationalFunction:
    """Return P/Q of order n for 2n terms, with no explicit formula for Q.

    Raises `UndecidedError` unless balls show that P and Q have their full degrees and no common
    factor.
    """
    vector = Recurrence(terms)
    for bits in precisions(128, precision_budget(terms)):
        if not vector.enclosures(bits)[-1].contains(0):
            bottom = (S.One, *vector.members())
            top = [sum(bottom[j] * terms[k - j] for j in range(k + 1)) for k in range(len(vector))]
            return RationalFunction(trimmed(top), bottom, terms)
    raise UndecidedError("a Hankel matrix could not be told from a singular one")


def _regular_approximant(series: Series, order: int) -> PadeApproximant | None:
    terms = series.terms
    try:
        function = regular_function(terms[: 2 * order])
        agrees = 2 * order
        while agrees < len(terms) and is_zero(function.series(agrees + 1)[-1] - terms[agrees]):
            agrees += 1
    except UndecidedError:
        return None
    return PadeApproximant(function, agrees, len(terms))


def berlekamp_massey(series: Series, most: int) -> PadeApproximant:
    """Run Berlekamp and Massey's algorithm on expressions, until the order would pass `most`."""
    terms = series.terms
    bottom: list[Expr] = [S.One]
    spare: list[Expr] = [S.Zero, S.One]
    order, agrees = 0, len(terms)
    for k in range(len(terms)):
        miss = to_sympy(sum(q * term for q, term in zip(bottom, terms[k::-1], strict=False)))
        if node_count(miss) > _MOST_NODES and not miss.free_symbols:
            raise UndecidedError("the formulas that might prove it grow too long")
        if not is_zero(miss):
            if max(order, k + 1 - order) > most:
                agrees = k
                break
            padded = bottom + [S.Zero] * (len(spare) - len(bottom))
            mended = [to_sympy(q - miss * s) for q, s in zip(padded, spare, strict=False)]
            mended += padded[len(mended) :]
            if 2 * order <= k:
                spare, order = [to_sympy(q / miss) for q in bottom], k + 1 - order
            bottom = mended
        spare = [S.Zero, *spare]
    denominator = trimmed(bottom)
    numerator = trimmed(product(denominator, terms, order))
    return PadeApproximant(
        RationalFunction(numerator, denominator, terms[:agrees]), agrees, len(terms)
    )


def generates(function: RationalFunction, series: Series) -> bool:
    """Recheck a fit by dividing P by Q, where the search multiplied."""
    if series.is_rational and function.is_rational:
        terms, scale = series.integers
        return function.expansion(len(series)) == fmpq_poly(fmpz_poly(terms), scale)
    if not all(map(equal, function.series(len(series)), series.terms)):
        return False
    # Those terms may be the stored ones, so P and Q themselves must agree too.
    with working_precision(_CHECK_BITS):
        top, bottom = (
            arb_poly(enclose_all(part, _CHECK_BITS))
            for part in (function.numerator, function.denominator)
        )
        miss = bottom * arb_poly(series.balls(_CHECK_BITS)) - top
    return all(miss[k].contains(0) for k in range(len(series)))


def with_known_terms(function: RationalFunction) -> RationalFunction:
    """Give a function that came from `regular_function` its terms again."""
    last = function.denominator[-1]
    if isinstance(last, ExactReal) and isinstance(last.vector, Recurrence):
        original = regular_function(last.vector.inputs[0])
        if original == function:
            return original
    return function
