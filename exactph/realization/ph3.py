"""Whether a transform of order 3 is a PH(3), with the certificate either way."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, S

from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.algebra.roots import complex_pair_text
from exactph.arithmetic.algebra.stability import roots_right_of
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.signs import compare, sign
from exactph.arithmetic.text.display import DEFAULT_DIGITS, Show
from exactph.forms.cf1 import CF1
from exactph.forms.unicyclic import FORMS, Invariants, Outcome, Unicyclic, classify
from exactph.realization.certificate import Realization
from exactph.verdicts.obstacles import ForcedTransform
from exactph.verdicts.problem import FeasibilityProblem

_REASONS = {
    Outcome.UNSTABLE: "negative_rate",
    Outcome.DOMINANT_COMPLEX: "complex_slowest_rate",
    Outcome.TOO_COMPLEX: "oscillation",
    Outcome.ORIGIN: "negative_density",
    Outcome.NEGATIVE_PI2: "negative_probability",
    Outcome.NEGATIVE_PI3: "negative_probability",
}


def ph3_certificate(form: CF1) -> "Realization | NotPH3":
    outcome = classify(Invariants.for_signs(form.function))
    if outcome in FORMS:
        return Realization(Unicyclic(form.function), "ph3", form=outcome.value)
    return NotPH3(form, outcome)


@dataclass(frozen=True)
class NotPH3(ForcedTransform):
    """A condition of the canonical transformation fails, so no PH(3) exists.

    Horváth and Telek, "On the canonical representation of phase type distributions", theorem 2.
    """

    outcome: Outcome

    @property
    def reason(self) -> str:
        return _REASONS[self.outcome]

    def refutes_up_to(self, problem: FeasibilityProblem) -> float:
        forced = problem.forced_up_to(3)
        # The other conditions are those of a density, which more phases cannot mend.
        if self.outcome not in (Outcome.TOO_COMPLEX, Outcome.NEGATIVE_PI2, Outcome.NEGATIVE_PI3):
            return forced
        return min(3, forced) if problem.family.markovian else 0

    @property
    def _candidate(self) -> Unicyclic:
        return Unicyclic(self.function)

    def _highest_x1(self) -> Expr:
        v = self._candidate.invariants
        return (v.a2 + 2 * sympy.sqrt(v.a2**2 - 3 * v.a1)) / 3

    def _is_improper(self, problem: FeasibilityProblem) -> bool:
        """Follow the paper with its roots and radicals, where the search used none."""
        if problem.discrete or self.function.order != 3 or self.outcome not in _REASONS:
            return False
        candidate = self._candidate
        v, bottom = candidate.invariants, self.function.denominator
        match self.outcome:
            case Outcome.UNSTABLE:
                return not roots_right_of(bottom, S.Zero)
            case Outcome.DOMINANT_COMPLEX:
                return self.form.rates is None and sign(v.cubic(v.a2 / 3)) < 0
            case Outcome.TOO_COMPLEX:
                return self.form.rates is None and compare(v.a2**2, 3 * v.a1) < 0
            case Outcome.ORIGIN:
                return (sign(v.d1) or sign(v.d2)) < 0
            case Outcome.NEGATIVE_PI2:
                return compare(candidate.x1, self._highest_x1()) > 0
        return sign(candidate.pair().alpha[2]) < 0

    def describes(self, problem: FeasibilityProblem) -> bool:
        """A later condition means what it says only where the earlier ones hold."""
        return classify(Invariants.for_signs(self.function)) == self.outcome

    def witness(self) -> Mapping[str, Any]:
        candidate = self._candidate
        found = {**super().witness(), **candidate.invariants._asdict()}
        if self.outcome == Outcome.NEGATIVE_PI2:
            found |= {
                "index": 1,
                "gamma_2": candidate.x1,
                "gamma_u": cancellation_safe(self._highest_x1()),
            }
        if self.outcome == Outcome.NEGATIVE_PI3:
            found |= {"index": 2, "probabilities": candidate.pair().alpha}
        return found

    def explain(self, show: Show) -> str:
        v, witness = self._candidate.invariants, self.witness()
        pair = complex_pair_text(self.function.denominator, DEFAULT_DIGITS)
        rates = f" ({pair})" if pair else ""
        match self.outcome:
            case Outcome.UNSTABLE:
                return "A rate would be negative, or have a real part that is not positive."
            case Outcome.DOMINANT_COMPLEX:
                return f"The slowest rates would be complex{rates}: the density turns negative."
            case Outcome.TOO_COMPLEX:
                excess = show(to_sympy(v.a2**2 - 3 * v.a1))
                return f"The rates{rates} oscillate too fast: a2^2 - 3 a1 is {excess}, below 0."
            case Outcome.ORIGIN:
                start = f"f(0) = {show(v.d1)}" if sign(v.d1) else f"f(0) = 0, f'(0) = {show(v.d2)}"
                return f"The density would be negative next to the origin: {start}."
            case Outcome.NEGATIVE_PI2:
                return (
                    f"The second initial probability would be negative: it needs x1 >= "
                    f"{show(witness['gamma_2'])}, and the rates allow {show(witness['gamma_u'])}."
                )
        third = show(witness["probabilities"][2])
        return f"The third initial probability would be negative ({third})."
