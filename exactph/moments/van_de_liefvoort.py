"""Van de Liefvoort's relations: the normalized moment that the lower ones determine.

With r_i = n_2 ... n_i / i!, a distribution of order N has a zero Hankel determinant of size N + 1,
whether that ends in r_2N or in r_(2N+1). The determinant is linear in its last term. See Horváth
and Telek, "Matching more than three moments with acyclic phase type distributions", appendix A.
"""

import numbers
import sys
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, combinations
from typing import Any

import mpmath
import sympy
from flint import arb, arb_mat, fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr, S
from sympy.printing.printer import Printer

from exactph.arithmetic.algebra.multivariate import quotient_expression
from exactph.arithmetic.numbers.balls import accuracy, midpoint, precisions, working_precision
from exactph.arithmetic.numbers.domains import Number
from exactph.arithmetic.numbers.enclosure import Enclosed, enclose, enclose_all
from exactph.arithmetic.numbers.rationals import all_rational, from_fmpq, to_fmpq
from exactph.arithmetic.numbers.sympy_internals import precision_of
from exactph.arithmetic.text.intake import exact
from exactph.limits import Limit

_RELATIONS = Limit(21, "for a moment relation; Moments.extend gives the higher moments as numbers")
_LONGEST_WRITTEN_OUT = 9
_MOST_EXTRA_BITS = 1 << 16


def moment_relation(k: int) -> Expr:
    """Return F_k, which gives n_k from n_2, ..., n_(k-1) for any distribution of order k // 2.

    The variables are the plain symbols `n2`, `n3`, ... Up to k = 9 the result is a quotient of
    polynomials. From there to the limit of k = 21 it is a compact function of the same symbols,
    which evaluates itself at numbers, and which `sympy.expand_func` writes out.

    Parameters
    ----------
    k
        The order of the normalized moment, from 2 to 21.

    Returns
    -------
    Expr
        The relation, in the symbols n2 to n(k-1).

    Raises
    ------
    ExactPHError
        If `k` is not a whole number in that range.

    Notes
    -----
    The relation is 0/0 at moments of a lower order, and magnifies errors in its arguments, so give
    it exact values. For numbers alone, `Moments.extend` has neither that gap nor the limit on k.

    The compact function works with `subs`, `xreplace` and `sympy.lambdify`, which computes exactly
    and rounds once. ``rewrite(sympy.Determinant)`` shows its Hankel determinants. Written out, the
    numerator has 785 terms at k = 12, 18,871 at k = 16 and 526,884 at k = 20.

    Examples
    --------
    >>> moment_relation(4)
    2*n2*(9*n2 + 2*n3**2 - 12*n3)/(3*n3*(n2 - 2))
    >>> erlang = {f"n{i}": sympy.Rational(9 + i, 10) for i in range(2, 20)}
    >>> moment_relation(20).subs(erlang)
    29/10
    """
    k = _RELATIONS.check(k, "k", least=2)
    lower = [sympy.Symbol(f"n{i}") for i in range(2, k)]
    return _written_out(lower) if k <= _LONGEST_WRITTEN_OUT else MomentRelation(*lower)


def _hankel_rows(lower: Sequence[Number], one: Number) -> tuple[list[list[Number]], Number]:
    """Return the Hankel matrix that ends in r_k, with 0 in that place, and -r_(k-1) / k.

    F_k is its determinant over the product of its leading minor and the second value.
    """
    k = len(lower) + 2
    terms = [one, *accumulate(enumerate(lower, 2), lambda r, n: r * n[1] / n[0], initial=one)]
    divisor, size = -terms[-1] / k, k // 2 + 1
    terms.append(0 * one)
    return [terms[start : start + size] for start in range(k % 2, k % 2 + size)], divisor


def _leading(rows: list[list[Number]]) -> list[list[Number]]:
    return [row[:-1] for row in rows[:-1]]


def _at_rationals(lower: Sequence[Expr]) -> Expr:
    rows, divisor = _hankel_rows([to_fmpq(value) for value in lower], fmpq(1))
    top, bottom = fmpq_mat(rows).det(), divisor * fmpq_mat(_leading(rows)).det()
    return from_fmpq(top / bottom) if bottom else from_fmpq(top) / S.Zero


