"""Matches with cycles: a transform that has the moments, and a Markovian representation of it."""

import math
import random
from dataclasses import replace

from flint import fmpq

from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.decimals import round_rational
from exactph.effort import Effort
from exactph.matching.search.closing_rates import closing_transform
from exactph.realization.realize import HIGHEST_CYCLIC_ORDER, search_with_cycles
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

_ORDERS = 4
_COMPLETIONS = 12
_SHARE = 1 / 12  # of the starts that a forced transform gets, for each completion


def cycles_at_lowest_orders(
    problem: FeasibilityProblem, known: OrderBounds, effort: Effort
) -> OrderBounds:
    """Try the transform that the moments determine, then the first order that they leave free."""
    if not _applies(problem, effort):
        return OrderBounds()
    approximant = problem.approximant
    if approximant.is_complete and known.refuted < approximant.function.order < known.phases:
        bounds = search_with_cycles(approximant.function, problem.discrete, effort.part(0, 2))
        if bounds.found:
            return bounds
    return _by_completions(problem, known, effort.part(1, 2), slice(1))


def cycles_at_higher_orders(
    problem: FeasibilityProblem, known: OrderBounds, effort: Effort
) -> OrderBounds:
    if not _applies(problem, effort):
        return OrderBounds()
    return _by_completions(problem, known, effort, slice(1, _ORDERS))


def _by_completions(
    problem: FeasibilityProblem, known: OrderBounds, effort: Effort, among_free: slice
) -> OrderBounds:
    """Draw the rates that an order has to spare, and let the moments close the others."""
    count, mean = len(problem.moments), problem.series.numbers()[1]
    most = min(problem.max_order or math.inf, known.phases - 1, HIGHEST_CYCLIC_ORDER, count + 1)
    free = range((count + 3) // 2, HIGHEST_CYCLIC_ORDER + 1)[among_free]
    orders = [order for order in free if known.refuted < order <= most and mean > 0]
    share = replace(effort, budget=_SHARE, progress=None)
    for done, order in enumerate(orders):
        effort.report(f"trying {order} phases with cycles", done / len(orders))
        draw = random.Random(f"{effort.seed} {order}")
        for _ in range(math.ceil(_COMPLETIONS * effort.budget)):
            scale = mean * fmpq(*math.exp(draw.uniform(-3, 0.5)).as_integer_ratio())
            times = [_time(scale, problem.discrete, draw) for _ in range(2 * order - 1 - count)]
            if parts := closing_transform(problem.series, times, order):
                common = parts[0].gcd(parts[1])
                function = RationalFunction.from_flint(*(part // common for part in parts))
                if (bounds := search_with_cycles(function, problem.discrete, share)).found:
                    return bounds
    return OrderBounds()


def _applies(problem: FeasibilityProblem, effort: Effort) -> bool:
    return bool(effort.budget) and not problem.family.acyclic and problem.series.is_rational


def _time(scale: fmpq, discrete: bool, draw: random.Random) -> fmpq:
    """In discrete time an eigenvalue of a chain is at least -1, so a time is at least 1/2."""
    time = scale * fmpq(draw.randint(50, 150), 100) + fmpq(3, 4) * discrete
    return round_rational(time, 3).as_rational()
