"""Expressions that print although they hold a number of thousands of digits.

Python refuses to write a long `int`, and sympy's printers make a plain one of each coefficient. So
the outermost node gets a class that is sympy's own in all but printing.
"""

from collections.abc import Callable, Mapping
from functools import cache

import sympy
from sympy import Expr, ImmutableMatrix, ImmutableSparseMatrix
from sympy.printing.printer import Printer

from exactph.arithmetic.numbers.expression_trees import fold
from exactph.arithmetic.numbers.rationals import coprime_ratio, fraction_text, is_long
from exactph.arithmetic.numbers.sympy_internals import lookalike_class, matrix_as_given, rebuilt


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
    return matrix_as_given(kind, shape, stored)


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


class LongExpression:
    __slots__ = ()
    args: tuple[Expr, ...]
    func: type[Expr]  # sympy's class, which builds whatever is derived from this expression

    def __eq__(self, other: object) -> bool:
        return isinstance(other, self.func) and self.args == other.args

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = Expr.__hash__  # of the arguments and the name of the class, which is kept

    def __reduce_ex__(self, _: object) -> tuple[object, ...]:
        return printable, (rebuilt(self.func, self),)

    def _sympystr(self, _: object) -> str:
        return exact_text(self)

    def _latex(self, printer: Printer, **options: object) -> str:
        named = _with_names(self, lambda n: rf"{{\left({printer._print(printable(n))}\right)}}")
        return str(printer._print(named, **options))


@cache
def _long_class(kind: type) -> type:
    return lookalike_class(kind, LongExpression)
