"""The real line, cut at the roots of some polynomials into cells on which their signs are fixed."""

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_poly
from sympy import Expr

from exactph.arithmetic.algebra.expansions import with_radicals
from exactph.arithmetic.algebra.roots import exact_root
from exactph.arithmetic.numbers.balls import midpoint, precisions, working_precision
from exactph.arithmetic.numbers.isolation import Located, RealRoot, factored, in_order, isolate
from exactph.arithmetic.numbers.shortest import simplest_between
from exactph.arithmetic.numbers.signs import ascending


def irreducible_factors(polynomials: Iterable[fmpq_poly]) -> set[tuple[int, ...]]:
    return {
        tuple(factor.coeffs())
        for polynomial in polynomials
        if polynomial.degree() > 0
        for factor, _ in factored(polynomial.numer())
    }


def factor_roots(factor: Sequence[int]) -> Sequence[Located]:
    return [fmpq(-factor[0], factor[1])] if len(factor) == 2 else isolate(tuple(factor))


def cuts(polynomials: Iterable[fmpq_poly]) -> list[Located]:
    """Return the distinct real roots in ascending order. A zero polynomial cuts nowhere."""
    return in_order(
        root for factor in irreducible_factors(polynomials) for root in factor_roots(factor)
    )


def cell_points(roots: Sequence[Located]) -> list[Located]:
    """Return a point of every cell: a short rational, the first root, a rational, and so on."""
    if not roots:
        return [fmpq(0)]
    points: list[Located] = [fmpq(_bracket(roots[0], 32)[0].floor() - 1), roots[0]]
    for left, right in pairwise(roots):
        gaps = ((_bracket(left, bits)[1], _bracket(right, bits)[0]) for bits in precisions(32))
        points += [simplest_between(*next(gap for gap in gaps if gap[0] < gap[1])), right]
    return [*points, fmpq(_bracket(roots[-1], 32)[1].ceil() + 1)]


def _bracket(root: Located, bits: int) -> tuple[fmpq, fmpq]:
    if not isinstance(root, RealRoot):
        return root, root
    ball = root.enclosure(bits)
    with working_precision(bits + 16):
        return midpoint(ball.lower()), midpoint(ball.upper())


def cell_set(roots: Sequence[Located], inside: Sequence[bool]) -> sympy.Set:
    """Return the union of the cells marked inside, which are listed as by `cell_points`."""

    def end(index: int) -> Expr:
        if 0 <= index < len(roots):
            return with_radicals(exact_root(roots[index]))
        return sympy.oo if index >= 0 else -sympy.oo

    pieces = []
    for marked, group in groupby(range(len(inside)), inside.__getitem__):
        places = list(group)
        first, last = places[0], places[-1]
        if marked and first == last and first % 2:
            pieces.append(sympy.FiniteSet(end(first // 2)))
        elif marked:
            ends = end((first - 1) // 2), end(last // 2)
            pieces.append(sympy.Interval(*ends, first % 2 == 0, last % 2 == 0))
    if len(pieces) <= 1:
        return pieces[0] if pieces else sympy.EmptySet
    return sympy.Union(*pieces, evaluate=False)


class Piece(NamedTuple):
    """An interval, or a point with both ends closed."""

    lower: Expr
    upper: Expr
    lower_open: bool
    upper_open: bool


def pieces_of(values: sympy.Set) -> list[Piece]:
    """List the pieces of a set of real numbers in ascending order."""
    pieces = []
    for part in values.args if values.is_Union else [values]:
        if part.is_Interval:
            pieces.append(Piece(part.start, part.end, bool(part.left_open), bool(part.right_open)))
        else:
            pieces += [Piece(point, point, False, False) for point in part.args]
    return sorted(
        pieces, key=lambda p: ascending(sympy.Rational(p.lower) if p.lower.is_Float else p.lower)
    )
