"""Few phases by a search: floats propose the rates of a CF1, and exact arithmetic proves them."""

from collections.abc import Iterable, Sequence

from sympy import Expr, Rational

from exactph.arithmetic.numbers.signs import rounded_rational
from exactph.distributions.continuous import PH
from exactph.distributions.discrete import DPH
from exactph.distributions.representation.base import Distribution
from exactph.effort import Effort
from exactph.limits import PHASES
from exactph.matching.erlang_mixture import erlang_mixture
from exactph.matching.search.fixed_rates import closing_rate, entry_probabilities
from exactph.matching.search.lattice_law import lattice_law
from exactph.moments.sequence import Moments
from exactph.realization.certificate import Realization
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

_MOST_MOMENTS = 20  # beyond that, 53 bits no longer tell moments apart
_RATE_DIGITS = (1, 2, 3, 4, 5, 6, 8, 10, 13)
_MOMENT_DIGITS = 40


def search_for_match(
    problem: FeasibilityProblem, known: OrderBounds, effort: Effort
) -> OrderBounds:
    """Look for a match with more phases than are refuted, and fewer than are known to do."""
    most = int(min(problem.max_order or PHASES.most, known.phases - 1))
    if not effort.budget or problem.law is not None or most <= known.refuted:
        return OrderBounds()
    best: Distribution | None = lattice_law(problem, most) if problem.discrete else None
    if best is None or problem.max_order is None:
        # K moments put K + 1 linear conditions on the initial vector. One rate can meet one more.
        fewest = max(int(known.refuted) + 1, len(problem.moments) + 1 - problem.series.is_rational)
        orders = range(fewest, best.order if best else most + 1)
        best = _by_floats(problem, orders, effort) or best
    return OrderBounds(found=Realization.of(best, "search", form="cf1") if best else None)


def _by_floats(problem: FeasibilityProblem, orders: range, effort: Effort) -> Distribution | None:
    count = len(problem.moments)
    closed_form = count <= 3 and not problem.discrete  # the least APH order is known
    if not orders or closed_form or count > _MOST_MOMENTS:
        return None
    terms = [rounded_rational(term, _MOMENT_DIGITS) for term in problem.series.terms]
    unit = terms[1]
    if unit <= 0:
        return None
    terms = [term / unit**k for k, term in enumerate(terms)]
    mixture = erlang_mixture(Moments.from_reduced(terms[1:]), 4 * PHASES.most)
    if mixture is None:
        return None

    from exactph.matching.search.group_sizes import GroupSearch
    from exactph.matching.search.group_times import MomentTarget

    target = MomentTarget.of(
        [float(term) for term in terms], float(1 / unit) if problem.discrete else 0
    )
    if target is None:
        return None
    start = target.mixture(mixture.shape, list(map(float, mixture.atoms.denominator)))
    if start is None:
        return None
    chains = GroupSearch(target, orders, effort, hurried=problem.max_order is not None).from_chain(
        start
    )
    # With a limit the first proof will do. Without, only the shortest chain is worth proving.
    for chain in chains if problem.max_order else reversed(list(chains)):
        roomy = target.centred(chain)
        for digits in _RATE_DIGITS:
            short = [rounded_rational(1 / (unit * Rational(time)), digits) for time in roomy.times]
            short = [min(rate, 1) for rate in short] if problem.discrete else short
            rates = sorted(_repeated(short, roomy.counts))
            if len(rates) == count:
                found = _with_closing_rate(problem, rates, orders)
            else:
                entries = target.entries([float(1 / (unit * rate)) for rate in short], roomy.counts)
                found = _proved(problem, rates, entries, orders) if entries else None
            if found:
                return found
    return None


def _with_closing_rate(
    problem: FeasibilityProblem, rates: list[Expr], orders: range
) -> Distribution | None:
    """With as many phases as moments, one rate cannot be rounded: the others determine it."""
    for place in range(len(rates)):
        others = rates[:place] + rates[place + 1 :]
        rate = closing_rate(problem.series, others)
        if rate is None or (problem.discrete and rate > 1):
            continue
        if found := _proved(problem, sorted([*others, rate]), range(len(rates)), orders):
            return found
    return None


def _proved(
    problem: FeasibilityProblem, rates: Sequence[Expr], entries: Sequence[int], orders: range
) -> Distribution | None:
    p = entry_probabilities(problem.series, rates, entries)
    if p is None:
        return None
    first = next(place for place, value in enumerate(p) if value != 0)
    if len(p) - first > orders[-1]:
        return None
    return (DPH if problem.discrete else PH).cf1(p[first:], rates[first:])


def _repeated(rates: Iterable[Expr], counts: Iterable[int]) -> list[Expr]:
    return [rate for rate, count in zip(rates, counts, strict=True) for _ in range(count)]
