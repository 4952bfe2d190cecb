"""`unicyclic_forms` and `unicyclic_search`: a representation in the unicyclic shapes of order 4."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import overload

from sympy import Add, Expr, ImmutableMatrix, S

from exactph.aliases import NumberLike
from exactph.arithmetic.algebra import polynomials
from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.signs import is_zero
from exactph.arithmetic.text.display import brief, counted
from exactph.arithmetic.text.intake import exact
from exactph.distributions.closure import Closed
from exactph.distributions.continuous import ME, PH
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.checks import check_chain
from exactph.distributions.representation.pair import Representation
from exactph.errors import ArgumentError, NumberError, RepresentationError
from exactph.forms.ph4 import markovian_form
from exactph.forms.ph4_shapes import (
    REDUCIBLE,
    Unicyclic4,
    check_shape,
    laplace_coefficients,
    outer_rates,
)
from exactph.realization.certificate import Realization
from exactph.realization.layouts import FEEDBACK
from exactph.verdicts.certificate import Undecided
from exactph.verdicts.family import Family
from exactph.verdicts.problem import FeasibilityProblem, check_mass_at_zero
from exactph.verdicts.verdict import Verdict


@dataclass(frozen=True, repr=False)
class UnicyclicForm:
    """One real solution: a `PH` if it is Markovian, and otherwise an `ME`."""

    distribution: ME
    shape: str
    multiplicity: int
    _given: Distribution

    @property
    def markovian(self) -> bool:
        """Whether the form is a Markov chain."""
        return self.distribution.markovian

    @property
    def parameters(self) -> dict[str, Expr]:
        """The rates x1 to x4, and the shape's feedback rates, by name."""
        return _parameters(self.distribution._pair, self.shape)

    @cached_property
    def similarity(self) -> ImmutableMatrix:
        """B with H B = B A and B 1 = 1, which takes the given vector v to the form's, v B."""
        return _similarity(self._given._pair, self.distribution._pair)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={brief(value)}" for name, value in self.parameters.items())
        return f"<{'Markovian' if self.markovian else 'non-Markovian'} {self.shape}: {values}>"


@dataclass(frozen=True, repr=False)
class UnicyclicForms(Sequence[UnicyclicForm]):
    """The distinct real solutions, and the number of the others with their multiplicities.

    A degenerate one has a rate of zero, so it is no form at all.
    """

    _forms: tuple[UnicyclicForm, ...]
    complex: int
    degenerate: int

    @overload
    def __getitem__(self, place: int) -> UnicyclicForm: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[UnicyclicForm]: ...
    def __getitem__(self, place: int | slice) -> UnicyclicForm | Sequence[UnicyclicForm]:
        return self._forms[place]

    def __len__(self) -> int:
        return len(self._forms)

    def __repr__(self) -> str:
        markovian = sum(form.markovian for form in self)
        return (
            f"<{counted(len(self), 'real form')}, {markovian} Markovian; "
            f"{self.complex} complex, {self.degenerate} degenerate>"
        )


def unicyclic_forms(
    distribution: Distribution, x1: NumberLike, x13: NumberLike = 0, shape: str = "A"
) -> UnicyclicForms:
    """Transform a continuous representation of order 4 to every real form with these parameters.

    This is theorem 3 of Horváth and Telek, "On the canonical representation of phase type
    distributions".

    Parameters
    ----------
    distribution
        A `PH` or an `ME` of four phases.
    x1
        The rate of the first phase. In "A24" it is the rate at which the cycle starts, x2, because
        that shape's first rate is minus an eigenvalue.
    x13
        The rate from the first phase to the third, which only the shape "A" takes.
    shape
        "A", with feedback from the first phase to the third and the fourth; "A13" or "A14", with
        one of these; or "A24", with feedback from the second phase to the fourth.

    Returns
    -------
    UnicyclicForms
        A sequence of the real forms, each with its `distribution`, `parameters` and `similarity`.
        It counts the other solutions as `complex` and `degenerate`.

    Raises
    ------
    ExactPHError
        If the distribution is discrete, holds symbols or has another order, or the shape is unknown
        or takes no `x13`.

    Notes
    -----
    The generator of "A" has the rows ``[-x1, 0, x13, x14]``, ``[x2, -x2, 0, 0]``, ``[0, x3, -x3,
    0]`` and ``[0, 0, x4, -x4]``. In "A24" the second row is ``[x2 - x24, -x2, 0, x24]``. "A" and
    "A14" have 6 solutions and the other shapes 8, counted with each form's `multiplicity`. A
    degenerate one has a rate of zero.

    A form's `distribution` is a `PH` if the form is `markovian`, and otherwise an `ME`. Its
    `similarity` can be singular if a pole of the given pair cancels.

    Examples
    --------
    >>> from exactph import PH
    >>> unicyclic_forms(PH.hyperexponential(["1/4"] * 4, [1, 2, 3, 4]), 4)
    <6 real forms, 3 Markovian; 0 complex, 0 degenerate>
    """
    given = _checked(distribution, shape)
    x1, x13 = exact(x1, "x1"), exact(x13, "x13")
    if given.order != 4:
        raise ArgumentError(f"a pair of order 4 is needed, and this one has order {given.order}")
    if shape != "A" and not is_zero(x13):
        raise ArgumentError(f'x13 is free only in the shape "A"; {shape} takes x1 alone')
    x13 = x13 if shape == "A" else S.Zero
    function = _uncancelled(given)
    rates = outer_rates(laplace_coefficients(function)[1], shape, x1, x13)
    forms, degenerate = [], 0
    for place, (_, count) in enumerate(rates):
        form = Unicyclic4(function, shape, x1, place, x13)
        if form.is_degenerate:
            degenerate += 2 * count
            continue
        for version, repeats in _orderings(form):
            pair = version.pair()
            kind = PH if _is_markovian(pair) else ME
            forms.append(UnicyclicForm(kind._of(pair, version), shape, count * repeats, given))
    real = degenerate + sum(form.multiplicity for form in forms)
    return UnicyclicForms(tuple(forms), (8 if shape in REDUCIBLE else 6) - real, degenerate)


