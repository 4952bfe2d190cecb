"""`canonical`: the one representation that a distribution has in a given form."""

from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Expr, ImmutableMatrix, S

from exactph.arithmetic.fields import finished, finished_all
from exactph.arithmetic.linear import solve_left
from exactph.arithmetic.pade import Fit
from exactph.arithmetic.presentation import guarded
from exactph.arithmetic.signs import ascending, compare, equal
from exactph.distributions.algebra import Closed, mixture
from exactph.distributions.base import Distribution
from exactph.distributions.pair import Pair
from exactph.errors import ArgumentError, NumberError, UndecidedError
from exactph.forms.density import density_obstacle
from exactph.forms.examination import examine
from exactph.forms.finding import Finding
from exactph.forms.layouts import Layout
from exactph.forms.ph4_forms import unicyclic_search
from exactph.forms.question import Question, check_mass_at_zero
from exactph.forms.realization import Realization
from exactph.forms.series_form import SeriesForm
from exactph.forms.unicyclic import Unicyclic
from exactph.forms.verdict import Open, Verdict
from exactph.limits import DIGITS

_ACYCLIC_FORMS = ("cf1", "cf2", "cf3")
_FORMS = (*_ACYCLIC_FORMS, "ph3", "unicyclic", "ph4")
_PROVED_MINIMAL = 256  # above this order, rechecking minimality would take too long
_UNMENDED = Open(
    "extra_phases",
    "An initial probability is negative, and the search for extra phases did not mend it.",
    0,
)
_NO_ACYCLIC = Open(
    "cyclic", "It has no form of three phases, and no acyclic one of four was found.", 0
)


def canonical(
    distribution: Distribution, form: str = "cf1", *, digits: int | None = None
) -> Verdict:
    """Find the canonical form of any vector-matrix pair, or prove that it has none.

    The forms are the acyclic "cf1", "cf2" and "cf3", in continuous or discrete time, and "ph3" and
    "unicyclic" for order 3, and "ph4" for order 4.
    Phases that the distribution does not need are dropped.

    >>> from exactph import PH
    >>> canonical(PH.hyperexponential(["1/2", "1/2"], [2, 1])).distribution
    PH(["1/4", "3/4"], [[-1, 1], [0, -2]])
    """
    question = _question(distribution, form)
    digits = None if digits is None else DIGITS.check(digits, "digits")
    if form == "ph4" and 4 in (distribution.order, question.law_transform.order):
        return replace(_at_order_four(distribution, question), _digits=digits)
    try:
        function = question.law_transform
        finding = examine(Fit(function, 2 * function.order, 2 * function.order), question)
        if form in _ACYCLIC_FORMS and finding.phases > function.order:
            finding = _on_its_own_rates(distribution, question) | finding
    except UndecidedError as error:
        return Verdict(question, Open.for_precision(error, 0), None, digits)
    if isinstance(finding.found, Realization) and finding.matches(question):
        floor = finding.floor if finding.phases <= _PROVED_MINIMAL else None
        return Verdict(question, _in_form(finding.found, distribution, form), floor, digits)
    if finding.obstacle and finding.refutes(question):
        return Verdict(question, finding.obstacle, None, digits)
    return Verdict(question, _NO_ACYCLIC if question.family == "ph" else _UNMENDED, None, digits)


def _at_order_four(distribution: Distribution, question: Question) -> Verdict:
    """Search both shapes. Only a fault of the density proves that there is no form."""
    verdict = unicyclic_search(distribution) or unicyclic_search(distribution, "A24")
    if verdict:
        return verdict
    form = SeriesForm(question.law_transform)
    obstacle = density_obstacle(form, discrete=False, allow_zeros=False)
    return Verdict(question, obstacle) if obstacle else verdict


def _question(distribution: Distribution, form: str) -> Question:
    if not isinstance(distribution, Closed):
        raise ArgumentError(f"a distribution is needed, not {type(distribution).__name__}")
    if form not in _FORMS:
        raise ArgumentError(f"form must be one of {', '.join(_FORMS)}, not {form!r}")
    if distribution._pair.symbols:
        raise NumberError("a canonical form sorts the rates, so the symbols need values")
    check_mass_at_zero(distribution)
    if form in _ACYCLIC_FORMS:
        family = "adph" if distribution.discrete else "aph"
        return Question(distribution.moments(5), family, None, distribution)
    if distribution.discrete:
        raise ArgumentError(f"the form {form} is for continuous time; use cf1, cf2 or cf3")
    return Question(distribution.moments(5), "ph", 4 if form == "ph4" else 3, distribution)


def _on_its_own_rates(distribution: Distribution, question: Question) -> Finding:
    """Cumani's theorem: an acyclic chain has a proper CF1 on the rates of its own phases."""
    pair = distribution._pair.visited
    if not distribution.markovian or pair.acyclic_order is None:
        return Finding()
    function, spare = question.law_transform, sorted(pair.rates, key=ascending)
    for rate in SeriesForm(function).rates or []:
        spare.remove(next(own for own in spare if equal(own, rate)))
    # A phase slower than the slowest pole is never entered.
    form = SeriesForm(function, tuple(spare))
    unused = next(i for i, p in enumerate(form.probabilities) if p is not S.Zero)
    form = SeriesForm(function, tuple(spare[unused:]))
    return Finding(found=Realization(form, "extra_phases", discrete=distribution.discrete))


def _in_form(found: Realization, given: Distribution, form: str) -> "Canonical":
    construction, name = found.construction, form
    if form in ("cf2", "cf3"):
        construction = Layout(found.distribution, form)
    elif form not in _ACYCLIC_FORMS:
        name = found.form or "f1"
        if not isinstance(construction, Unicyclic):
            construction = Layout(found.distribution, "reversed")
        elif form == "unicyclic" and given.markovian and given.order == 3:
            raised = replace(construction, least=max(given._pair.rates, key=ascending))
            name = name if compare(raised.x1, construction.x1) == 0 else form
            construction = raised
    return Canonical(construction, found.method, name, found.discrete, given=given)


@dataclass(frozen=True, kw_only=True)
class Canonical(Realization):
    """A form of the given distribution, with its mass at zero put back."""

    given: Distribution

    @cached_property
    def distribution(self) -> Distribution:
        positive = self._built()
        mass = self.given.mass_at_zero
        if equal(mass, S.Zero):
            return positive
        return mixture([positive], [finished(1 - mass)])

    @cached_property
    def similarity(self) -> ImmutableMatrix | None:
        """B with alpha B = the form's vector and T B = B A, where no phase was dropped or added.

        It carries the form's vectors A^k 1 to the given T^k 1, and they span everything.
        """
        given, found = self.given, self.distribution
        if not given.order == found.order == len(given._transform.denominator) - 1:
            return None
        ours = [dict(enumerate(row)) for row in _krylov(found._pair)]
        rows = solve_left(ours, _krylov(given._pair))
        return ImmutableMatrix([list(map(guarded, row)) for row in rows])


def _krylov(pair: Pair) -> list[tuple[Expr, ...]]:
    """Return the matrix with the columns 1, T 1, T^2 1, ..., by rows."""
    columns = [(S.One,) * pair.order]
    while len(columns) < pair.order:
        last = columns[-1]
        columns.append(finished_all(sum(v * last[j] for j, v in row.items()) for row in pair.rows))
    return list(zip(*columns, strict=True))
