"""Certificates of infeasibility: the moments force one transform, and it is not in the family."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, ClassVar

from flint import arb, arb_mat, arb_poly
from sympy import Expr, S

from exactph.arithmetic.algebra.expansions import with_radicals
from exactph.arithmetic.algebra.hankel import obeys_recurrence
from exactph.arithmetic.algebra.pade import PadeApproximant, generates
from exactph.arithmetic.algebra.roots import complex_pair_text, has_only_positive_roots
from exactph.arithmetic.algebra.series import RationalFunction, Series
from exactph.arithmetic.algebra.stability import substituted
from exactph.arithmetic.numbers.balls import precisions, working_precision
from exactph.arithmetic.numbers.domains import to_domain, to_sympy
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.signs import equal, precision_budget, sign
from exactph.arithmetic.text.display import DEFAULT_DIGITS, Show, alike, counted
from exactph.forms.cf1 import CF1
from exactph.moments.conversions import raw_from_factorial, raw_from_reduced
from exactph.verdicts.certificate import Certificate
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem, is_normal

_LISTED = 8
_BITS = 256


@dataclass(frozen=True)
class OrderTooLow(Certificate):
    """The moments obey no recurrence as short as the order allowed."""

    holds_for_law = True
    fit: PadeApproximant
    discrete: bool = False

    @property
    def reason(self) -> str:
        return "order_too_low"

    def proves(self, problem: FeasibilityProblem) -> bool:
        return problem.max_order is not None and not obeys_recurrence(
            problem.series, problem.max_order
        )

    def describes(self, problem: FeasibilityProblem) -> bool:
        """A function of order n that first misses term k leaves no order below k + 1 - n."""
        fit, series = self.fit, problem.series
        function, k = fit.function, fit.agrees
        if self.discrete != problem.discrete or not function.order <= k <= fit.length == len(
            series
        ):
            return False
        if problem.allows(fit.least_order) or not is_normal(function):
            return False
        if fit.is_complete:
            fewer = fit.least_order - 1
            is_least = fewer == problem.max_order or not obeys_recurrence(series, fewer)
            return is_least and generates(function, series)
        terms = series.terms
        return generates(function, Series(terms[:k])) and not equal(
            function.series(k + 1)[k], terms[k]
        )

    def witness(self) -> Mapping[str, Any]:
        found: dict[str, Any] = {"least_order": self.fit.least_order}
        if not self.fit.is_complete:
            found |= {"moment": self.fit.agrees, "forced_value": self._forced_moment()}
        return found

    def _forced_moment(self) -> Expr:
        k = self.fit.agrees
        raw = raw_from_reduced(to_domain(self.fit.function.series(k + 1)[1:]))
        return to_sympy((raw_from_factorial(raw, step=1) if self.discrete else raw)[-1])

    def explain(self, show: Show) -> str:
        least = self.fit.least_order
        if self.fit.is_complete:
            return f"The simplest transform that fits has order {least:,}."
        k = self.fit.agrees
        forced = show(self._forced_moment())
        return f"Below {counted(least, 'phase')}, the moments before m{k} force m{k} = {forced}."


@dataclass(frozen=True)
class ForcedTransform(Certificate):
    """A transform that every match of a low enough order must have, and that is improper."""

    holds_for_law = True
    dies_away: ClassVar[bool] = True
    form: CF1

    @property
    def function(self) -> RationalFunction:
        return self.form.function

    def refutes_up_to(self, problem: FeasibilityProblem) -> float:
        """Return the highest order that this rules out."""
        return problem.forced_up_to(self.function.order)

    def proves(self, problem: FeasibilityProblem) -> bool:
        return (
            (problem.max_order or math.inf) <= self.refutes_up_to(problem)
            and not self.form.extra
            and problem.forces(self.function)
            and self.form.is_strictly_proper == self.dies_away
            and self._is_improper(problem)
        )

    @abstractmethod
    def _is_improper(self, problem: FeasibilityProblem) -> bool:
        """Recheck that no member of the problem's family, of the orders named, has it."""

    def witness(self) -> Mapping[str, Any]:
        top, bottom = self.function.numerator, self.function.denominator
        return {"numerator": top, "denominator": bottom}

    @property
    def _rates(self) -> list[Expr]:
        return [with_radicals(rate) for rate in self.form.rates or []]

    def _has_rates(self) -> bool:
        """Multiply the rates out in balls, and compare with the denominator."""
        rates, bottom = (enclose_all(v, _BITS) for v in (self._rates, self.function.denominator))
        with working_precision(_BITS):
            return _are_ascending_roots(rates, bottom)


class InfiniteRate(ForcedTransform):
    """The transform does not vanish at infinity, as that of a density does."""

    dies_away = False

    @property
    def mass(self) -> Expr | None:
        top, bottom = self.function.numerator, self.function.denominator
        return to_sympy(top[-1] / bottom[-1]) if len(top) == len(bottom) else None

    @property
    def reason(self) -> str:
        mass = self.mass
        return "mass_at_zero" if mass is not None and sign(mass) > 0 else "infinite_rate"

    def _is_improper(self, problem: FeasibilityProblem) -> bool:
        top, bottom = self.function.numerator, self.function.denominator
        return len(top) >= len(bottom) and sign(top[-1]) != 0

    def witness(self) -> Mapping[str, Any]:
        return {**super().witness(), "mass_at_zero": self.mass}

    def explain(self, show: Show) -> str:
        if self.reason == "infinite_rate":
            return "A rate would be infinite: the only transform that fits does not die away."
        return (
            f"A rate would be infinite: the only transform that fits puts mass "
            f"{show(self.mass)} at zero, and a match has none there."
        )


