"""What a construction takes for granted of its fields, checked exactly for a stranger's file.

A construction tells the law of its entries. Balls compare the two when a model is loaded, but they
would miss a field that is wrong by 1e-200, and that is enough to cross a border of feasibility.
"""

from dataclasses import fields
from typing import Any

from sympy import S

from exactph.arithmetic.algebra.poles import poles
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.signs import equal, is_zero
from exactph.distributions.combination import Combination
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.pair import Representation
from exactph.errors import FileError
from exactph.files.stored_names import NAME_OF_CLASS
from exactph.forms.cf2_cf3 import RearrangedCF1
from exactph.forms.monocyclic import Monocyclic, _block
from exactph.forms.ph4_shapes import Unicyclic4
from exactph.matching.horvath_telek.tree import ReductionPath


def check_premises(part: object) -> None:
    """Check the construction of a distribution, and of those that it is made from."""
    if isinstance(part, tuple):
        for each in part:
            check_premises(each)
    elif isinstance(part, Distribution) and part._construction is not None:
        construction: Any = part._construction
        check_premises(tuple(getattr(construction, field.name) for field in fields(construction)))
        if not _hold(construction):
            name = NAME_OF_CLASS[type(construction)]
            raise FileError(f'the fields of a construction "{name}" contradict each other')


def _hold(construction: object) -> bool:
    match construction:
        case Monocyclic():
            return _has_the_poles(construction)
        case RearrangedCF1(original, "cf2" | "cf3"):
            return is_zero(original.mass_at_zero) and _is_in_series(original._pair)
        case Unicyclic4(function):
            return len(function.numerator) <= len(function.denominator)
        case ReductionPath():
            return construction.transform.order <= construction.order
        case Combination("backlog", (service,), (rate, load, _)):
            return equal(to_sympy(rate * service._terms(2)[1]), load)
        case Combination("similarity", (original,), entries):
            size = original.order
            rows = (entries[i * size : (i + 1) * size] for i in range(size))
            return all(equal(to_sympy(sum(row)), S.One) for row in rows)
    return True


def _has_the_poles(form: Monocyclic) -> bool:
    """Tell whether each pole has a block of its own, and the tail has no feedback."""
    *blocks, (_, _, tail_feedback) = zip(form.sizes, form.rates, form.feedbacks, strict=True)
    for pole in poles(form.function.denominator):
        for _ in range(pole.count):
            suited = (
                block
                for block in blocks
                if (block[0] == 1 if pole.imag == 0 else block[0] >= 3)
                and all(map(equal, block[1:], _block(pole, block[0])[1:]))
            )
            if (found := next(suited, None)) is None:
                return False
            blocks.remove(found)
    top, bottom = form.function.lengths
    return not blocks and tail_feedback == 0 and top < bottom


def _is_in_series(pair: Representation) -> bool:
    series = Representation.in_series(pair.alpha, pair.rates)
    return all(
        row.keys() == due.keys() and all(equal(row[j], due[j]) for j in row)
        for row, due in zip(pair.rows, series.rows, strict=True)
    )
