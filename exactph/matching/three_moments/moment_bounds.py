"""Certificates of infeasibility from the first two or three moments."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr, Rational, S

from exactph.arithmetic.algebra.roots import square_root
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.signs import compare, is_zero, sign
from exactph.arithmetic.text.display import DEFAULT_DIGITS, Show, brief
from exactph.distributions.evaluation.functions import floor
from exactph.forms.mdph import lattice_variance
from exactph.matching.three_moments.n3_bounds import least_n2, n3_range
from exactph.verdicts.certificate import Certificate
from exactph.verdicts.problem import FeasibilityProblem

# The search for the least order stops here, far past the limit on phases.
HIGHEST_ORDER = 10**18


def least_order(suffices: Callable[[int], bool], start: int = 1) -> int:
    """Return the first order from `start` that suffices, or else `HIGHEST_ORDER` + 1."""
    low = high = start
    while low <= HIGHEST_ORDER and not suffices(high):
        low, high = high + 1, min(2 * high, HIGHEST_ORDER)
    return low + bisect_left(range(low, high), True, key=suffices)


def least_ph_order(n2: Expr) -> int:
    """Return the first order whose Erlang varies no more than this."""
    return least_order(lambda order: compare(n2, least_n2(order)) >= 0)


def least_aph_order(n2: Expr, n3: Expr | None = None) -> int:
    """Return the fewest phases of an APH with these normalized moments."""

    def suffices(order: int) -> bool:
        ends = n3_range(order, n2)
        return ends is not None and (n3 is None or ends.side_of(n3) == 0)

    return least_order(suffices, least_ph_order(n2))


def normalized_terms(problem: FeasibilityProblem) -> tuple[Expr, ...]:
    """Return n2 and, if given, n3; in discrete time those of the rising factorial moments."""
    r = problem.series.terms[:4]
    return tuple(to_sympy(k * r[k] / (r[k - 1] * r[1])) for k in range(2, len(r)))


def scv(problem: FeasibilityProblem) -> Expr:
    return to_sympy(problem.moments[1] / problem.moments[0] ** 2 - 1)


def is_about(own: FeasibilityProblem, problem: FeasibilityProblem) -> bool:
    """Tell whether a certificate's copy of the problem is true, and has normalized moments."""
    return problem.is_like(own) and all(sign(value) > 0 for value in problem.moments[:2])


@dataclass(frozen=True)
class BetweenWholeNumbers(Certificate):
    """A variance below that of any law on whole numbers with this mean."""

    problem: FeasibilityProblem

    @property
    def reason(self) -> str:
        return "scv_too_low"

    @property
    def forbids_every_order(self) -> bool:
        return True

    def proves(self, problem: FeasibilityProblem) -> bool:
        """E[(X - k)(X - k - 1)] cannot be negative for a whole k."""
        if not problem.discrete or len(problem.moments) < 2:
            return False
        m1, m2 = problem.moments[:2]
        k = floor(m1)
        return sign(m2 - (2 * k + 1) * m1 + k * (k + 1)) < 0

    def describes(self, problem: FeasibilityProblem) -> bool:
        return is_about(self.problem, problem)

    def witness(self) -> Mapping[str, Any]:
        mean = self.problem.moments[0]
        bound = to_sympy(lattice_variance(mean) / mean**2)
        return {"bound": "least_scv", "scv": scv(self.problem), "lower_bound": bound}

    def explain(self, show: Show) -> str:
        found = self.witness()
        return (
            f"A law on whole numbers with this mean has cv^2 of at least "
            f"{show(found['lower_bound'])}, and these have {show(found['scv'])}."
        )


