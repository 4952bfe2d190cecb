"""Signs of Hankel determinants.

Minor k of a sequence is the Hankel determinant that ends in term k and starts at term 0 or 1:
t0, t1, t0 t2 - t1^2, t1 t3 - t2^2, and so on.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy
from flint import arb_mat, fmpq_mat, fmpz_mat, nmod_mat
from sympy import Expr

from exactph.arithmetic.algebra.series import Series
from exactph.arithmetic.numbers.balls import ball_sign, precisions, working_precision
from exactph.arithmetic.numbers.domains import Number, cancel, sign_of, to_sympy
from exactph.arithmetic.numbers.signs import is_zero, precision_budget, sign

_PRIME = 2**61 - 1


@dataclass(frozen=True)
class Minor:
    """A minor that is not positive, after minors that all are.

    `terminates` says that the minor is zero and the later terms are those it forces.
    """

    index: int
    sign: int
    terminates: bool = False


class _UnclearError(Exception):
    """A ball is too wide to give a sign."""


def first_nonpositive_minor(series: Series) -> Minor | None:
    """Return the first minor that is not positive, or None if all are."""
    for bits in _ball_precisions(series):
        balls = series.balls(bits)
        try:
            with working_precision(bits):
                return _scan(balls, _clear_sign)
        except _UnclearError:
            continue
    return _scan(series.numbers(), sign_of)


def _ball_precisions(series: Series) -> list[int]:
    if not series.is_rational:
        return list(precisions(128, precision_budget(series.terms)))
    return list(precisions(128, 64 * len(series))) if len(series) > 8 else []


def _clear_sign(ball: Number) -> int:
    found = ball_sign(ball)
    if found is None:
        raise _UnclearError
    return found


def _scan(terms: list[Number], signed: Callable[[Number], int]) -> Minor | None:
    """Expand into a Stieltjes continued fraction, whose k-th coefficient has the sign of minor k.

    This is Viskovatov's scheme: quadratic in the length, where determinants would be quartic.
    """
    before, row = [1] + [0] * len(terms), terms
    for index in range(len(terms)):
        found = signed(row[0])
        if found <= 0:
            return Minor(index, found, found == 0 and not any(map(signed, row[1:])))
        ratio = row[0] / before[0]
        rest = zip(row[1:], before[1:], strict=False)
        before, row = row, [cancel(now - ratio * then) for now, then in rest]
    return None


def _minor_rows(terms: Sequence[Number], index: int) -> list[list[Number]]:
    size = index // 2 + 1
    return [list(terms[start : start + size]) for start in range(index % 2, index % 2 + size)]


def minor(series: Series, index: int) -> Expr:
    """Return minor `index`, as a determinant."""
    rows = _minor_rows(series.numbers(), index)
    if series.is_rational:
        return to_sympy(fmpq_mat(rows).det())
    return to_sympy(sympy.Matrix(rows).det(method="berkowitz"))


def minor_sign(series: Series, index: int) -> int:
    """Return the sign of minor `index` from its determinant, not from the continued fraction."""
    for bits in _ball_precisions(series):
        rows = _minor_rows(series.balls(bits), index)
        with working_precision(bits):
            if (found := ball_sign(arb_mat(rows).det())) is not None:
                return found
    return sign(minor(series, index))


def obeys_recurrence(series: Series, order: int) -> bool:
    """Tell by ranks whether every term from `order` on is one linear form in the terms before."""
    count = len(series) - order
    if count <= 0:
        return True

    def windows(terms: Sequence[Number], width: int) -> list[list[Number]]:
        return [list(terms[start : start + width]) for start in range(count)]

    if series.is_rational:
        terms = series.integers[0]
        residues = [term % _PRIME for term in terms]
        if nmod_mat(windows(residues, order + 1), _PRIME).rank() > order:
            return False  # a rank can only drop modulo a prime
        known = fmpz_mat(windows(terms, order)).rank() if order else 0
        return fmpz_mat(windows(terms, order + 1)).rank() == known
    if count > order:
        for bits in _ball_precisions(series):
            with working_precision(bits):
                matrix = arb_mat(windows(series.balls(bits), order + 1))
                if (matrix.transpose() * matrix).det() > 0:
                    return False
    ranks = [
        sympy.Matrix(windows(series.terms, width)).rank(iszerofunc=is_zero, simplify=to_sympy)
        for width in (order, order + 1)
    ]
    return ranks[0] == ranks[1]