class RateNotPositive(ForcedTransform):
    """A pole off the positive axis. An acyclic chain has none, and nor has one of two phases."""

    def _is_improper(self, problem: FeasibilityProblem) -> bool:
        return problem.acyclic and not has_only_positive_roots(self.function.denominator)


class ComplexRates(RateNotPositive):
    @property
    def reason(self) -> str:
        return "complex_rates"

    def describes(self, problem: FeasibilityProblem) -> bool:
        return self.form.rates is None

    def explain(self, show: Show) -> str:
        pair = complex_pair_text(self.function.denominator, DEFAULT_DIGITS)
        shown = f" ({pair})" if pair else ", if only by a hair"
        rates = (
            "Both rates" if self.function.order == 2 else f"Two of the {self.function.order} rates"
        )
        return f"{rates} would be complex{shown}."


class NegativeRate(RateNotPositive):
    @property
    def reason(self) -> str:
        return "negative_rate"

    def describes(self, problem: FeasibilityProblem) -> bool:
        return self._has_rates() and sign(self._rates[0]) < 0

    def witness(self) -> Mapping[str, Any]:
        return {**super().witness(), "rate": self._rates[0], "rates": tuple(self._rates)}

    def explain(self, show: Show) -> str:
        return f"A rate would be negative ({show(self._rates[0])})."


class RateAboveOne(ForcedTransform):
    """In discrete time a rate is the probability of leaving a phase."""

    @property
    def reason(self) -> str:
        return "probability_above_one"

    def _is_improper(self, problem: FeasibilityProblem) -> bool:
        """Real roots of Q(1 + y) are all at most 0 only if its coefficients agree in sign."""
        signs = {sign(c) for c in substituted(self.function.denominator, (S.One, S.One))}
        return problem.discrete and problem.acyclic and {-1, 1} <= signs

    def describes(self, problem: FeasibilityProblem) -> bool:
        return self._has_rates() and sign(self._rates[-1] - 1) > 0

    def witness(self) -> Mapping[str, Any]:
        return {**super().witness(), "rate": self._rates[-1], "rates": tuple(self._rates)}

    def explain(self, show: Show) -> str:
        return f"The probability of leaving a phase would be above 1 ({show(self._rates[-1])})."


class NegativeProbability(ForcedTransform):
    """The canonical form of the transform's own order is improper. More phases may mend it."""

    @property
    def reason(self) -> str:
        return "negative_probability"

    def refutes_up_to(self, problem: FeasibilityProblem) -> float:
        return min(self.function.order, super().refutes_up_to(problem))

    def _is_improper(self, problem: FeasibilityProblem) -> bool:
        """Solve for the initial vector from the moments, where the search used the numerator."""
        if not (problem.acyclic and self.form.has_proper_rates(problem.discrete)):
            return False
        rates, place = self.form.rates or [], self.form.negative_place
        terms = self.function.series(len(rates))
        for bits in precisions(128, precision_budget([*rates, *terms])):
            balls, bottom = enclose_all(rates, bits), enclose_all(self.function.denominator, bits)
            with working_precision(bits):
                if not _are_ascending_roots(balls, bottom):
                    return False
                vector = _vector_from_moments(balls, enclose_all(terms, bits))
            if vector and place is not None and not vector[place].contains(0):
                return vector[place] < 0
        return False

    def witness(self) -> Mapping[str, Any]:
        return {
            **super().witness(),
            "index": self.form.negative_place,
            "probabilities": tuple(map(with_radicals, self.form.probabilities)),
            "rates": tuple(self._rates),
        }

    def explain(self, show: Show) -> str:
        place, vector = self.form.negative_place or 0, self.form.probabilities
        if len(vector) > _LISTED:
            shown = f"p{place + 1} = {show(vector[place])}"
        else:
            p, rates = (", ".join(alike([*map(show, row)])) for row in (vector, self._rates))
            shown = f"p = ({p}) on rates {rates}"
        return f"An initial probability would be negative: {shown}."


def _are_ascending_roots(rates: list[arb], denominator: list[arb]) -> bool:
    product = arb_poly([1])
    for rate in rates:
        product *= arb_poly([1, -1 / rate])
    return (
        len(rates) + 1 == len(denominator)
        and not any(low > high for low, high in pairwise(rates))
        and all(product[k].overlaps(value) for k, value in enumerate(denominator))
    )


def _vector_from_moments(rates: list[arb], terms: list[arb]) -> list[arb] | None:
    """Solve sum_i p_i r_k(from phase i) = r_k for k below the order."""
    rows = [[arb(1)] * len(rates)]
    while len(rows) < len(rates):
        times = [value / rate for value, rate in zip(rows[-1], rates, strict=True)]
        rows.append(list(accumulate(reversed(times)))[::-1])
    try:
        return arb_mat(rows).solve(arb_mat(len(terms), 1, terms)).entries()
    except ZeroDivisionError:
        return None


def too_few_phases(approximant: PadeApproximant, discrete: bool) -> OrderBounds:
    """Rule out the orders at which no transform at all has the moments."""
    return OrderBounds(OrderTooLow(approximant, discrete), approximant.least_order - 1)


def acyclic_obstacle(form: CF1, discrete: bool) -> ForcedTransform | None:
    """Return what keeps the canonical form of a transform that dies away from being proper."""
    if form.rates is None:
        return ComplexRates(form)
    if sign(form.rates[0]) < 0:
        return NegativeRate(form)
    if discrete and sign(form.rates[-1] - 1) > 0:
        return RateAboveOne(form)
    return None if form.negative_place is None else NegativeProbability(form)
