"""A set that depends on a symbol piece by piece."""

from typing import Any

import sympy
from sympy import EmptySet, Expr, Set


class PiecewiseSet(Set):
    """One of several sets, by conditions on a symbol; empty where none holds.

    Its `args` are pairs of a set and its condition. With a number for the symbol it is that set.
    """

    def __new__(cls, *pieces: Any) -> Set:
        possible = [piece for piece in pieces if piece[1] is not sympy.false]
        if not possible:
            return EmptySet
        return possible[0][0] if possible[0][1] is sympy.true else Set.__new__(cls, *possible)

    def _eval_subs(self, old: Expr, new: Expr) -> Set:
        # A formula may be complex, and so no interval, outside its own condition.
        moved = ((values, condition.subs(old, new)) for values, condition in self.args)
        return PiecewiseSet(
            *(sympy.Tuple(values.subs(old, new), c) for values, c in moved if c is not sympy.false)
        )

    def _contains(self, value: Expr) -> Any:
        return sympy.Or(*(sympy.And(c, values.as_relational(value)) for values, c in self.args))

    def as_relational(self, symbol: Expr) -> Any:
        return self._contains(symbol)

    def _latex(self, printer: Any) -> str:
        rows = (rf"{printer._print(v)} & \text{{for}}\: {printer._print(c)}" for v, c in self.args)
        return r"\begin{cases}" + r" \\ ".join(rows) + r"\end{cases}"
