"""The search with many exact moments: high precision proposes, and exact arithmetic proves.

It fits a mixture of gamma laws, shortens the Erlang mixture, and then meets the moments one after
another with a CF1. It can miss a law of many branches.
"""

import math
import random
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from flint import arb, arb_mat, fmpq

from exactph.arithmetic.algebra.hankel import first_nonpositive_minor
from exactph.arithmetic.numbers.balls import midpoint, working_precision
from exactph.arithmetic.numbers.domains import to_sympy_all
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.signs import rounded_rational
from exactph.distributions.continuous import PH
from exactph.distributions.discrete import DPH
from exactph.distributions.representation.shapes import parallel_erlangs
from exactph.effort import Effort
from exactph.matching.least_order.stieltjes_bounds import by_stieltjes_bounds
from exactph.matching.search.closing_rates import with_closing_rates
from exactph.matching.search.decision import search_for_match
from exactph.matching.search.fixed_rates import entry_probabilities
from exactph.matching.search.gamma_mixture import hyper_erlang
from exactph.matching.search.lattice_law import lattice_law
from exactph.matching.search.moment_climb import Climb, Point, column
from exactph.matching.search.series_chain import SeriesChain, climbed
from exactph.matching.search.shape_descent import descended
from exactph.moments.sequence import reduced_series
from exactph.realization.certificate import Realization
from exactph.verdicts.family import Family
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

_MOMENTS = range(12, 61)
FEW_PHASES = 12  # up to here, the search in floats is quicker
_MOST_PHASES = 150
_LONG_BRANCH = 5  # below this shape, the climb is quicker than the descent
_MIXTURE_WORK = 30_000
_DESCENT_WORK = 180_000
_CHAIN_WORK = 300_000
_SHORTENING_WORK = 60_000  # once there is a match
_ROUNDS = 4
_DIGITS = (2, 3, 5, 8, 13, 21, 34, 55, 89, 144)


