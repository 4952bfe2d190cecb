"""What would work, for moments that have no match as asked."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from sympy import Rational

from exactph.arithmetic.text.display import counted
from exactph.effort import Effort
from exactph.errors import UndecidedError
from exactph.matching.pade_match import pade_match
from exactph.matching.stages import decide, exact_stages
from exactph.matching.stieltjes import by_minors
from exactph.matching.tolerance.rounding_advice import rounding_advice
from exactph.matching.units import rational_in_mean_units
from exactph.moments.sequence import Moments
from exactph.verdicts.certificate import Certificate, Status
from exactph.verdicts.family import Family
from exactph.verdicts.problem import FeasibilityProblem
from exactph.verdicts.verdict import Advice, EnoughPhases

if TYPE_CHECKING:
    from exactph.moments.empirical_law import Observed

# Advice repeats the match for each prefix; longer ones would cost more than the verdict did.
_LONGEST_PREFIX = 41
_FIT_ORDER, _MOST_FIT_ORDER = 10, 200  # the most phases of `fit` by default, and at all


def advise(problem: FeasibilityProblem, certificate: Certificate) -> list[Advice]:
    advice: list[Advice] = []
    try:
        advice.extend(rounding_advice(problem, certificate))
        if certificate.status != Status.FEASIBLE:
            advice.extend(_advice(problem, certificate))
    except UndecidedError:
        if certificate.status != Status.FEASIBLE:
            advice.append(Advice("Rational moments are always decided: round them to decimals"))
    # That the mean alone has a match is worth saying only when nothing else is.
    return [item for item in advice if item.in_shell != "use --count 1"] or advice


def advise_without_method(problem: FeasibilityProblem, certificate: Certificate) -> list[Advice]:
    """The advice is about the general procedure, which `method` and `adjust` turn off."""
    return [
        replace(
            item,
            in_python=f"leave out method and adjust, and {item.in_python}",
            in_shell=f"leave out --method and --adjust, and {item.in_shell}",
        )
        if item.in_python
        else item
        for item in advise(problem, certificate)
    ]


def advise_fit(warning: str, observed: "Observed", discrete: bool) -> Advice:
    """Name a fit that keeps three moments of the sample, or else two, with phases enough."""
    law = observed.law
    discrete = discrete and not (law.values % 1).any()
    family, method = (Family.ADPH, "adph") if discrete else (Family.APH, "cf1")
    positive = Rational(round(law.positive * law.count), round(law.count))  # zeros are set apart
    moments = Moments([moment / positive for moment in observed.moments])
    for count, word in ((3, "three"), (2, "two")):
        problem = FeasibilityProblem(moments[:count], family, _MOST_FIT_ORDER)
        if (order := decide(problem, Effort(budget=0))[0].order) is None:
            continue
        python, shell = (
            (f'"{method}", ', f"--method {method} ") if discrete or order > _FIT_ORDER else ("", "")
        )
        if order > _FIT_ORDER:
            python, shell = f"{python}order={order}, ", f"{shell}--order {order} "
        return Advice(
            f"{warning}. A fit can follow the shape and keep {word} moments",
            f"try fit(samples, {python}moments={count})",
            f"try exactph fit FILE {shell}--moments {count}",
        )
    return Advice(warning)


def _advice(problem: FeasibilityProblem, certificate: Certificate) -> Iterator[Advice]:
    if not problem.discrete:
        problem = replace(
            problem, moments=rational_in_mean_units(problem.moments) or problem.moments
        )
    family = problem.family
    if problem.tolerance is not None:
        problem = replace(problem, tolerance=None)
        yield Advice("A wider tolerance may give a match")
    few = len(problem.moments) <= _LONGEST_PREFIX
    if family is Family.APH and few and _is_cyclic_match(problem, Family.PH, 3):
        yield Advice("A cyclic PH(3) matches them", 'pass family="ph"', "add --family ph")
    if family is Family.ADPH and few and _is_cyclic_match(problem, Family.DPH, 2):
        yield Advice("A cyclic DPH(2) matches them", 'pass family="dph"', "add --family dph")
    finite = certificate.reason == "discrete_law" and not problem.discrete
    if finite and by_minors(replace(problem, family=Family.ADPH, max_order=None)).found:
        fact = "A discrete ADPH matches them"
        yield Advice(fact, 'pass family="adph", order="any"', "add --family adph --order any")
    if problem.max_order is not None and not certificate.forbids_every_order:
        if more := exact_stages(problem.at(None), Effort())[0].found:
            fact = f"A match has {counted(phases := more.order or 0, 'phase')}"
            yield EnoughPhases(fact, 'pass order="any"', "add --order any", phases)
        elif problem.discrete:
            yield Advice("More phases may match them", 'pass order="any"', "add --order any")
    count, order = _matched_prefix(problem)
    if count:
        first = "The mean alone matches" if count == 1 else f"The first {count} moments match"
        fact = f"{first} {family.member(order)}"
        yield Advice(fact, f"pass moments[:{count}]", f"use --count {count}")
    else:
        yield Advice(f"The mean must be {'at least 1' if problem.discrete else 'positive'}")


def _is_cyclic_match(problem: FeasibilityProblem, family: Family, order: int) -> bool:
    return problem.allows(order) and bool(
        pade_match(replace(problem, family=family, max_order=order)).found
    )


def _matched_prefix(problem: FeasibilityProblem) -> tuple[int, int]:
    """Return the longest odd count of first moments that have a match of their own order."""
    moments, most = problem.moments, problem.max_order
    longest = min(len(moments) - 1, _LONGEST_PREFIX, 2 * (most or len(moments)) - 1)
    for count in reversed(range(1, longest + 1, 2)):
        if found := pade_match(
            FeasibilityProblem(moments[:count], problem.family, count // 2 + 1)
        ).found:
            return count, found.order or 0
    return 0, 0
