"""Phases in series as a model for the climb, with phases added where it stops."""

import itertools
import random
from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, arb_mat, arb_poly

from exactph.matching.search.moment_climb import Climb, Operator, Point

_PLACES = 4
_EXCHANGES = 2
_AT_ONCE = 16
_TIME_UNIT = 0.125  # the terms are linear in the weights, so these may move further


def padded(polynomial: arb_poly, count: int) -> list[arb]:
    terms: list[arb] = polynomial.coeffs()[:count]
    return terms + [arb(0)] * (count - len(terms))


@dataclass(frozen=True)
class SeriesChain:
    """A point holds the mean times less `floor`, the last phase first, and then their weights."""

    floor: int

    def split(self, point: Point) -> tuple[list[arb], list[arb]]:
        order = len(point) // 2
        return [x + self.floor for x in point[:order]], point[order:]

    def units(self, point: Point) -> list[arb]:
        return [arb(_TIME_UNIT)] * (len(point) // 2) + [arb(1)] * (len(point) // 2)

    def terms(self, point: Point, count: int) -> list[arb]:
        times, weights = self.split(point)
        terms = [arb(0)] * count
        for time, weight in zip(times[::-1], weights[::-1], strict=True):
            term = terms[0] = terms[0] + weight
            for k in range(1, count):
                term = terms[k] = terms[k] + time * term
        return terms

    def entries(self, times: list[arb], count: int) -> list[list[arb]]:
        """Return the terms from each phase."""
        rows = [[arb(1)] + [arb(0)] * (count - 1)]
        for time in times:
            rows.append(_delayed(rows[-1], time))
        return rows[1:]

    def derivatives(
        self, point: Point, count: int
    ) -> tuple[arb_mat, Callable[[list[arb]], Operator]]:
        times, weights = self.split(point)
        order, zero = len(times), arb(0)
        units = [x * _TIME_UNIT for x in point[:order]]
        rows = zip(weights, self.entries(times, count), strict=True)
        by_weight = [[p * term for term in row] for p, row in rows]
        by_time, through = [], [zero] * count
        for place in reversed(range(order)):
            through = [a + b for a, b in zip(through, by_weight[place], strict=True)]
            delayed = _delayed(through[:-1], times[place])
            by_time.append([zero, *(units[place] * term for term in delayed)])
        slopes = arb_mat(by_time[::-1] + by_weight).mid()

        def hessian(y: list[arb]) -> Operator:
            # By a time that it passes, a slope is multiplied by x / (1 - time x).
            adjoints = [
                [*(x * term for term in _delayed(y[:0:-1], time)[::-1]), zero]
                for x, time in zip(units, times, strict=True)
            ]
            products = (slopes * arb_mat(adjoints).mid().transpose()).mid().tolist()
            lower = arb_mat(
                [
                    row[: i % order + 1] + [zero] * (order - 1 - i % order)
                    for i, row in enumerate(products)
                ]
            )
            upper = lower.transpose()

            def times_vector(vector: arb_mat) -> arb_mat:
                above = arb_mat(2 * order, 1, (upper * vector).entries() + [zero] * order)
                return lower * arb_mat(order, 1, vector.entries()[:order]) + above

            return times_vector

        return slopes, hessian

    def in_cf1(self, point: Point) -> Point:
        """Sort the phases by swaps that keep the law (Cumani)."""
        order = len(point) // 2
        x, p = point[:order], point[order:]
        for start in range(1, order):
            for i in range(start, 0, -1):
                if not x[i] < x[i - 1]:
                    break
                stays = p[i - 1] * (x[i] + self.floor) / (x[i - 1] + self.floor)
                p[i - 1], p[i] = stays.mid(), (p[i] + p[i - 1] - stays).mid()
                x[i - 1], x[i] = x[i], x[i - 1]
        return x + p

    def of_branches(self, branches: list[tuple[arb, int, arb]]) -> Point:
        """Return the CF1 of Erlang branches, given by weight, shape and mean time of a phase."""
        chains = []
        for j, (weight, shape, _) in enumerate(branches):
            turned = branches[j:] + branches[:j]
            x = [(time - self.floor).mid() for _, count, time in turned for _ in range(count)]
            chains.append(self.in_cf1(x + [weight * (i == shape - 1) for i in range(len(x))]))
        weights = zip(*(self.split(chain)[1] for chain in chains), strict=True)
        return sorted(x) + [sum(shares, arb(0)).mid() for shares in weights]

    def with_phase(self, point: Point, excess: arb) -> Point:
        """Add a phase whose pole cancels. If it is not the slowest, all weights stay positive."""
        order = len(point) // 2
        return self.in_cf1([*point[:order], excess.mid(), *point[order:], arb(0)])

    def without_phase(self, point: Point, place: int) -> Point:
        """Swap a phase to the front of the chain, and drop its weight, which is 0 if it cancels."""
        times, p = self.split(point)
        for i in range(place + 1, len(times)):
            stays = p[i - 1] * times[i] / times[place]
            p[i - 1], p[i] = stays.mid(), (p[i] + p[i - 1] - stays).mid()
        return point[:place] + point[place + 1 : len(times)] + p[:-1]


def _delayed(terms: list[arb], time: arb) -> list[arb]:
    """Divide a series by 1 - time x."""
    last = arb(0)
    return [last := term + time * last for term in terms]


def climbed(climb: Climb, chain: SeriesChain, orders: range, chance: random.Random) -> Point | None:
    """Meet all terms with one of these orders, if the work allows."""
    order = orders[0]
    scale = 2 * (climb.target[1] + chain.floor) / order
    point = sorted((scale * chance.uniform(0.3, 1.7)).mid() for _ in range(order))
    point += [(arb(1) / order).mid()] * order
    for held in range(1, len(climb.target)):
        for attempt in itertools.count():
            if len(point) > held + 1:
                reached, is_met = climb.to_next_term(chain, point, held)
                if reached is point and not is_met and attempt > _EXCHANGES:
                    return None  # no step succeeds from here, and more phases do not change that
                point = chain.in_cf1(reached)
                if is_met:
                    break
                if attempt < _EXCHANGES:
                    point = narrowed(climb, chain, point, held)
            if climb.is_spent or len(point) // 2 >= orders[-1] + _EXCHANGES:
                return None
            point = _widened(climb, chain, point, held, chance)
    point = narrowed(climb, chain, point, len(climb.target))
    return point if len(point) // 2 <= orders[-1] else None


def narrowed(climb: Climb, chain: SeriesChain, point: Point, held: int) -> Point:
    """Remove the phases that the first terms can do without, several at once while that works."""

    def shorter(point: Point) -> list[Point]:
        """List the chains of one phase less, those that lose the least weight first."""
        order = len(point) // 2
        total = sum(point[order:])
        trials = (chain.without_phase(point, place) for place in range(order))
        proper = (fewer for fewer in trials if min(fewer) > 0)
        return sorted(proper, key=lambda fewer: arb(abs(sum(fewer[order - 1 :]) - total)).mid())

    count = 1
    while count := min(count, (len(point) - held - 1) // 2, _AT_ONCE):
        trials = shorter(point)[:3]
        for _ in range(count - 1):
            trials = shorter(trials[0])[:1]
        found = (climb.polished(chain, fewer, held, 20) for fewer in trials)
        if narrower := next(filter(None, found), None):
            point, count = chain.in_cf1(narrower), 2 * count
        else:
            count //= 2
    return point


def _widened(
    climb: Climb, chain: SeriesChain, point: Point, held: int, chance: random.Random
) -> Point:
    """Add the phase, of a few, that frees the next term most."""
    times = point[: len(point) // 2]
    places = {int((k + chance.random()) * len(times) / _PLACES) for k in range(_PLACES)}
    added = [times[k] * chance.uniform(0.7, 0.98) for k in sorted(places)]
    added += [(a * b).sqrt() for a, b in itertools.pairwise([times[0] / 9, *times]) if b > 3 * a]
    return climb.aptest(chain, [chain.with_phase(point, time) for time in added], held)
