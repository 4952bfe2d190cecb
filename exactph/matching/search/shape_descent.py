"""Shorten the Erlang mixture: lower its shapes, and remove phases, while all terms stay met."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from flint import acb_mat, arb, arb_mat

from exactph.matching.search.gamma_mixture import GammaMixture
from exactph.matching.search.moment_climb import Climb, Operator, Point, column, dot
from exactph.matching.search.series_chain import SeriesChain, narrowed

_MOST_PHASES = 250
_PUSHES = 20  # steps on the front weight between two tries to remove phases
_STALLS = 2
_TRACE = 1e-30  # stands for a weight of 0, as the climb needs positive ones


@dataclass(frozen=True)
class PricedMixture:
    """A gamma mixture with one more term: the sum of a shape + b / shape over its branches."""

    whole: frozenset[int]  # the branches whose shapes are held
    prices: list[tuple[int, int]]

    def units(self, point: Point) -> list[arb]:
        return GammaMixture(self.whole).units(point)

    def terms(self, point: Point, count: int) -> list[arb]:
        costs = (a / s + b * s for (a, b), s in zip(self.prices, point[2::3], strict=True))
        return [*GammaMixture().terms(point, count - 1), sum(costs, arb(0))]

    def derivatives(
        self, point: Point, count: int
    ) -> tuple[arb_mat, Callable[[list[arb]], Operator]]:
        slopes, hessian = GammaMixture(self.whole).derivatives(point, count - 1)
        rows, bends = [[*row, arb(0)] for row in slopes.tolist()], arb_mat(len(point), len(point))
        units = self.units(point)
        for i, (a, b) in zip(range(2, len(point), 3), self.prices, strict=True):
            rows[i][-1] = units[i] * (b * point[i] - a / point[i])
            bends[i, i] = 2 * a * units[i] ** 2 / point[i]

        def with_cost(y: list[arb]) -> Operator:
            rest = hessian(y[:-1])
            return lambda vector: rest(vector) + bends * vector * y[-1]

        return arb_mat(rows), with_cost


@dataclass(frozen=True)
class FrontWeight:
    """A chain with one more term: the weight of its first phase, which can go once that is 0."""

    chain: SeriesChain

    def units(self, point: Point) -> list[arb]:
        return self.chain.units(point)

    def terms(self, point: Point, count: int) -> list[arb]:
        return [*self.chain.terms(point, count - 1), point[-1]]

    def derivatives(
        self, point: Point, count: int
    ) -> tuple[arb_mat, Callable[[list[arb]], Operator]]:
        slopes, hessian = self.chain.derivatives(point, count - 1)
        rows = [[*row, arb(0)] for row in slopes.tolist()]
        rows[-1][-1] = point[-1]
        return arb_mat(rows), lambda y: hessian(y[:-1])


def _gauss_mixture(target: list[arb], shape: int) -> Point:
    """Return branches of one shape that meet the terms: Gauss's rule for the law of their times."""
    m = [term / math.comb(shape + k - 1, k) for k, term in enumerate(target)]
    size = len(m) // 2 + 1

    def hankel(start: int, size: int) -> arb_mat:
        return arb_mat([m[start + i : start + i + size] for i in range(size)])

    def least(k: int) -> arb:
        border = column(m[k - k // 2 : k])
        return dot(border, hankel(k % 2, k // 2).solve(border, algorithm="approx"))

    for k in range(len(m), 2 * size):
        m.append(least(k) + (m[k - 1] - least(k - 1)) * m[k - 1] / m[k - 2] / 4)
    pencil = acb_mat(hankel(0, size).solve(hankel(1, size), algorithm="approx"))
    times = [root.real.mid() for root in pencil.eig(algorithm="approx")]
    powers = arb_mat([[time**k for time in times] for k in range(size)])
    weights = powers.solve(column(m[:size]), algorithm="approx").entries()
    branches = zip(weights, times, strict=True)
    return [x.mid() for weight, time in branches for x in (weight, shape * time, arb(1) / shape)]


def _lowered(climb: Climb, point: Point) -> Point | None:
    """Lower the sum of the shapes as real numbers, and then make them whole one by one."""
    held, branches = len(climb.target), range(len(point) // 3)
    whole: frozenset[int] = frozenset()
    # The cost of a branch is least at shape 1.
    model = PricedMixture(whole, [(1, 1) for _ in branches])
    point, _ = climb.to_goal(model, point, arb(2 * len(branches)), climb.allowance / 10)
    for j in sorted(branches, key=lambda j: point[3 * j + 2]):
        model = PricedMixture(whole, [(0, int(k == j)) for k in branches])
        nearest = max(1, math.ceil(float(1 / point[3 * j + 2]) - 0.1))
        for phases in (nearest, nearest - 1 or 3, nearest + 1):
            trial, is_met = climb.to_goal(model, point, arb(1) / phases, climb.allowance / 25)
            if is_met:
                break
        else:
            return None
        point, whole = trial, whole | {j}
        point[3 * j + 2] = (arb(1) / phases).mid()
    return climb.polished(GammaMixture(whole), point, held, 40)


def descended(climb: Climb, chain: SeriesChain, shape: int, enough: int) -> Point | None:
    """Return a chain that meets all terms, and shorten it until it has just `enough` phases."""
    if not min(mixture := _gauss_mixture(climb.target, shape)) > 0:
        return None
    mixture = _lowered(climb, mixture) or mixture
    shapes = [round(float(1 / spread)) for spread in mixture[2::3]]
    times = [mean / count for mean, count in zip(mixture[1::3], shapes, strict=True)]
    if not min(times) > chain.floor or sum(shapes) > _MOST_PHASES:
        return None
    point = chain.of_branches(list(zip(mixture[::3], shapes, times, strict=True)))
    point = [x if x > 0 else arb(_TRACE) for x in point]
    shortest = point = narrowed(climb, chain, point, len(climb.target))
    stalls = 0
    while stalls < _STALLS and len(point) // 2 > enough and not climb.is_spent:
        point, _ = climb.to_goal(FrontWeight(chain), point, arb(0), climb.allowance, _PUSHES)
        point = narrowed(climb, chain, chain.in_cf1(point), len(climb.target))
        shortest, stalls = (point, 0) if len(point) < len(shortest) else (shortest, stalls + 1)
    return shortest
