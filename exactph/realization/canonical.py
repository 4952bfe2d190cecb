"""`canonical`: the one representation that a distribution has in a given form."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from itertools import chain, islice
from typing import cast, overload

from sympy import Expr, ImmutableMatrix, Rational, S

from exactph.aliases import NumberLike
from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.algebra.linear import solve_left
from exactph.arithmetic.algebra.pade import PadeApproximant
from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.rationals import from_fmpq, to_fmpq
from exactph.arithmetic.numbers.signs import ascending, compare, equal
from exactph.distributions.cdf_distance import cdf_distance
from exactph.distributions.closure import Closed, mixture
from exactph.distributions.continuous import ME, PH
from exactph.distributions.discrete import DPH, MG
from exactph.distributions.nearby import effect, series_laws, shorter_laws
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.mending import read_tolerance, warn
from exactph.distributions.representation.pair import Representation
from exactph.effort import Effort
from exactph.errors import ArgumentError, NumberError, UndecidedError
from exactph.forms.cf1 import CF1
from exactph.forms.cf2_cf3 import RearrangedCF1
from exactph.forms.unicyclic import Unicyclic
from exactph.limits import DENSE_PHASES, DIGITS
from exactph.positivity.density import density_obstacle
from exactph.realization.certificate import Realization
from exactph.realization.layouts import ACYCLIC_FORMS
from exactph.realization.monocyclic import monocyclic_certificate, monocyclic_form
from exactph.realization.ph4_forms import unicyclic_search
from exactph.realization.realize import realize, search_with_cycles
from exactph.verdicts.certificate import Certificate, Status, Undecided
from exactph.verdicts.claims import Check
from exactph.verdicts.family import Family
from exactph.verdicts.obstacles import too_few_phases
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem, check_mass_at_zero
from exactph.verdicts.verdict import Advice, Verdict

_FORMS = (*ACYCLIC_FORMS, "ph", "monocyclic", "ph3", "unicyclic", "ph4")
_PROVED_MINIMAL = 256  # above this order, rechecking minimality would take too long
_ADVISED_ORDER = 12
_TRIED = 3  # shorter laws
_AS_GIVEN = Advice(
    "This concerns the law exactly as given. No other within the tolerance was found to have the "
    "form, but there may be one"
)
_UNMENDED = Undecided(
    "extra_phases",
    "An initial probability is negative, and the search for extra phases did not mend it.",
    0,
)
_NO_CHAIN = Undecided("cyclic", "The search found no Markovian representation.", 0)
_NO_ACYCLIC = Undecided(
    "cyclic", "It has no form of three phases, and no acyclic one of four was found.", 0
)


@overload
def canonical(
    distribution: ME,
    form: str = ...,
    *,
    tolerance: NumberLike | None = ...,
    digits: int | None = ...,
) -> Verdict[PH]: ...
@overload
def canonical(
    distribution: MG,
    form: str = ...,
    *,
    tolerance: NumberLike | None = ...,
    digits: int | None = ...,
) -> Verdict[DPH]: ...
@overload
def canonical(
    distribution: Distribution,
    form: str = ...,
    *,
    tolerance: NumberLike | None = ...,
    digits: int | None = ...,
) -> Verdict[PH | DPH]: ...
def canonical(
    distribution: Distribution,
    form: str = "cf1",
    *,
    tolerance: NumberLike | None = None,
    digits: int | None = None,
) -> Verdict[Distribution]:
    """Find the canonical form of any representation, or prove that it has none.

    Phases that the distribution does not need are dropped. The acyclic forms are Cumani's. Those of
    orders 3 and 4 are from Horváth and Telek, "On the canonical representation of phase type
    distributions".

    Parameters
    ----------
    distribution
        A `PH`, `ME`, `DPH` or `MG` without symbols.
    form
        The acyclic "cf1", "cf2" or "cf3", or "ph" for any Markov chain with as few phases as can
        be found. In continuous time also "ph3" and "unicyclic" for order 3, "ph4" for order 4,
        and "monocyclic" for Mocanu and Commault's form, which every phase-type law has.
    tolerance
        A law whose cdf is proved to lie this close may take the place of the given one, if it has a
        shorter form or the given one has none. The verdict then concerns that changed law, and says
        so, as does a `RoundingWarning`. Any other verdict concerns the given law alone.
    digits
        The number of significant digits that the verdict shows.

    Returns
    -------
    Verdict
        If it is feasible, its `distribution` is the form: a `PH` in continuous time and a `DPH` in
        discrete time.

    Raises
    ------
    ExactPHError
        If the form is unknown or not for this kind of time, or the distribution holds symbols.

    Notes
    -----
    "ph3" takes the least first rate x1. "unicyclic" is the same form, except that for a Markov
    chain x1 is at least the chain's fastest rate (He and Zhang). `Verdict.similarity` is the matrix
    B with alpha B = pi and T B = B A, for the given pair (alpha, T) and the form (pi, A). It is
    None where the orders differ, or the given pair has phases to spare.

    "ph" and "ph4" are found by a search, and are not unique. "ph4" is infeasible for a transform of
    higher order, or a fault of the density.

    "monocyclic" is a series of feedback Erlang blocks: phases of one rate in a row, of which the
    last may return to the first. A real rate takes one phase, and a complex pair at least three.
    Where an initial probability would be negative, an Erlang tail follows. The form grows where the
    density comes near zero, complex rates are almost the slowest, or the rates lie far apart. Its
    entries are exact, and in general irrational.

    Examples
    --------
    >>> from exactph import PH
    >>> canonical(PH.hyperexponential(["1/2", "1/2"], [2, 1])).distribution
    PH(["1/4", "3/4"], [[-1, 1], [0, -2]])
    """
    most = read_tolerance(tolerance)
    digits = None if digits is None else DIGITS.check(digits, "digits")
    verdict = _exactly(distribution, form, digits)
    if not most:
        return verdict or replace(verdict, _adviser=partial(_rounding_advice, form))
    if changed := _changed(cast(Closed, distribution), form, most, verdict, digits):
        warn(changed._change)
    return changed or verdict or replace(verdict, _adviser=_as_given)


def _changed(
    given: Closed,
    form: str,
    tolerance: Rational,
    best: Verdict[Distribution] | None,
    digits: int | None = None,
) -> "ChangedVerdict | None":
    """Look within the tolerance for a law that has the form, with fewer phases than `best`."""
    law, discrete, found = given._survival(), given.discrete, None
    shorter = list(islice(shorter_laws(law, discrete, tolerance), _TRIED))
    in_series = (
        near
        for start in (*(near.law for near in shorter), law)
        for near in series_laws(law, start, discrete, tolerance)
    )
    fewest = _form_of(best).order if best else math.inf
    for near in chain(shorter, in_series):
        if near.law.order < fewest:
            other = _exactly(given._with_law(near.law), form, digits)
            if other and _form_of(other).order < fewest:
                parts = {part.name: getattr(other, part.name) for part in fields(other)}
                found = ChangedVerdict(**parts, _given=given, _gap=from_fmpq(near.distance))
                fewest = _form_of(other).order
    return found


def _form_of(feasible: Verdict[Distribution]) -> Closed:
    return cast(Closed, feasible.distribution)


def _rounding_advice(
    form: str, problem: FeasibilityProblem, certificate: Certificate
) -> list[Advice]:
    given, advice = problem.law, list[Advice]()
    if given is not None and given._pair.is_rational and given.order <= _ADVISED_ORDER:
        for places in (4, 5, 6, 9, 12):
            if not _changed(given, form, Rational(1, 10**places), None):
                break
            fact = "A law that lies a rounding error away has this form"
            advice = [Advice(fact, f"pass tolerance=1e-{places}", f"add --tolerance 1e-{places}")]
    return advice


def _as_given(problem: FeasibilityProblem, certificate: Certificate) -> list[Advice]:
    return [_AS_GIVEN]


@dataclass(frozen=True, repr=False, kw_only=True)
class ChangedVerdict(Verdict[Distribution]):
    """A verdict on a law that took the place of the given one."""

    _given: Closed
    _gap: Rational  # bounds the distance of the two cdfs

    @property
    def _change(self) -> str:
        return f"the verdict concerns another law than the given one, {effect(self._gap)}"

    @property
    def similarity(self) -> None:
        return None

    def _headline(self) -> str:
        headline = super()._headline().replace("this distribution", "the changed distribution")
        return f"{headline}\n{self._change.capitalize()}."

    def _claims(self) -> Iterator[Check]:
        yield from super()._claims()
        claim = "The cdf of the changed distribution is as near the given one as stated."
        yield claim, bool(self) and self._is_near()

    def _is_near(self) -> bool:
        given, found = self._given, _form_of(self)
        if given.discrete != found.discrete:
            return False
        distance = cdf_distance(given._survival(), found._survival(), given.discrete)
        return distance is not None and distance <= to_fmpq(self._gap)


def _exactly(distribution: Distribution, form: str, digits: int | None) -> Verdict[Distribution]:
    problem = _problem(distribution, form)
    if form == "ph4" and 4 in (distribution.order, problem.law_transform.order):
        verdict = _at_order_four(distribution, problem)
        return replace(verdict, _lower=_below_its_order(problem), _digits=digits)
    undecided: Certificate = (
        _NO_CHAIN if form == "ph" else _UNMENDED if form in ACYCLIC_FORMS else _NO_ACYCLIC
    )
    try:
        function, bounds = problem.law_transform, _below_its_order(problem)
        if form == "monocyclic":
            certificate = monocyclic_certificate(function)
            if certificate.status == Status.FEASIBLE:
                bounds |= OrderBounds(found=certificate)
            elif certificate.status == Status.INFEASIBLE:
                bounds |= OrderBounds(certificate, math.inf)
            else:
                undecided = certificate
        elif not bounds.refutes(problem):
            bounds |= realize(CF1(function), problem)
        if form in ACYCLIC_FORMS and bounds.phases > function.order:
            bounds = _on_its_own_rates(distribution, problem) | bounds
        if form == "ph" and bounds.refuted < function.order < bounds.phases:
            bounds |= search_with_cycles(function, problem.discrete, Effort())
        if form == "ph" and distribution.markovian:
            bounds |= _as_it_is(distribution)
        if form == "ph" and not problem.discrete and not bounds.settles(problem):
            most = int(min(bounds.phases - 1, DENSE_PHASES.most))
            if isinstance(fallback := monocyclic_form(function, most), Realization):
                bounds |= OrderBounds(found=fallback)
    except UndecidedError as error:
        return Verdict(problem, Undecided.for_precision(error, 0), _digits=digits)
    lower = bounds.lower if function.order <= _PROVED_MINIMAL else OrderBounds()
    if isinstance(bounds.found, Realization) and bounds.matches(problem):
        return Verdict(problem, _in_form(bounds.found, distribution, form), lower, digits)
    if bounds.obstacle and bounds.refutes(problem):
        return Verdict(problem, bounds.obstacle, lower, digits)
    return Verdict(problem, undecided, lower, digits)


def _below_its_order(problem: FeasibilityProblem) -> OrderBounds:
    function = problem.law_transform
    terms = 2 * function.order
    return too_few_phases(PadeApproximant(function, terms, terms), problem.discrete)


def _at_order_four(
    distribution: Distribution, problem: FeasibilityProblem
) -> Verdict[Distribution]:
    """Search both shapes. Only a fault of the density proves that there is no form."""
    verdict = unicyclic_search(distribution) or unicyclic_search(distribution, "A24")
    if verdict:
        return verdict
    form = CF1(problem.law_transform)
    obstacle = density_obstacle(form, discrete=False, allow_zeros=False)
    return Verdict(problem, obstacle) if obstacle else verdict


def _problem(distribution: Distribution, form: str) -> FeasibilityProblem:
    if not isinstance(distribution, Closed):
        raise ArgumentError(f"a distribution is needed, not {type(distribution).__name__}")
    if form not in _FORMS:
        hint = "; the Coxian form is cf3" * str(form).lower().startswith("cox")
        raise ArgumentError(f"form must be one of {', '.join(_FORMS)}, not {form!r}{hint}")
    if distribution._pair.symbols:
        raise NumberError("a canonical form sorts the rates, so the symbols need values")
    check_mass_at_zero(distribution)
    if form in ACYCLIC_FORMS:
        family = Family.ADPH if distribution.discrete else Family.APH
        return FeasibilityProblem(distribution.moments(5), family, None, distribution)
    if form == "ph":
        family = Family.DPH if distribution.discrete else Family.PH
        return FeasibilityProblem(distribution.moments(5), family, None, distribution)
    if distribution.discrete:
        raise ArgumentError(f"the form {form} is for continuous time; use cf1, cf2, cf3 or ph")
    order = {"monocyclic": None, "ph4": 4}.get(form, 3)
    return FeasibilityProblem(distribution.moments(5), Family.PH, order, distribution)


def _on_its_own_rates(distribution: Distribution, problem: FeasibilityProblem) -> OrderBounds:
    """Cumani's theorem: an acyclic chain has a proper CF1 on the rates of its own phases."""
    pair = distribution._pair.visited
    if not distribution.markovian or pair.acyclic_order is None:
        return OrderBounds()
    function, spare = problem.law_transform, sorted(pair.rates, key=ascending)
    for rate in CF1(function).rates or []:
        spare.remove(next(own for own in spare if equal(own, rate)))
    # A phase slower than the slowest pole is never entered.
    form = CF1(function, tuple(spare))
    unused = next(i for i, p in enumerate(form.probabilities) if p is not S.Zero)
    form = CF1(function, tuple(spare[unused:]))
    return OrderBounds(found=Realization(form, "extra_phases", discrete=distribution.discrete))


