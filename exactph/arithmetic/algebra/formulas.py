"""Computed irrational values, in a form from which sympy cannot get wrong digits."""

from flint import arb
from sympy import Expr, S

from exactph.arithmetic.algebra.expansions import with_radicals
from exactph.arithmetic.numbers.balls import accuracy
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.enclosure import enclose, enclose_all
from exactph.arithmetic.numbers.heights import Height
from exactph.arithmetic.numbers.lazy_reals import ExactReal, LazyRealVector, Root
from exactph.arithmetic.numbers.signs import is_zero


class Formula(LazyRealVector):
    """One expression in other atoms, held as an atom so that no cancellation can cost it digits."""

    name = "formula"

    def __len__(self) -> int:
        return 1

    def _enclose(self, bits: int) -> list[arb]:
        return enclose_all(self.inputs[0], bits)

    def heights(self, inputs: list[list[Height]]) -> list[Height]:
        return inputs[0]

    def explicit(self, index: int) -> Expr:
        return self.inputs[0][index]


def cancellation_safe(value: Expr) -> Expr:
    """Cancel, write short quadratic roots as radicals, and wrap what would lose its digits."""
    if isinstance(value, Root):
        return with_radicals(value)
    value = to_sympy(value.xreplace({root: with_radicals(root) for root in value.atoms(Root)}))
    if value.is_Atom or value.free_symbols or accuracy(enclose(value, 256)) > 64:
        return value
    return S.Zero if is_zero(value) else ExactReal(Formula([value]), 0)