def search_many_moments(
    problem: FeasibilityProblem, known: OrderBounds, effort: Effort
) -> OrderBounds:
    """Look for an acyclic match with fewer phases than are known, or the Erlang mixture has."""
    count = len(problem.moments)
    if count not in _MOMENTS or not effort.budget or problem.law is not None:
        return OrderBounds()
    if not problem.series.is_rational:
        return OrderBounds()
    acyclic = replace(problem, family=Family.ADPH if problem.discrete else Family.APH)
    shape = int(min(by_stieltjes_bounds(acyclic, OrderBounds()).refuted, _MOST_PHASES)) + 1
    fewest = int(max(min(known.refuted, _MOST_PHASES) + 1, shape))
    most = int(min(problem.max_order or math.inf, known.phases - 1, _MOST_PHASES))
    if not problem.discrete:
        minor = first_nonpositive_minor(reduced_series(problem.moments, shape))
        if minor and minor.terminates:
            return OrderBounds()  # on the border of that shape, where the Erlang mixture is short
        most = min(most, shape * (count // 2 + 1) - 1)
    elif fewest <= most and (law := lattice_law(problem, most)):
        most = 0 if problem.max_order else law.order - 1  # the later search returns that law
    if fewest > most:
        return OrderBounds()
    if fewest <= (few := min(most, FEW_PHASES)):
        small = search_for_match(problem.at(few), known, effort)
        if small.found:
            return small
    return OrderBounds(found=_in_high_precision(problem, shape, fewest, most, effort))


def _in_high_precision(
    problem: FeasibilityProblem, shape: int, fewest: int, most: int, effort: Effort
) -> Realization | None:
    """Try for a hyper-Erlang law, shorten the Erlang mixture, and climb from the lower bounds."""
    series = list(problem.series.numbers())
    bits, chance = _precision(series), random.Random(effort.seed)
    chain = SeriesChain(int(problem.discrete))

    def new_climb(work: int, stage: str) -> Climb:
        target = [arb(term).mid() for term in series]
        return Climb(target, effort.budget * work, partial(effort.report, stage))

    def match(climb: Climb, proposal: Callable[[], Point | None]) -> Realization | None:
        with suppress(ZeroDivisionError):
            point = proposal()
            if point and len(point) // 2 <= most:
                point = climb.polished(chain, point, len(series), bits // 4)
                return _proved(problem, chain, chain.in_cf1(point), climb.target) if point else None
        return None

    with working_precision(bits):
        climb = new_climb(_MIXTURE_WORK, "looking for a hyper-Erlang law")
        found = _mixture(problem, climb, bits, chance)
        found, work = (
            (found, _SHORTENING_WORK) if found and found.order <= most else (None, _CHAIN_WORK)
        )
        if not found and shape >= _LONG_BRANCH:
            climb = new_climb(_DESCENT_WORK, "shortening the Erlang mixture")
            enough = most if problem.max_order else fewest
            found = match(climb, partial(descended, climb, chain, shape, enough))
            work = work // 2 if found else work
        climb = new_climb(work, "meeting the moments one after another")
        for start in (shape, fewest) * _ROUNDS:
            most = found.order - 1 if found else most
            is_done = found and problem.max_order
            if is_done or climb.is_spent or most < max(fewest, (len(series) + 1) // 2):
                break
            orders = range(start, most + 1)
            if shorter := match(climb, partial(climbed, climb, chain, orders, chance)):
                found = shorter
                climb.allowance = min(climb.allowance, effort.budget * _SHORTENING_WORK)
    return found


def _precision(series: list[fmpq]) -> int:
    """The normal equations lose twice the bits that cancel in a Hankel matrix of the terms."""
    lost, before = 0.0, arb(1)
    with working_precision(200 * len(series)):
        for size in range(1, (len(series) + 1) // 2 + 1):
            minor = arb_mat([series[i : i + size] for i in range(size)]).det()
            cancelled = abs(before * series[2 * size - 2] / minor).log_base(2)
            lost, before = max(lost, float(cancelled)) if cancelled.is_finite() else lost, minor
    return 64 * (2 + int(2 * lost + 16 * len(series)) // 64)


def _mixture(
    problem: FeasibilityProblem, climb: Climb, bits: int, chance: random.Random
) -> Realization | None:
    with suppress(ZeroDivisionError):
        if branches := hyper_erlang(climb, list(problem.series.numbers()), bits, chance):
            weights, shapes, rates = zip(*branches, strict=True)
            if not problem.discrete or max(rates) <= 1:
                pair = parallel_erlangs(to_sympy_all(weights), shapes, to_sympy_all(rates))
                return Realization.of((DPH if problem.discrete else PH)._of(pair), "search")
    return None


def _proved(
    problem: FeasibilityProblem, chain: SeriesChain, point: Point, target: list[arb]
) -> Realization | None:
    near, weights = chain.split(point)
    times = [from_fmpq(midpoint(time)) for time in near]
    if len(times) < len(target):
        form = with_closing_rates(problem.series, times, problem.discrete, _DIGITS)
        return Realization(form, "search", discrete=problem.discrete) if form else None
    for digits in _DIGITS:
        # Short times share a denominator, which keeps the initial vector short; rates would not.
        short = [rounded_rational(time, digits) for time in times]
        rows = chain.entries([arb(time.p) / time.q for time in short], len(target))
        if (entries := _vertex(rows, weights, target)) is None:
            continue
        rates = [1 / time for time in reversed(short)]
        places = [len(rates) - 1 - entry for entry in entries]
        if p := entry_probabilities(problem.series, rates, places):
            kind = DPH if problem.discrete else PH
            first = min(places)
            return Realization.of(kind.cf1(p[first:], rates[first:]), "search", form="cf1")
    return None


def _vertex(rows: list[list[arb]], weights: list[arb], target: list[arb]) -> list[int] | None:
    """Mend the weights of the rows, and leave as many as there are terms (Carathéodory)."""
    scaled = arb_mat([[p * term for term in row] for p, row in zip(weights, rows, strict=True)])
    errors = column(target) - scaled.transpose() * column([1] * len(rows))
    changes = scaled * (scaled.transpose() * scaled).solve(errors, algorithm="approx")
    mended = [(p * (1 + d)).mid() for p, d in zip(weights, changes.entries(), strict=True)]
    if not min(mended) > 0:
        return None
    basis = list(range(len(target)))
    for new in range(len(target), len(rows)):
        matrix = arb_mat([rows[k] for k in basis]).transpose()
        shares = [*matrix.solve(column(rows[new]), algorithm="approx").entries(), arb(-1)]
        shares_of = dict(zip([*basis, new], shares, strict=True))
        step, gone = min(((mended[k] / -s).mid(), k) for k, s in shares_of.items() if s < 0)
        for k, share in shares_of.items():
            mended[k] = (mended[k] + step * share).mid()
        basis = [k for k in shares_of if k != gone]
    return basis
