"""The certificate of a feasible verdict: a representation that has the moments."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.signs import is_zero
from exactph.arithmetic.text.display import Show
from exactph.distributions.closure import Closed
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.checks import is_chain
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.moment_balls import encloses_series
from exactph.distributions.representation.outline import outline
from exactph.distributions.representation.pair import Representation
from exactph.forms.cf1 import CF1
from exactph.moments.sequence import Moments
from exactph.positivity.checker import has_nonnegative_density
from exactph.realization.layouts import has_form, links
from exactph.realization.reasons import suits
from exactph.verdicts.certificate import Certificate, Status
from exactph.verdicts.problem import FeasibilityProblem


@dataclass(frozen=True)
class _Given(Construction):
    """A distribution that is built already."""

    distribution: Distribution

    @property
    def order(self) -> int:
        return self.distribution.order

    def pair(self) -> Representation:
        return self.distribution._pair

    def _transform(self) -> RationalFunction:
        return self.distribution._transform


@dataclass(frozen=True)
class Realization(Certificate):
    """A construction whose sympy entries are built on first use. `method` is the reason code."""

    status = Status.FEASIBLE
    holds_within_tolerance = holds_for_law = True
    construction: Construction
    method: str
    form: str | None = None
    discrete: bool = False
    markovian: bool = True
    allows_mass_at_zero: bool = False

    @classmethod
    def of(cls, distribution: Distribution, method: str, **options: Any) -> Self:
        options = {"discrete": distribution.discrete, "markovian": distribution.markovian} | options
        return cls(_Given(distribution), method, **options)

    @property
    def reason(self) -> str:
        return self.method

    @property
    def canonical_form(self) -> str | None:
        return self.form or ("cf1" if isinstance(self.construction, CF1) else None)

    def _built(self) -> Distribution:
        if isinstance(self.construction, _Given):
            return self.construction.distribution
        return Closed._kinds[self.discrete, self.markovian]._built(self.construction)

    @cached_property
    def distribution(self) -> Distribution:
        return self._built()

    @property
    def order(self) -> int:
        return self.construction.order

    def witness(self) -> Mapping[str, Any]:
        return {"alpha": self.distribution.alpha, "matrix": self.distribution.matrix}

    def proves(self, problem: FeasibilityProblem) -> bool:
        return self._is_member(problem) and self._agrees(problem)

    def has_its_form(self) -> bool:
        return has_form(self.distribution, str(self.canonical_form))

    def describes(self, problem: FeasibilityProblem) -> bool:
        found = self.distribution
        has_mass = problem.law is None and not is_zero(found.mass_at_zero)
        return (
            (self.discrete, self.markovian) == (found.discrete, found.markovian)
            and self.allows_mass_at_zero == has_mass
            and (self.method == "erlang_coxian" or not has_mass)
            and suits(self.method, self.canonical_form, found, problem)
        )

    def admits_least_order(self, problem: FeasibilityProblem, least: int | None) -> bool:
        """The bounds on the order are for laws without mass at zero."""
        if self.allows_mass_at_zero:
            return least == 1
        return least == self.order or not (self.method == "minimal" and problem.family.acyclic)

    def _is_member(self, problem: FeasibilityProblem) -> bool:
        """Check the order and the chain afresh."""
        found = self.distribution
        if found.order != self.order or not problem.allows(found.order) or found._pair.symbols:
            return False
        if problem.hyperexponential and (not found.markovian or links(found._pair)):
            return False
        mass_allowed = self.allows_mass_at_zero or problem.law is not None
        if found.discrete != problem.discrete or not (mass_allowed or is_zero(found.mass_at_zero)):
            return False
        if not found.markovian:
            return not problem.family.markovian and has_nonnegative_density(found)
        cycles_allowed = not problem.family.acyclic
        return is_chain(found._pair, found.discrete) and (cycles_allowed or found.is_acyclic)

    def _agrees(self, problem: FeasibilityProblem) -> bool:
        """Compute the moments forward."""
        found = self.distribution
        is_law = problem.law is None or problem.law.equivalent(_by_its_entries(found))
        return is_law and has_moments(found, problem.moments)

    def explain(self, show: Show) -> str:
        mass = self.distribution.mass_at_zero
        lines = [] if is_zero(mass) else [f"It has mass {show(mass)} at zero."]
        return "\n".join([*lines, *outline(self.distribution, show)])


def _by_its_entries(distribution: Distribution) -> Distribution:
    """Forget how a distribution was made, where its entries are rational and so can tell all."""
    is_built = distribution._construction is not None and distribution._pair.is_rational
    return distribution._of(distribution._pair) if is_built else distribution


def has_moments(distribution: Distribution, moments: Moments) -> bool:
    """Compare moments exactly.

    Irrational entries give their exact moments through their construction. So that a fault in the
    construction cannot hide there, balls computed from the entries alone must agree as well.
    """
    distribution = _by_its_entries(distribution)
    return distribution.moments(len(moments)) == moments and (
        distribution._construction is None
        or encloses_series(distribution._pair, distribution._terms(len(moments) + 1))
    )
