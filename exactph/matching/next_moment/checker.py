"""A second proof that no further moment completes the given ones, without the search's cuts.

The unknown x is the next reduced moment, for a mean of 1. Resultants give the x at which the answer
can change, and one point speaks for each gap between them.

Where the Hankel matrix is regular, a match has the transform P/Q in lowest terms, so p_1 is not
zero. If x is a simple zero of one border alone, then a lone double rate parts into real ones on one
side, or a lone zero probability turns positive there. So a gap beside such an x speaks for it too.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from math import factorial

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly
from sympy import Expr, Rational, sqrt

from exactph.arithmetic.algebra.cells import cell_points, cuts
from exactph.arithmetic.algebra.roots import exact_root
from exactph.arithmetic.numbers.isolation import Located, RealRoot
from exactph.arithmetic.numbers.rationals import from_fmpq, to_fmpq
from exactph.arithmetic.numbers.signs import compare
from exactph.errors import UndecidedError
from exactph.matching.next_moment.unicyclic_check import conditions, has_no_unicyclic_form, shadows
from exactph.matching.pade_match import pade_match
from exactph.moments.sequence import Moments
from exactph.verdicts.family import Family
from exactph.verdicts.problem import FeasibilityProblem

HIGHEST_ORDER = 5

_RING = fmpq_mpoly_ctx.get(("x", "a", "b", "z"))
_X, _A, _B, _Z = _RING.gens()


def is_outside_order_three(n2: Expr, n3: Expr, acyclic: bool) -> bool:
    """Compare with the bounds of Bobbio, Horváth and Telek, or those of docs/methods/bounds.md."""
    if n2 < Rational(4, 3):
        return True
    if n2 >= Rational(7, 4):
        return compare(3 * n3, 4 * n2) <= 0
    if compare(3 * n2 * n3, 25 * n2 - 32 + 4 * (2 - n2) * sqrt(16 - 9 * n2)) < 0:
        return True
    if n2 > Rational(3, 2):
        return False
    if acyclic:
        return compare(9 * n2 * n3, 2 * (3 * n2 - 4) * sqrt(3 * n2 / 2 - 2) + 45 * n2 - 40) > 0
    return compare(n3, 4 + n2 / 2 - 4 / n2) > 0


def has_no_last_moment(moments: Moments, family: Family) -> bool:
    """Decide that no APH(N), or no PH(3), has these 2N - 2 positive rational moments."""
    mean = to_fmpq(moments[0])
    r = [fmpq(1), *(to_fmpq(m) / mean**k / factorial(k) for k, m in enumerate(moments, 1))]
    return all(_is_refuted(r, x, family) for x in _candidates(r, family))


def _candidates(r: list[fmpq], family: Family) -> Iterator[Located]:
    """Yield values of x, of which one is feasible if any x is."""
    n = len(r) // 2 + 1
    rank = max(k for k in range(1, n + 1) if _hankel(r, k).det())
    if rank < n:  # a match would have a transform of this order, which fixes the next moment
        recurrence = _hankel(r, rank).solve(fmpq_mat(rank, 1, r[rank : 2 * rank])).entries()
        yield sum(c * value for c, value in zip(recurrence, r[-rank:], strict=True))
        return
    inverse, later = _hankel(r, n).inv(), [*map(_RING.constant, r[n:]), _X]
    q = [_RING.constant(1)]
    q += [-sum(inverse[i, j] * later[j] for j in range(n)) for i in reversed(range(n))]
    if q[n].is_zero():  # a rate is infinite for every x
        return
    p = [sum(q[j] * r[k - j] for j in range(k + 1)) for k in range(n)]
    h: list[fmpq_mpoly] = []  # P/Q at infinity; the term k is multiplied by q_N^k
    for k in range(3):
        known = sum(q[n - j] * q[n] ** (j - 1) * h[-j] for j in range(1, k + 1))
        h.append(p[n - 1 - k] * q[n] ** k - known)
    if family.acyclic:
        borders = list(_acyclic_borders(p, q, h))
        counts: Counter[str] = Counter()
        for border, power in borders:
            counts.update({str(f): count // power for f, count in border.numer().factor()[1]})
        yield from _cells((b for b, _ in borders), lambda x: counts[str(x.polynomial)] == 1)
    else:
        found = conditions(q, h, _A)
        yield from _cells(map(_in_x, shadows(found)), partial(has_no_unicyclic_form, found))


def _cells(
    borders: Iterable[fmpq_poly], is_needless: Callable[[RealRoot], bool]
) -> Iterator[Located]:
    """Yield a point of each gap, and then the cuts."""
    points = cell_points(cuts(borders))
    yield from points[::2]
    yield from (x for x in points[1::2] if not (isinstance(x, RealRoot) and is_needless(x)))


def _hankel(r: list[fmpq], size: int) -> fmpq_mat:
    return fmpq_mat([r[i : i + size] for i in range(size)])


def _in_x(polynomial: fmpq_mpoly) -> fmpq_poly:
    """Return the coefficient of the lowest power of z."""
    terms = polynomial.to_dict()
    lowest = min((powers[3] for powers in terms), default=0)
    size = polynomial.degrees()[0] + 1
    return fmpq_poly([terms.get((k, 0, 0, lowest), 0) for k in range(size)])


def _acyclic_borders(
    p: list[fmpq_mpoly], q: list[fmpq_mpoly], h: list[fmpq_mpoly]
) -> Iterator[tuple[fmpq_poly, int]]:
    """Yield where a rate is infinite or double, or one of p_N, ..., p_2 is zero.

    Each of those probabilities depends on at most two rates a and b. A product over the ordered
    pairs is a square, so each polynomial comes with its power.
    """
    n, lead = len(p), q[-1]
    at_a: fmpq_mpoly = sum(c * _A**k for k, c in enumerate(q))

    def divided(coefficients: list[fmpq_mpoly]) -> fmpq_mpoly:
        return sum(c * (_A**k - _B**k) for k, c in enumerate(coefficients)) / (_A - _B)

    def over_rates(value: fmpq_mpoly, count: int) -> tuple[fmpq_poly, int]:
        """Multiply over all choices of rates. With z, the factors that are always 0 drop out."""
        for factor in (value, value + _Z):
            inner = divided(q).resultant(factor, "b") if count == 2 else factor
            if not (whole := at_a.resultant(inner, "a")).is_zero():
                break
        return _in_x(whole), count

    yield _in_x(lead), 1
    yield _in_x(h[0]), 1
    yield over_rates(at_a.derivative("a"), 1)
    yield over_rates(h[1] - _A * lead * h[0], 1)
    if n > 3:
        yield over_rates(divided(p), 2)
    if n > 4:
        yield over_rates(h[2] - (_A + _B) * lead * h[1] + _A * _B * lead**2 * h[0], 2)


def _is_refuted(r: list[fmpq], x: Located, family: Family) -> bool:
    """With x, there are 2N - 1 moments. Recheck the certificate of their own verdict."""
    if not isinstance(x, RealRoot) and x <= 0:
        return True
    terms = [*map(from_fmpq, r[1:]), exact_root(x)]
    moments = Moments._of(tuple(term * factorial(k) for k, term in enumerate(terms, 1)))
    problem = FeasibilityProblem(moments, family, len(r) // 2 + 1)
    bounds = pade_match(problem)
    if not bounds.settles(problem):
        raise UndecidedError("one value of the next moment could not be decided")
    obstacle = bounds.obstacle if bounds.refutes(problem) else None
    return obstacle is not None and obstacle.proves(problem)
