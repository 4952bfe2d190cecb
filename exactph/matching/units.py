"""Irrational moments that are rational in units of their mean, such as pi, 2 pi^2, 6 pi^3."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sympy import Expr

from exactph.arithmetic.numbers.domains import to_sympy_all
from exactph.arithmetic.numbers.enclosure import enclose
from exactph.arithmetic.numbers.rationals import all_rational
from exactph.arithmetic.text.display import Show
from exactph.distributions.scaling import Scaled
from exactph.moments.sequence import Moments
from exactph.realization.certificate import Realization
from exactph.verdicts.certificate import Certificate, Status
from exactph.verdicts.problem import FeasibilityProblem


def in_units(moments: Moments, unit: Expr) -> Moments:
    return Moments._of(to_sympy_all(value / unit**k for k, value in enumerate(moments, 1)))


def rational_in_mean_units(moments: Moments) -> Moments | None:
    """Return the moments scaled to mean 1, if that is what makes them rational."""
    if moments[0].is_Rational or not enclose(moments[0], 256) > 0:
        return None
    scaled = in_units(moments, moments[0])
    return scaled if all_rational(scaled) else None


@dataclass(frozen=True)
class InMeanUnits(Certificate):
    """A certificate about the moments scaled to mean 1. Every family is closed under scaling."""

    inner: Certificate

    @property
    def status(self) -> Status:  # type: ignore[override]
        return self.inner.status

    @property
    def reason(self) -> str:
        return self.inner.reason

    @property
    def forbids_every_order(self) -> bool:
        return self.inner.forbids_every_order

    def proves(self, problem: FeasibilityProblem) -> bool:
        """A number of steps cannot be scaled, and a match is scaled back by `rescaled`."""
        if problem.discrete or self.status == Status.FEASIBLE:
            return False
        scaled = rational_in_mean_units(problem.moments)
        return scaled is not None and self.inner.proves(replace(problem, moments=scaled))

    def describes(self, problem: FeasibilityProblem) -> bool:
        scaled = in_units(problem.moments, problem.moments[0])
        return self.inner.describes(replace(problem, moments=scaled))

    def admits_least_order(self, problem: FeasibilityProblem, least: int | None) -> bool:
        return self.inner.admits_least_order(problem, least)

    def witness(self) -> Mapping[str, Any]:
        return {**self.inner.witness(), "in_units_of_the_mean": True}

    def explain(self, show: Show) -> str:
        return f"{self.inner.explain(show)} (Figures are in units of the mean.)"


def rescaled(certificate: Certificate, mean: Expr) -> Certificate:
    if isinstance(certificate, Realization):
        scaled = Scaled(certificate.distribution, mean)
        return replace(certificate, construction=scaled, form=certificate.canonical_form)
    return InMeanUnits(certificate)
