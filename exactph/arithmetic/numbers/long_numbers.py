"""Expressions that print although they hold a number of thousands of digits.

Python refuses to write a long `int`, and sympy's printers make a plain one of each coefficient. So
the outermost node gets a class that is sympy's own in all but printing.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import sympy
from sympy import EXRAW, Expr, ImmutableMatrix, ImmutableSparseMatrix
from sympy.polys.matrices import DomainMatrix

from exactph.arithmetic.numbers.expression_trees import fold
from exactph.arithmetic.numbers.rationals import coprime_ratio, fraction_text, is_long


def printable(value: Expr) -> Expr:
    """Return an equal expression that `str` and `sympy.latex` accept, whatever its length."""
    if value.is_Rational:
        return coprime_ratio(value.p, value.q) if is_long(value.p, value.q) else value
    if isinstance(value, LongExpression) or not _long_numbers(value):
        return value
    return rebuilt(_long_class(value.func), value)


def printable_matrix(
    shape: tuple[int, int], entries: Mapping[tuple[int, int], Expr], sparse: bool = False
) -> ImmutableMatrix:
    """Build a matrix whose entries print. sympy would store long fractions as its own."""
    shown = {value: printable(value) for value in set(entries.values())}
    if not any(map(_long_numbers, shown)):
        matrix = ImmutableSparseMatrix(*shape, entries)
        return matrix if sparse else ImmutableMatrix(matrix)
    stored = {place: shown[value] for place, value in entries.items() if value != 0}
    kind = ImmutableSparseMatrix if sparse else ImmutableMatrix
    return kind._fromrep(DomainMatrix.from_dok(stored, shape, EXRAW))


def exact_text(value: Expr) -> str:
    """Write a value in full, however long its numbers are."""
    if value.is_Rational:
        return fraction_text(value)
    return str(_with_names(value, lambda number: f"({fraction_text(number)})"))


def _long_numbers(value: Expr) -> list[Expr]:
    found = []

    def collect(node: Expr, _: list[None]) -> None:
        if node.is_Rational and is_long(node.p, node.q):
            found.append(node)

    fold([value], lambda node: () if isinstance(node, sympy.CRootOf) else node.args, collect)
    return found


def _with_names(value: Expr, name: Callable[[Expr], str]) -> Expr:
    """Put a symbol in the place of each long number, named by its digits."""
    plain = rebuilt(value.func, value) if isinstance(value, LongExpression) else value
    return plain.xreplace({number: sympy.Symbol(name(number)) for number in _long_numbers(plain)})


def rebuilt(kind: Any, value: Expr) -> Expr:
    """Give the same arguments, in the same order, to another class."""
    if value.is_Add or value.is_Mul:
        return kind._from_args(value.args)
    node = Expr.__new__(kind, *value.args)
    if value.is_Pow:
        node.is_commutative = value.is_commutative
    return node


class LongExpression:
    __slots__ = ()
    func: Any  # sympy's class, which builds whatever is derived from this expression

    def __eq__(self, other: object) -> bool:
        return isinstance(other, self.func) and Expr._hashable_content(self) == other.args

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = Expr.__hash__  # of the arguments and the name of the class, which is kept

    def __reduce_ex__(self, _: Any) -> tuple[Any, ...]:
        return printable, (rebuilt(self.func, self),)

    def _sympystr(self, _: Any) -> str:
        return exact_text(self)

    def _latex(self, printer: Any, **options: Any) -> str:
        named = _with_names(self, lambda n: rf"{{\left({printer._print(printable(n))}\right)}}")
        return str(printer._print(named, **options))


@cache
def _long_class(kind: type) -> type:
    members = {"__slots__": (), "func": property(lambda _: kind)}
    return type(kind)(kind.__name__, (LongExpression, kind), members)
