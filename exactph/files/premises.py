"""What constructions and lazy numbers take for granted, checked exactly for a stranger's file.

A construction tells the law of its entries. Balls compare the two when a model is loaded, but they
would miss a field that is wrong by 1e-200, and that is enough to cross a border of feasibility.
"""

from dataclasses import fields
from typing import Any

from sympy import Expr, S

from exactph.arithmetic.algebra.hankel import obeys_recurrence
from exactph.arithmetic.algebra.linear import Solutions
from exactph.arithmetic.algebra.pade import Recurrence
from exactph.arithmetic.algebra.poles import poles
from exactph.arithmetic.algebra.series import RationalFunction, Series
from exactph.arithmetic.numbers.balls import precisions
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.enclosure import enclose
from exactph.arithmetic.numbers.lazy_reals import LazyRealVector
from exactph.arithmetic.numbers.signs import equal, is_zero, precision_budget
from exactph.distributions.combination import Combination
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.construction import CompanionForm
from exactph.distributions.representation.pair import Representation
from exactph.errors import FileError
from exactph.files.stored_names import LAZY_NUMBERS, NAME_OF_CLASS
from exactph.forms.cf1 import CF1
from exactph.forms.cf2_cf3 import RearrangedCF1
from exactph.forms.monocyclic import Monocyclic, _block
from exactph.forms.ph4_shapes import Unicyclic4
from exactph.forms.unicyclic import Unicyclic
from exactph.matching.erlang_mixture import ErlangMixture
from exactph.matching.horvath_telek.tree import ReductionPath

# The balls, separation bounds and formulas of each of these agree on one number for any inputs
# that pass `check_definition`. The others come only from evaluating a law or solving a queue.
_CHECKED_NUMBERS = {
    "newton",
    "partial_fractions",
    "real_roots",
    "some_real_roots",
    "recurrence",
    "solutions",
    "remainder",
    "formula",
    "backward_rule",
    "complex_roots",
    "block_rates",
    "monocyclic_vector",
}
_UNCHECKED = ("queue", *sorted(LAZY_NUMBERS.keys() - _CHECKED_NUMBERS))
_FIRST_BITS = 128


def check_kind(name: object) -> None:
    """Refuse a stored construction or operation whose premises nothing here checks."""
    if name in _UNCHECKED:
        raise FileError(
            f'a saved verdict cannot hold a "{name}", which verify would have to take on trust'
        )


def check_definition(value: Expr | LazyRealVector, place: int) -> None:
    """Check a definition whose own parts have passed.

    A finite ball shows that nothing divides by zero, that a system is regular, and that a root is
    real and apart from the others.
    """
    if isinstance(value, LazyRealVector):
        if not _inputs_fit(value):
            raise FileError(f"the inputs of definition {place} do not fit its operation")
    elif not enclose(value, _FIRST_BITS).is_finite():
        tried = precisions(2 * _FIRST_BITS, precision_budget([value]))
        if not any(enclose(value, bits).is_finite() for bits in tried):
            raise FileError(f"definition {place} is not a finite real number")


def _inputs_fit(vector: LazyRealVector) -> bool:
    match vector:
        case Recurrence(inputs=(terms,)):  # one more would pass for a term of its series
            return len(terms) % 2 == 0
        case Solutions(inputs=(rows, columns, _, sides)):
            are_places = all(place.is_Integer and place >= 0 for place in rows + columns)
            return are_places and len(sides) % (max(rows) + 1) == 0
    return True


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
        case CF1(function) | Unicyclic(function) | ErlangMixture(_, function):
            return _is_in_lowest_terms(function)
        case CompanionForm(function):
            top, bottom = function.lengths
            return top <= bottom and _is_in_lowest_terms(function)
        case Monocyclic(function):
            return _has_the_poles(construction) and _is_in_lowest_terms(function)
        case RearrangedCF1(original, "cf2" | "cf3"):
            return is_zero(original.mass_at_zero) and _is_in_series(original._pair)
        case Unicyclic4(function):
            return len(function.numerator) <= len(function.denominator)
        case ReductionPath():
            return construction.transform.order <= construction.order
        case Combination("backlog", (service,), (rate, load, _)):
            return equal(to_sympy(rate * service._terms(2)[1]), load)
        case Combination("equilibrium", (original,), (mean,)):
            return equal(original._terms(2)[1], mean)
        case Combination("similarity", (original,), entries):
            size = original.order
            rows = (entries[i * size : (i + 1) * size] for i in range(size))
            return all(equal(to_sympy(sum(row)), S.One) for row in rows)
    return True


def _is_in_lowest_terms(function: RationalFunction) -> bool:
    return not obeys_recurrence(Series(function.series(2 * function.order)), function.order - 1)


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
    return pair.has_matrix_of(Representation.in_series(pair.alpha, pair.rates))