def _written_out(lower: Sequence[Expr]) -> Expr:
    """Multiply out, with one variable for each argument that is not a rational number."""
    unknown = list(dict.fromkeys(value for value in lower if not value.is_Rational))
    ring = fmpq_mpoly_ctx.get(("n", max(len(unknown), 1)), "lex")
    values = [
        ring.constant(to_fmpq(value)) if value.is_Rational else ring.gen(unknown.index(value))
        for value in lower
    ]
    rows, divisor = _hankel_rows(values, ring.constant(1))
    top, leading = _determinants(rows)
    return quotient_expression(top, divisor * leading, unknown)


def _determinants(rows: list[list[fmpq_mpoly]]) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """Return the determinant and its leading minor, by Laplace's expansion row after row.

    Each product is of a minor and a single term, where elimination would multiply two minors.
    """
    size = len(rows)
    minors: dict[tuple[int, ...], fmpq_mpoly] = {(j,): entry for j, entry in enumerate(rows[0])}
    for i, row in enumerate(rows[1:], 1):
        leading = minors[tuple(range(i))]
        minors = {
            columns: sum(
                (-1) ** (i + place) * row[j] * minors[columns[:place] + columns[place + 1 :]]
                for place, j in enumerate(columns)
            )
            for columns in combinations(range(size), i + 1)
        }
    return minors[tuple(range(size))], leading


def _at_numbers(*lower: Any) -> Any:
    """Serve `lambdify`: compute exactly, then round once to the kind of number that came in."""
    if any(getattr(value, "ndim", 0) for value in lower):
        numpy = sys.modules["numpy"]
        with numpy.errstate(invalid="ignore"):
            return numpy.vectorize(_at_numbers, otypes=[float])(*lower)
    if any(isinstance(value, sympy.Basic) for value in lower):
        return MomentRelation(*lower)
    if not all(abs(value) < float("inf") for value in lower):
        return float("nan")
    value = _at_rationals([exact(value, f"n{i}") for i, value in enumerate(lower, 2)])
    if not value.is_Rational:
        return float("nan")
    if all(isinstance(value, numbers.Rational) for value in lower):
        return Fraction(value.p, value.q)
    if any(isinstance(value, mpmath.mpf) for value in lower):
        return mpmath.fdiv(value.p, value.q)
    return float(value)


class MomentRelation(Enclosed, sympy.Function):
    """F_k(n_2, ..., n_(k-1)), where the number of arguments gives k."""

    _imp_ = staticmethod(_at_numbers)

    @classmethod
    def eval(cls, *lower: Expr) -> Expr | None:
        if S.NaN in lower:
            return S.NaN
        if all_rational(lower):
            return _at_rationals(lower)
        if all(value.is_Rational or value.is_Float for value in lower):
            bits = min(precision_of(value) for value in lower if value.is_Float)
            result = _at_rationals([exact(value) for value in lower])
            return sympy.Float(result, precision=bits) if result.is_Rational else result
        return None

    def enclosure(self, bits: int) -> arb:
        lower = enclose_all(self.args, bits)
        with working_precision(bits):
            rows, divisor = _hankel_rows(lower, arb(1))
            return arb_mat(rows).det() / (divisor * arb_mat(_leading(rows)).det())

    def _eval_evalf(self, prec: int) -> Expr | None:
        """Evaluate at irrational numbers; stay as it is where the balls do not close in."""
        if not all(value.is_number and value.is_real for value in self.args):
            return None
        numeric = self.func(*(exact(value) for value in self.args))
        for bits in precisions(prec + 64, prec + _MOST_EXTRA_BITS):
            if accuracy(ball := enclose(numeric, bits)) >= prec + 8:
                return sympy.Float(from_fmpq(midpoint(ball)), precision=prec)
        return None

    def _eval_expand_func(self, **_: object) -> Expr:
        return _written_out(self.args)

    def _eval_rewrite_as_Determinant(self, *lower: Expr, **_: object) -> Expr:
        rows, divisor = _hankel_rows(lower, S.One)
        top, leading = (sympy.Determinant(sympy.ImmutableMatrix(m)) for m in (rows, _leading(rows)))
        return top / (divisor * leading)

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        lower = ", ".join(printer._print(value) for value in self.args)
        power = "" if exp is None else f"^{{{exp}}}"
        return rf"\mathcal{{F}}_{{{len(self.args) + 2}}}{power}\left({lower}\right)"