@dataclass(frozen=True)
class OutsideBounds(Certificate):
    """cv^2 or n3 is out of reach of every order up to `refuted`.

    It names the bound at the order asked for, or at `refuted` where that is lower.
    """

    problem: FeasibilityProblem
    refuted: int

    @property
    def reason(self) -> str:
        reasons = {"least_scv": "scv_too_low", "least_n3": "n3_too_low"}
        return reasons.get(self.witness()["bound"], "n3_too_high")

    def proves(self, problem: FeasibilityProblem) -> bool:
        n = self.refuted
        if problem.max_order is None or problem.max_order > n or not problem.family.markovian:
            return False
        if len(problem.moments) < 2 or n > HIGHEST_ORDER:
            return False
        m1, m2 = problem.moments[:2]
        if sign(n * (m2 - m1**2 + (m1 if problem.discrete else 0)) - m1**2) < 0:
            return True
        acyclic = not problem.discrete and problem.family.is_acyclic_at(n)
        return acyclic and len(problem.moments) > 2 and _passes_extreme_law(n, problem)

    def describes(self, problem: FeasibilityProblem) -> bool:
        """One phase has no range of n3 unless n2 = 2, and so no bound that could be named."""
        return is_about(self.problem, problem) and (
            self.refuted > 1 or compare(normalized_terms(problem)[0], S(2)) <= 0
        )

    def witness(self) -> Mapping[str, Any]:
        problem = self.problem
        order = min(problem.max_order or self.refuted, self.refuted)
        found = {"order": order, "least_order": self.refuted + 1}
        n2, *later = normalized_terms(problem)
        if compare(n2, least_n2(order)) < 0:
            bound = Rational(1, order) - (1 / problem.moments[0] if problem.discrete else 0)
            return found | {"bound": "least_scv", "scv": scv(problem), "lower_bound": bound}
        if (ends := n3_range(order, n2)) is None:  # one phase cannot vary more, either
            return OutsideBounds(problem.at(None), self.refuted).witness()
        low = ends.side_of(later[0]) < 0
        end = ends.upper if ends.upper and not low else ends.lower
        return found | {
            "bound": "least_n3" if low else "greatest_n3",
            "n2": n2,
            "n3": later[0],
            "lower_bound" if low else "upper_bound": end.value,
            "attained": end.attained,
        }

    def explain(self, show: Show) -> str:
        found = self.witness()
        member = self.problem.family.member(found["order"])
        bound = found.get("lower_bound", found.get("upper_bound"))
        if found["bound"] == "least_scv":
            mean = " with this mean" if self.problem.discrete else ""
            fact, given = f"{member}{mean} has cv^2 of at least", found["scv"]
        else:
            lower = "of at least" if found["attained"] else "above"
            side = lower if found["bound"] == "least_n3" else "of at most"
            fact, given = f"{member} with n2 = {show(found['n2'])} has n3 {side}", found["n3"]
        looks_equal = show(given) == show(bound) or show(bound) == brief(given, DEFAULT_DIGITS)
        close = looks_equal and not is_zero(given - bound)
        have = f"miss it by {show(_distance(given, bound))}" if close else f"have {show(given)}"
        return f"A{fact[1:]} {show(bound)}, and these {have}."


def _distance(first: Expr, second: Expr) -> Expr:
    return (first - second) * compare(first, second)


def _passes_extreme_law(n: int, problem: FeasibilityProblem) -> bool:
    """Compare with the laws at the two ends, where the search used the formulas of the ends.

    Both are an optional Erlang(n-1) and an exponential, so the exponential's mean fixes r3.
    """
    m1, m2, m3 = problem.moments[:3]
    r2, r3 = to_sympy(m2 / (2 * m1**2)), to_sympy(m3 / (6 * m1**3))
    if n == 1 or (n == 2 and is_zero(r2 - 1)):
        return not (is_zero(r2 - 1) and is_zero(r3 - 1))
    c = Rational(2 * (n + 1), 3 * n)

    def side(last: Expr) -> int:
        return sign(r3 - last * r2 - c * (r2 - last) ** 2 / (1 - last))

    if sign(2 * (n + 1) * r2 - n - 4) >= 0:
        return side(S.Zero) <= 0
    if side(1 - (1 - r2) * square_root(to_sympy(c / (c - r2)))) < 0:
        return True
    if sign(2 * (n - 1) * r2 - n) > 0:
        return False
    return side((1 + square_root(to_sympy((n - 1) * (2 * n * r2 - n - 1)))) / n) > 0
