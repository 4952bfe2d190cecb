"""Mixtures of two exponentials with two or three given moments (Whitt, 1982).

The reduced moments m_k / k! of a mixture of exponentials are the moments of its branch's mean.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr, Rational, S

from exactph.arithmetic.algebra.hankel import minor_sign
from exactph.arithmetic.algebra.roots import square_root
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.signs import compare, is_zero
from exactph.arithmetic.text.display import Show
from exactph.matching.three_moments.erlang_blocks import Block, ErlangBlocks
from exactph.matching.three_moments.minimal_forms import exponential
from exactph.matching.three_moments.moment_bounds import is_about, normalized_terms, scv
from exactph.matching.three_moments.surds import sealed
from exactph.realization.certificate import Realization
from exactph.verdicts.certificate import Certificate
from exactph.verdicts.problem import FeasibilityProblem


@dataclass(frozen=True)
class NotHyperexponential(Certificate):
    """cv^2 or n3 is out of reach of every mixture of exponentials, however many."""

    problem: FeasibilityProblem

    @property
    def reason(self) -> str:
        return "not_hyperexponential"

    @property
    def forbids_every_order(self) -> bool:
        return True

    def proves(self, problem: FeasibilityProblem) -> bool:
        """No positive variable has the reduced moments, by their Hankel determinants."""
        signs = [minor_sign(problem.series, k) for k in range(2, min(len(problem.series), 4))]
        return problem.hyperexponential and (-1 in signs or len(set(signs)) > 1)

    def describes(self, problem: FeasibilityProblem) -> bool:
        return is_about(self.problem, problem)

    def witness(self) -> Mapping[str, Any]:
        n2, *later = normalized_terms(self.problem)
        if compare(n2, S(2)) < 0:
            return {"bound": "least_scv", "scv": scv(self.problem), "lower_bound": S.One}
        end = to_sympy(least_n3(n2))
        low = compare(later[0], end) <= 0
        return {
            "bound": "least_n3" if low else "greatest_n3",
            "n2": n2,
            "n3": later[0],
            "lower_bound" if low else "upper_bound": end,
            "attained": is_zero(n2 - 2),
        }

    def explain(self, show: Show) -> str:
        found = self.witness()
        if found["bound"] == "least_scv":
            fact, given = "has cv^2 of at least 1", found["scv"]
        elif found["attained"]:
            fact, given = "with cv^2 = 1 is a single one and has n3 = 3", found["n3"]
        else:
            bound = show(found["lower_bound"])
            fact, given = f"with n2 = {show(found['n2'])} has n3 above {bound}", found["n3"]
        other = "two_moments" if len(self.problem.moments) == 2 else "minimal"
        return (
            f"A mixture of exponentials {fact}, and these have {show(given)}. "
            f"Method {other} has no such bound."
        )


def least_n3(n2: Expr) -> Expr:
    """Only the exponential attains this end: elsewhere one branch would take no time."""
    return Rational(3, 2) * n2


def hyperexponential(problem: FeasibilityProblem) -> Certificate:
    """Match moments that are inside the Stieltjes cone, or refute them."""
    mean, (n2, *later) = problem.moments[0], sealed(normalized_terms(problem))
    spread = compare(n2, S(2))
    if spread < 0 or (later and compare(later[0], least_n3(n2)) != spread):
        return NotHyperexponential(problem)
    if spread == 0:
        return Realization(exponential(mean), "hyperexponential")
    chance, fast, slow = _three_moments(n2, later[0]) if later else _balanced_means(n2)
    form = ErlangBlocks.of(Block(1, fast, chance, S.Zero), Block(1, slow, 1 - chance))
    return Realization(form.scaled(mean), "hyperexponential")


def _balanced_means(n2: Expr) -> tuple[Expr, Expr, Expr]:
    """Return the chance of the fast branch and both means. Each branch gives half of the mean."""
    chance = (1 + square_root(to_sympy(1 - 2 / n2))) / 2
    return chance, n2 * (1 - chance), n2 * chance


def _three_moments(n2: Expr, n3: Expr) -> tuple[Expr, Expr, Expr]:
    """The branch's mean takes two values, which its variance and third central moment fix."""
    variance, third = n2 / 2 - 1, n2 * n3 / 6 - 3 * n2 / 2 + 2
    offset = to_sympy(third / (2 * variance))
    square = to_sympy(offset**2 + variance)
    root = square_root(square)
    return (1 + offset * root / square) / 2, 1 + offset - root, 1 + offset + root
