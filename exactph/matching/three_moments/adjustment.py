"""The feasible moments nearest to two or three given ones: keep the mean, then n2, then n3."""

from dataclasses import replace

from sympy import Expr, Rational, S

from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.signs import ascending, compare, equal, sign
from exactph.distributions.continuous import ME
from exactph.distributions.discrete import DPH
from exactph.errors import ArgumentError
from exactph.forms.mdph import lattice_variance
from exactph.limits import PHASES
from exactph.matching.three_moments.erlang_blocks import Block, ErlangBlocks
from exactph.matching.three_moments.hyperexponential import least_n3
from exactph.matching.three_moments.minimal_forms import two_moment_form
from exactph.matching.three_moments.moment_bounds import least_aph_order, normalized_terms
from exactph.matching.three_moments.n3_bounds import least_n2, n3_range
from exactph.moments.conversions import raw_from_factorial, raw_from_reduced
from exactph.moments.sequence import Moments
from exactph.verdicts.problem import FeasibilityProblem
from exactph.verdicts.verdict import Verdict

# How far inside an end that is not attained, relative to that end.
MARGIN = Rational(1, 10**6)


class AdjustedVerdict(Verdict[ME | DPH]):
    """A verdict on the moments that took the place of the `requested` ones."""

    def _is_nearest(self) -> bool:
        problem, given = self._problem, self.requested
        return (
            problem.law is None
            and problem.tolerance is None
            and len(given) in (2, 3)
            and given != self.moments
            and nearest_feasible(replace(problem, moments=given)).moments == self.moments
        )


def nearest_feasible(problem: FeasibilityProblem) -> FeasibilityProblem:
    """Move the moments into the acyclic family of the order allowed, if the mean can stay."""
    mean, discrete = problem.moments[0], problem.discrete
    if sign(mean) <= 0 or (discrete and sign(mean - 1) < 0):
        return problem
    order = 1 if discrete and equal(mean, S.One) else problem.max_order or PHASES.most
    least = S(2) if problem.hyperexponential else _least_n2(order, mean, discrete)
    given, *later = _normalized(problem)
    n2 = least if order == 1 else max(given, least, key=ascending)
    terms = [mean, n2 * mean**2 / 2]
    if later:
        move = _discrete_n3 if discrete and order > 1 else _continuous_n3
        move = _hyperexponential_n3 if problem.hyperexponential else move
        terms.append(terms[1] * mean * move(order, mean, n2, later[0]) / 3)
    raw = raw_from_reduced(terms)
    moved = to_sympy_all(raw_from_factorial(raw, step=1) if discrete else raw)
    return replace(problem, moments=Moments._of(moved))


def _normalized(problem: FeasibilityProblem) -> tuple[Expr, ...]:
    """An n3 over a second moment that is not positive means nothing, and counts as too low."""
    if sign(problem.series.terms[2]) > 0:
        return normalized_terms(problem)
    return (S.Zero,) * (len(problem.moments) - 1)


def _least_n2(order: int, mean: Expr, discrete: bool) -> Expr:
    if discrete and compare(mean, S(order)) < 0:
        return to_sympy(1 + (lattice_variance(mean) + mean) / mean**2)
    return least_n2(order)


def _continuous_n3(order: int, _: Expr, n2: Expr, n3: Expr) -> Expr:
    ends = n3_range(order, n2)
    assert ends is not None
    if (side := ends.side_of(n3)) == 0:
        return n3
    end = ends.upper if ends.upper and side > 0 else ends.lower
    return end.formula * (1 if end.attained else 1 + MARGIN)


def _hyperexponential_n3(order: int, _: Expr, n2: Expr, n3: Expr) -> Expr:
    if equal(n2, S(2)):
        return S(3)
    return n3 if compare(n3, least_n3(n2)) > 0 else least_n3(n2) * (1 + MARGIN)


def _discrete_n3(order: int, mean: Expr, n2: Expr, n3: Expr) -> Expr:
    """The bounds of Telek and Heindl: those of APH(2), cut where a phase lasts a single step."""
    if equal(n2, _least_n2(order, mean, True)):
        return _n3_of(two_moment_form(least_aph_order(n2), mean, n2, True))
    if order > 2:
        raise ArgumentError(
            "the nearest third moment of an ADPH is known up to order 2 only: "
            "adjust two moments, or lower the order"
        )
    if (spread := compare(n2, S(2))) == 0:
        return S(3)
    rest, second = mean - 1, n2 * mean**2 / 2 - mean
    one_step = _n3_of(
        ErlangBlocks.of(Block(1, S.One, S.One, rest**2 / second), Block(1, second / rest))
    )
    if spread > 0:
        return max(n3, one_step, key=ascending)
    n3 = _continuous_n3(2, mean, n2, n3)
    return min(n3, one_step, key=ascending) if compare(rest**2, second) <= 0 else n3


def _n3_of(form: ErlangBlocks) -> Expr:
    _, r1, r2, r3 = form.plain_series(4)
    return to_sympy(3 * r3 / (r1 * r2))
