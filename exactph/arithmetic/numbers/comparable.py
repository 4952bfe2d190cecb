"""Ends of sets that sympy compares exactly.

sympy decides an inequality from about a hundred digits, and leaves a closer one open. So an
irrational end gets a class that is sympy's own in all but comparisons, which go by proved signs.
"""

from contextlib import suppress
from functools import cache

import sympy
from sympy import Expr, FiniteSet, Interval, Set, Union

from exactph.arithmetic.numbers.lazy_reals import Root, adopt_root
from exactph.arithmetic.numbers.long_numbers import LongExpression
from exactph.arithmetic.numbers.signs import compare
from exactph.arithmetic.numbers.sympy_internals import (
    lookalike_class,
    rebuilt,
    register_comparison,
    unevaluated,
)
from exactph.errors import NumberError, UndecidedError


def with_comparable_ends(values: Set) -> Set:
    """Return an equal set, for which membership is decided however near an end a number is."""
    if values.is_Union:
        return Union(*map(with_comparable_ends, values.args), evaluate=False)
    if values.is_Interval:
        return unevaluated(Interval, *map(comparable, values.args[:2]), *values.args[2:])
    return FiniteSet(*map(comparable, values.args)) if values.is_FiniteSet else values


def comparable(value: Expr) -> Expr:
    if isinstance(value, Root):
        return _ComparableRoot.of(value.isolated)
    if (value.is_Add or value.is_Mul or value.is_Pow) and not value.free_symbols:
        return rebuilt(_comparable_class(value.func), value)
    return value


class _Comparable(Expr):
    __slots__ = ()

    def _eval_Eq(self, other: object) -> sympy.Basic | None:
        side = _side(self, other)
        return None if side is None else sympy.sympify(side == 0)

    def __rmul__(self, other: object) -> Expr:
        """A sympy fraction multiplies by its denominator before it compares."""
        product = Expr.__rmul__(self, other)
        return comparable(product) if isinstance(other, int) else product


class _ComparableRoot(_Comparable, Root):
    __slots__ = ()

    def __reduce_ex__(self, _: object) -> tuple[object, ...]:
        return comparable, (Root.of(self.isolated),)


@cache
def _comparable_class(kind: type) -> type:
    def reduce(value: Expr, _: object) -> tuple[object, ...]:
        return comparable, (rebuilt(kind, value),)

    return lookalike_class(kind, LongExpression, _Comparable, __reduce_ex__=reduce)


def _side(first: Expr, second: object) -> int | None:
    if isinstance(second, Expr) and first.is_number and second.is_number:
        with suppress(NumberError, UndecidedError):
            return compare(_exact(first), _exact(second))
    return None


def _exact(value: Expr) -> Expr:
    """A `Float` means its binary value, as in sympy's own comparisons."""
    return adopt_root(value.xreplace({x: sympy.Rational(x) for x in value.atoms(sympy.Float)}))


register_comparison(_Comparable, _side)