def _is_markovian(pair: Representation) -> bool:
    """Decide it; a sign that cannot be decided raises, and is not taken for a no."""
    try:
        check_chain(pair)
    except RepresentationError:
        return False
    return True


def _orderings(form: Unicyclic4) -> Iterator[tuple[Unicyclic4, int]]:
    """Yield the form for each real root of the quadratic, with that root's multiplicity."""
    if form.discriminant_sign == 0:
        yield form, 2
    elif form.discriminant_sign > 0:
        yield from ((form, 1), (replace(form, swapped=1), 1))


def unicyclic_search(
    distribution: Distribution, shape: str = "A", seed: int = 0, budget: float = 1
) -> Verdict[PH]:
    """Look for a Markovian unicyclic form of order 4.

    Parameters
    ----------
    distribution
        A `PH` or an `ME` with four phases, or with any number and a transform of order 4.
    shape
        One of the shapes of `unicyclic_forms`.
    seed
        It fixes the trials, and so the result.
    budget
        It multiplies the number of trials.

    Returns
    -------
    Verdict
        Feasible, with proof, or undecided. A search that fails proves nothing.

    Raises
    ------
    ExactPHError
        If the distribution is discrete, holds symbols or has another order, or the shape is
        unknown.

    Notes
    -----
    A budget of 1 allows 160 trials and 6 exact checks. The ends of the intervals that the search
    tries may have an algebraic degree of up to 4.

    Examples
    --------
    >>> from exactph import PH
    >>> unicyclic_search(PH.erlang(4, 1), "A24").status
    'feasible'
    """
    given = _checked(distribution, shape)
    check_mass_at_zero(given)
    function = _uncancelled(given) if given.order == 4 else given._transform
    if (order := len(function.denominator) - 1) != 4:
        raise ArgumentError(f"a pair or a transform of order 4 is needed, not of order {order}")
    problem = FeasibilityProblem(given.moments(7), Family.PH, 4, given)
    if (found := markovian_form(function, shape, seed, budget)) is None:
        cause = f"The search found no Markovian form of shape {shape}, which proves nothing."
        return Verdict(problem, Undecided("search", cause, 0))
    return Verdict(problem, _Found(found, "unicyclic_search", shape, given=given))


@dataclass(frozen=True)
class _Found(Realization):
    given: Distribution = field(kw_only=True)

    @cached_property
    def similarity(self) -> ImmutableMatrix | None:
        ours = self.distribution._pair
        return _similarity(self.given._pair, ours) if self.given.order == 4 else None

    def witness(self) -> Mapping[str, object]:
        return {**super().witness(), **_parameters(self.distribution._pair, str(self.form))}

    def describes(self, problem: FeasibilityProblem) -> bool:
        return self.given == problem.law and self.form in FEEDBACK and super().describes(problem)


def _checked(distribution: Distribution, shape: str) -> Closed:
    if not isinstance(distribution, Closed):
        raise ArgumentError(f"a distribution is needed, not {type(distribution).__name__}")
    if distribution.discrete:
        raise ArgumentError("the unicyclic forms are for continuous time")
    if distribution._pair.symbols:
        raise NumberError("the unicyclic forms depend on signs, so the symbols need values")
    check_shape(shape)
    return distribution


def _uncancelled(given: Distribution) -> RationalFunction:
    """Return the transform over the characteristic polynomial, even where a pole cancels."""
    function = given._transform
    if len(function.denominator) == 5:
        return function
    characteristic = (-given.matrix).charpoly().all_coeffs()[::-1]
    bottom = to_sympy_all(value / characteristic[0] for value in characteristic)
    cancelled = polynomials.divide(bottom, function.denominator)[0]
    return RationalFunction(polynomials.product(function.numerator, cancelled), bottom)


def _parameters(pair: Representation, shape: str) -> dict[str, Expr]:
    rates = {f"x{i}": rate for i, rate in enumerate(pair.rates, 1)}
    return rates | {name: pair.rows[i].get(j, S.Zero) for name, (i, j) in FEEDBACK[shape].items()}


def _similarity(given: Representation, form: Representation) -> ImmutableMatrix:
    """Solve H B = B A column by column, from b1 = -H 1 over the exit rate: (31)-(35)."""
    columns = [to_sympy_all(value / form.exits[0] for value in given.exits)]
    for j in range(3):
        moved = (Add(*(v * columns[j][k] for k, v in row.items())) for row in given.rows)
        known = [(form.rows[i].get(j, S.Zero), column) for i, column in enumerate(columns)]
        rests = (value - Add(*(x * b[k] for x, b in known)) for k, value in enumerate(moved))
        columns.append(tuple(to_sympy(rest / form.rows[j + 1][j]) for rest in rests))
    return ImmutableMatrix(
        [list(map(cancellation_safe, row)) for row in zip(*columns, strict=True)]
    )
