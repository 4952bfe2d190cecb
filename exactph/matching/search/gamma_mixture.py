"""Recognise a hyper-Erlang law, which lies on or next to a border of the acyclic laws.

As a mixture of gamma laws meets more terms than that law has parameters, its spare branches fade or
coincide. The shapes of the others come out whole, and then their rates rational.
"""

import random
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import comb

from flint import arb, arb_mat, fmpq, fmpq_mat

from exactph.arithmetic.numbers.balls import midpoint
from exactph.limits import PHASES
from exactph.matching.search.moment_climb import Climb, Operator, Point, dot

Branch = tuple[fmpq, int, fmpq]  # weight, shape and rate

_SPARE = 2  # parameters beyond the terms that are held


@dataclass(frozen=True)
class GammaMixture:
    """A point holds the weight, the mean and the inverse shape of each branch in turn."""

    whole: Container[int] = ()  # the branches whose shapes are held

    def _units(self, branch: int) -> tuple[float, float, float]:
        return 1, 0.125, 0 if branch in self.whole else 0.5

    def units(self, point: Point) -> list[arb]:
        return [arb(unit) for branch in range(len(point) // 3) for unit in self._units(branch)]

    def terms(self, point: Point, count: int) -> list[arb]:
        branches = (_terms(point[i : i + 3], count) for i in range(0, len(point), 3))
        return [sum(terms[1:], terms[0]) for terms in zip(*branches, strict=True)]

    def derivatives(
        self, point: Point, count: int
    ) -> tuple[arb_mat, Callable[[list[arb]], Operator]]:
        slopes, bends = [], []
        for i in range(0, len(point), 3):
            u, v, w = self._units(i // 3)
            first, second, s, squares = [], [], arb(0), arb(0)
            for k, term in enumerate(_terms(point[i : i + 3], count)):
                by_mean, by_shape = term * (k * v), term * s * w
                first.append([term * u, by_mean, by_shape])
                twice = [by_mean * ((k - 1) * v), term * (s * s - squares) * (w * w)]
                second.append([by_mean * u, by_shape * u, by_shape * (k * v), *twice])
                share = 1 - 1 / (1 + k * point[i + 2])
                s, squares = s + share, squares + share * share
            slopes += arb_mat(first).transpose().tolist()
            bends.append(arb_mat(second))

        def hessian(y: list[arb]) -> Operator:
            matrix = arb_mat(len(point), len(point))
            for branch, bend in enumerate(bends):
                places = ((0, 1), (0, 2), (1, 2), (1, 1), (2, 2))
                for (i, j), value in zip(places, (arb_mat([y]) * bend).entries(), strict=True):
                    row, place = 3 * branch + i, 3 * branch + j
                    matrix[row, place] = matrix[place, row] = value.mid()
            return lambda vector: matrix * vector

        return arb_mat(slopes), hessian


def _terms(branch: Point, count: int) -> list[arb]:
    weight, mean, spread = branch
    terms = [weight]
    for k in range(1, count):
        terms.append(terms[-1] * mean * (1 + (k - 1) * spread) / k)
    return terms


def hyper_erlang(
    climb: Climb, series: list[fmpq], bits: int, chance: random.Random
) -> list[Branch] | None:
    """Climb with branches to spare, until some of them are a law with exactly this series."""
    point: Point | None = [arb(1), climb.target[1], arb(1)]
    held = 2
    tried: set[tuple[int, ...]] = set()
    while point and held < len(series) and not climb.is_spent:
        is_met = False
        if held + _SPARE <= len(point):
            point, is_met = climb.to_next_term(GammaMixture(), point, held)
            for fewer in _merged(point):
                shapes = _whole_shapes(fewer)
                if shapes and 2 * len(shapes) < held and (key := (held // 3, *shapes)) not in tried:
                    tried.add(key)
                    if found := _with_shapes(climb, fewer, shapes, series, bits):
                        return found
        if is_met:
            held += 1
        else:
            point = _with_branch(climb, point, held, chance) if len(point) < 3 * held else None
    return None


def _with_branch(climb: Climb, point: Point, held: int, chance: random.Random) -> Point | None:
    """Add a branch so light that the others can make up for it, where it frees the next term."""
    model, means, wider = GammaMixture(), point[1::3], []
    tangent = climb.tangent(model, point, held)
    for mean in [*means, min(means) / 3, max(means) * 1.5]:
        branch = (mean * chance.uniform(0.6, 1.4)).mid(), arb(2 ** -chance.uniform(1, 5))
        step, _ = tangent.correction(_terms([arb(1), *branch], held + 1))
        weight = 0.03 / dot(step, step).sqrt()
        if trial := climb.polished(model, [*point, weight.mid(), *branch], held, 12):
            wider.append(trial)
    return climb.aptest(model, wider, held) if wider else None


def _merged(point: Point) -> Iterator[Point]:
    """Yield the mixture, and what is left as the least distinct two branches merge in turn."""

    def distinction(pair: tuple[int, int]) -> arb:
        (p, mean, spread), (q, other, its) = (branches[k] for k in pair)
        distance = (mean / other).log() ** 2 / (spread + its) + (spread / its).log() ** 2
        return (distance * p * q / (p + q)).mid()

    branches = [point[i : i + 3] for i in range(0, len(point), 3)]
    while len(branches) > 1:
        yield [x for branch in branches for x in branch]
        i, j = min(combinations(range(len(branches)), 2), key=distinction)
        (q, *second), (p, *first) = branches.pop(j), branches[i]
        branches[i] = [
            p + q,
            *((p * a + q * b) / (p + q) for a, b in zip(first, second, strict=True)),
        ]


def _whole_shapes(point: Point) -> list[int] | None:
    shapes = [float(1 / spread) for spread in point[2::3]]
    is_whole = all(
        0.5 < shape < PHASES.most and abs(shape - round(shape)) < 0.3 for shape in shapes
    )
    return [round(shape) for shape in shapes] if is_whole else None


def _with_shapes(
    climb: Climb, near: Point, shapes: list[int], series: list[fmpq], bits: int
) -> list[Branch] | None:
    """Solve for the rates at these shapes, and check them in rationals."""
    point = [x.mid() for x in near]
    point[2::3] = [(arb(1) / shape).mid() for shape in shapes]
    model = GammaMixture(range(len(shapes)))
    if (exact := climb.polished(model, point, 2 * len(shapes), bits // 3)) is None:
        return None
    rates = [_simplest(k / mean, bits // 5) for k, mean in zip(shapes, exact[1::3], strict=True)]
    rows = [
        [comb(shape + k - 1, k) / rate**k for shape, rate in zip(shapes, rates, strict=True)]
        for k in range(len(series))
    ]
    if len(set(zip(shapes, rates, strict=True))) < len(shapes):
        return None
    weights = fmpq_mat(rows[: len(rates)]).solve(fmpq_mat(len(rates), 1, series[: len(rates)]))
    if (fmpq_mat(rows) * weights).entries() != series or min(weights.entries()) <= 0:
        return None
    return list(zip(weights.entries(), shapes, rates, strict=True))


def _simplest(value: arb, bits: int) -> fmpq:
    """Return the nearest rational whose smaller part has at most this many bits."""
    if value < 1:
        return 1 / _simplest(1 / value, bits)
    exact = midpoint(value)
    near = Fraction(int(exact.p), int(exact.q)).limit_denominator(2**bits)
    return fmpq(near.numerator, near.denominator)
