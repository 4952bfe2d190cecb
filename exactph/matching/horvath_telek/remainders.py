"""The irrational values of a reduction, as atoms whose size does not grow with the depth."""

from collections.abc import Sequence
from itertools import pairwise

from flint import arb
from sympy import Expr, S

from exactph.arithmetic.algebra.expansions import with_radicals
from exactph.arithmetic.algebra.formulas import Formula
from exactph.arithmetic.numbers.balls import accuracy, working_precision
from exactph.arithmetic.numbers.domains import Number, to_sympy
from exactph.arithmetic.numbers.enclosure import enclose, enclose_all
from exactph.arithmetic.numbers.heights import Height
from exactph.arithmetic.numbers.lazy_reals import ExactReal, LazyRealVector, Root
from exactph.arithmetic.numbers.rationals import coprime_ratio
from exactph.arithmetic.numbers.signs import is_zero


def without_phases(terms: Sequence[Number], rates: Sequence[Number]) -> list[Number]:
    """Take r_i - r_(i-1) / rate for each rate in turn. Each round uses up the lowest term."""
    for rate in rates:
        terms = [now - before / rate for before, now in pairwise(terms)]
    return list(terms)


class Remainder(LazyRealVector):
    """The terms that `without_phases` leaves."""

    name = "remainder"

    def __len__(self) -> int:
        return len(self.inputs[0]) - len(self.inputs[1])

    def _enclose(self, bits: int) -> list[arb]:
        terms, rates = (enclose_all(values, bits) for values in self.inputs)
        with working_precision(bits):
            return without_phases(terms, rates)

    def heights(self, inputs: list[list[Height]]) -> list[Height]:
        return without_phases(*inputs)

    def explicit(self, index: int) -> Expr:
        terms, rates = self.inputs
        window = list(terms[index : index + len(rates) + 1])
        for rate in rates:
            window = [to_sympy(value) for value in without_phases(window, [rate])]
        return window[0]

    def term(self, index: int) -> Expr:
        """Return a member, as a plain value where it is zero or no rate enters it."""
        *lower, own = self.inputs[0][index : index + len(self.inputs[1]) + 1]
        value = own if all(term is S.Zero for term in lower) else ExactReal(self, index)
        return S.Zero if is_zero(value) else value


def presented(value: Expr) -> Expr:
    """Return a value as users see it: a rational, a short formula, a root or one atom."""
    if value.is_Rational:
        return coprime_ratio(value.p, value.q)
    if isinstance(value, Root):
        return with_radicals(value)
    if is_zero(value):
        return S.Zero
    formula = _in_radicals(value)
    if formula is not None and (formula.is_Rational or accuracy(enclose(formula, 256)) > 64):
        return formula
    return value if isinstance(value, ExactReal) else ExactReal(Formula([value]), 0)


def _in_radicals(value: Expr) -> Expr | None:
    """Write out a value that rests on no atoms but the roots of one quadratic."""
    members = value.atoms(ExactReal)
    if not all(isinstance(member.vector, Remainder) for member in members):
        return None
    rates = value.atoms(Root).union(*(member.vector.inputs[1] for member in members))
    if not all(isinstance(rate, Root) for rate in rates) or len({x.poly for x in rates}) > 1:
        return None
    radicals = {rate: with_radicals(rate) for rate in rates}
    if any(isinstance(radical, Root) for radical in radicals.values()):
        return None
    formulas = {member: member.vector.explicit(member.index) for member in members}
    return to_sympy(value.xreplace(formulas).xreplace(radicals))