def _as_it_is(chain: Distribution) -> OrderBounds:
    """A Markov chain is a representation of its own law, once its mass at zero is set aside."""
    pair = chain._pair.visited
    alpha = to_sympy_all(p / (1 - pair.mass_at_zero) for p in pair.alpha)
    positive = chain._of(Representation(alpha, pair.rows)) if pair.mass_at_zero else chain
    return OrderBounds(found=Realization.of(positive, "given_chain"))


def _in_form(found: Realization, given: Distribution, form: str) -> "Canonical":
    construction, name = found.construction, found.canonical_form if form == "ph" else form
    if form in ("cf2", "cf3"):
        construction = RearrangedCF1(found.distribution, form)
    elif form not in (*ACYCLIC_FORMS, "ph", "monocyclic"):
        name = found.form or "f1"
        if not isinstance(construction, Unicyclic):
            construction = RearrangedCF1(found.distribution, "reversed")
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
        return mixture([positive], [to_sympy(1 - mass)])

    def describes(self, problem: FeasibilityProblem) -> bool:
        return self.given == problem.law and super().describes(problem)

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
        return ImmutableMatrix([list(map(cancellation_safe, row)) for row in rows])


def _krylov(pair: Representation) -> list[tuple[Expr, ...]]:
    """Return the matrix with the columns 1, T 1, T^2 1, ..., by rows."""
    columns = [(S.One,) * pair.order]
    while len(columns) < pair.order:
        last = columns[-1]
        columns.append(to_sympy_all(sum(v * last[j] for j, v in row.items()) for row in pair.rows))
    return list(zip(*columns, strict=True))
