"""Few phases by a search: floats propose the rates of a CF1, and exact arithmetic proves them."""

from collections.abc import Iterable, Sequence

from flint import fmpq
from sympy import Expr, Rational

from exactph.arithmetic.algebra.series import Series
from exactph.arithmetic.numbers.signs import rounded_rational
from exactph.distributions.continuous import PH
from exactph.distributions.discrete import DPH
from exactph.distributions.representation.base import Distribution
from exactph.effort import Effort
from exactph.limits import PHASES
from exactph.matching.erlang_mixture import erlang_mixture
from exactph.matching.search.closing_rates import with_closing_rates, with_first_terms
from exactph.matching.search.fixed_rates import entry_probabilities
from exactph.matching.search.lattice_law import lattice_law
from exactph.moments.sequence import Moments
from exactph.realization.certificate import Realization
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

_MOST_MOMENTS = 20  # beyond that, 53 bits no longer tell moments apart
_RATE_DIGITS = (1, 2, 3, 4, 5, 6, 8, 10, 13)
_MOMENT_DIGITS = 40
_SMALL_ORDER = 8  # up to here, `one_order` also takes fewer moments than phases
_HIGHEST_ORDER = 12
_WIDEST = fmpq(10) ** 200


def search_for_match(
    problem: FeasibilityProblem, known: OrderBounds, effort: Effort
) -> OrderBounds:
    """Look for a match with more phases than are refuted, and fewer than are known to do."""
    most = int(min(problem.max_order or PHASES.most, known.phases - 1))
    if not effort.budget or problem.law is not None or most <= known.refuted:
        return OrderBounds()
    law = lattice_law(problem, most) if problem.discrete else None
    bounds = OrderBounds(found=Realization.of(law, "search", form="cf1") if law else None)
    count = len(problem.moments)
    closed_form = count <= 3 and not problem.discrete  # the least APH order is known
    if closed_form or count > _MOST_MOMENTS:
        return bounds
    for half, search in enumerate((_by_groups, _by_orders)):
        orders = range(int(known.refuted) + 1, int(min(most + 1, bounds.phases)))
        if orders and not bounds.settles(problem):
            bounds |= OrderBounds(found=search(problem, orders, effort.part(half, 2)))
    effort.report("search finished", 1)
    return bounds


def _by_orders(problem: FeasibilityProblem, orders: range, effort: Effort) -> Realization | None:
    """Try each small order that the moments leave free: the likeliest first, or else the least."""
    series, count = problem.series, len(problem.moments)
    highest = min(max(count, _SMALL_ORDER if series.is_rational else 0), _HIGHEST_ORDER)
    orders = range(max(orders.start, (count + 3) // 2), min(orders.stop, highest + 1))
    if not series.is_rational:
        series = Series([rounded_rational(term, _MOMENT_DIGITS) for term in series.terms])
    terms = series.numbers()
    if not orders or min(terms) <= 0:
        return None
    if not all(1 / _WIDEST < term / terms[1] ** k < _WIDEST for k, term in enumerate(terms)):
        return None

    from exactph.matching.search.one_order import OrderSearch

    for place, order in enumerate(reversed(orders) if problem.max_order else orders):
        form = OrderSearch(series, problem.discrete, order).run(effort.part(place, len(orders)))
        if form and not problem.series.is_rational:
            form = with_first_terms(form, problem.series, problem.discrete)
        if form:
            return Realization(form, "search", discrete=problem.discrete)
    return None


def _by_groups(problem: FeasibilityProblem, orders: range, effort: Effort) -> Realization | None:
    # K moments put K + 1 linear conditions on the initial vector. One rate can meet one more.
    count = len(problem.moments)
    fewest = count + 1 - problem.series.is_rational
    orders = range(max(orders.start, fewest), orders.stop)
    if not orders:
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
    search = GroupSearch(target, fewest, orders, effort, hurried=problem.max_order is not None)
    chains = search.from_chain(start)
    # With a limit the first proof will do. Without, only the shortest chain is worth proving.
    for chain in chains if problem.max_order else reversed(list(chains)):
        roomy = target.centred(chain)
        times = [unit * Rational(time) for time in roomy.times]
        if roomy.order == count:
            times = _repeated(times, roomy.counts)
            if form := with_closing_rates(problem.series, times, problem.discrete, _RATE_DIGITS):
                return Realization(form, "search", discrete=problem.discrete)
            continue
        for digits in _RATE_DIGITS:
            short = [rounded_rational(1 / time, digits) for time in times]
            short = [min(rate, 1) for rate in short] if problem.discrete else short
            rates = sorted(_repeated(short, roomy.counts))
            entries = target.entries([float(1 / (unit * rate)) for rate in short], roomy.counts)
            if entries and (found := _proved(problem, rates, entries)):
                return Realization.of(found, "search", form="cf1")
    return None


def _proved(
    problem: FeasibilityProblem, rates: Sequence[Expr], entries: Sequence[int]
) -> Distribution | None:
    p = entry_probabilities(problem.series, rates, entries)
    if p is None:
        return None
    first = next(place for place, value in enumerate(p) if value != 0)
    return (DPH if problem.discrete else PH).cf1(p[first:], rates[first:])


def _repeated(rates: Iterable[Expr], counts: Iterable[int]) -> list[Expr]:
    return [rate for rate, count in zip(rates, counts, strict=True) for _ in range(count)]
