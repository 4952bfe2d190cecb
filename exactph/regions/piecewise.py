"""The range of n3 as formulas in a symbol n2: a set that depends on it piece by piece."""

import sympy
from sympy import EmptySet, Expr, Interval, S, Set, factor, sqrt
from sympy.logic.boolalg import Boolean
from sympy.printing.latex import LatexPrinter

from exactph.arithmetic.numbers.comparable import with_comparable_ends
from exactph.arithmetic.numbers.sympy_internals import digits_in
from exactph.arithmetic.text.intake import exact
from exactph.errors import ArgumentError
from exactph.matching.three_moments.n3_bounds import End, n3_pieces


def n3_formulas(order: int, n2: Expr) -> Set:
    """Return the intervals of n3 for an APH, each with the range of n2 where it holds."""
    if n2.is_real is False or not n2.is_commutative:
        raise ArgumentError(f"the symbol {n2} cannot stand for n2: it is declared not to be real")
    pieces = []
    for where, ends in n3_pieces(order, n2):
        if (condition := where.as_relational(n2)) is sympy.false:
            continue  # by the symbol's assumptions, which may make these formulas complex
        high = _formula(ends.upper) if ends.upper else S.Infinity
        values = Interval(_formula(ends.lower), high, left_open=not ends.lower.attained)
        pieces.append(sympy.Tuple(values, condition))
    return PiecewiseSet(*pieces)


def _formula(end: End) -> Expr:
    return factor(end.offset) + factor(end.factor * sqrt(end.radicand))


class PiecewiseSet(Set):
    """One of several sets, by conditions on a symbol; empty where none holds.

    Its `args` are pairs of a set and its condition. With a number for the symbol it is that set.
    """

    def __new__(cls, *pieces: sympy.Tuple) -> Set:
        possible = [piece for piece in pieces if piece[1] is not sympy.false]
        if not possible:
            return EmptySet
        if possible[0][1] is sympy.true:
            return with_comparable_ends(possible[0][0])
        return Set.__new__(cls, *possible)

    def _eval_subs(self, old: Expr, new: Expr) -> Set:
        if new.is_Float:  # or a rounded number would choose the piece
            new = exact(new)
        # A formula may be complex, and so no interval, outside its own condition.
        moved = ((values, condition.subs(old, new)) for values, condition in self.args)
        return PiecewiseSet(
            *(sympy.Tuple(values.subs(old, new), c) for values, c in moved if c is not sympy.false)
        )

    def _eval_evalf(self, prec: int) -> Set:
        digits = digits_in(prec)
        return PiecewiseSet(*(sympy.Tuple(values.evalf(digits), c) for values, c in self.args))

    def _contains(self, value: Expr) -> Boolean:
        return sympy.Or(*(sympy.And(c, values.as_relational(value)) for values, c in self.args))

    def as_relational(self, symbol: Expr) -> Boolean:
        return self._contains(symbol)

    def _latex(self, printer: LatexPrinter) -> str:
        rows = (rf"{printer._print(v)} & \text{{for}}\: {printer._print(c)}" for v, c in self.args)
        return r"\begin{cases}" + r" \\ ".join(rows) + r"\end{cases}"
