"""Meet the moments one after another, in floats of any precision. Nothing here is a proof.

The positive parameters x that have the first k terms of a series form a manifold. On it, Newton's
method in a trust region lowers Karmarkar's potential, q log|error of the next term| - sum log x.
That either meets the next term well inside the bounds, or stops at a local extreme of it. Lengths
are relative changes of the parameters, so the conditioning of the moments costs only precision.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Protocol

from flint import arb, arb_mat

_STEPS = 150
_CORRECTIONS = 12
_CONJUGATE_STEPS = 12
# q for each parameter, raised as the descent slows. Above 1, the barrier cannot hold it back.
_PULLS = (0.25, 1, 4)
_SLOW = 0.5  # a gain in the potential

Point = list[arb]
Operator = Callable[[arb_mat], arb_mat]


class Model(Protocol):
    """The first terms of a series, as a function of positive parameters."""

    def units(self, point: Point) -> list[arb]:
        """Return the relative change of each parameter that counts as a step of length 1."""

    def terms(self, point: Point, count: int) -> list[arb]: ...

    def derivatives(
        self, point: Point, count: int
    ) -> tuple[arb_mat, Callable[[list[arb]], Operator]]:
        """Return a row of slopes for each parameter, and the Hessian of any sum of the terms."""


def column(values: Sequence[arb | int]) -> arb_mat:
    return arb_mat(len(values), 1, values)


def dot(left: arb_mat, right: arb_mat) -> arb:
    return (left.transpose() * right)[0, 0].mid()


def moved(model: Model, point: Point, step: arb_mat) -> Point:
    changes = zip(point, model.units(point), step.entries(), strict=True)
    return [(x + x * unit * change).mid() for x, unit, change in changes]


class Tangent:
    """The tangent space of the manifold on which the first `held` terms are met."""

    def __init__(self, model: Model, point: Point, held: int) -> None:
        slopes, self.hessian = model.derivatives(point, held + 1)
        rows = slopes.mid().transpose().tolist()
        self._rows = arb_mat(rows[:held])
        self._columns = self._rows.transpose()
        gram = self._rows * self._columns
        self._inverse = gram.solve(gram**0, algorithm="approx")
        self.weights = self.multipliers(column(rows[held]))
        self.gradient = (column(rows[held]) - self._columns * self.weights).mid()

    def multipliers(self, vector: arb_mat) -> arb_mat:
        return (self._inverse * (self._rows * vector)).mid()

    def projected(self, vector: arb_mat) -> arb_mat:
        return (vector - self._columns * self.multipliers(vector)).mid()

    def correction(self, errors: list[arb]) -> tuple[arb_mat, arb]:
        """Return the shortest step to the manifold, and the error of the next term after it."""
        held = column(errors[:-1])
        step = -(self._columns * (self._inverse * held)).mid()
        return step, (errors[-1] - dot(self.weights, held)).mid()


@dataclass
class Climb:
    """A series to be met, and a count of the work spent on it."""

    target: list[arb]
    allowance: float
    report: Callable[[float], None]
    work: int = 0

    @property
    def is_spent(self) -> bool:
        return self.work > self.allowance

    def errors(self, model: Model, point: Point, count: int) -> list[arb]:
        return [a - b for a, b in zip(model.terms(point, count), self.target, strict=False)]

    def tangent(self, model: Model, point: Point, held: int) -> Tangent:
        self.report(self.work / self.allowance)
        self.work += (len(point) + 40) ** 2 * (held + 10) // 1000
        return Tangent(model, point, held)

    def to_next_term(
        self, model: Model, point: Point, held: int, steps: int = _STEPS
    ) -> tuple[Point, bool]:
        """Keep the first `held` terms, and tell whether the next one was met too."""
        radius, pulls = arb(1), [pull * len(point) for pull in _PULLS]
        units = column(model.units(point))
        barrier = [unit * unit for unit in units.entries()]
        for _ in range(steps):
            if self.is_spent or not pulls:
                break
            tangent, pull = self.tangent(model, point, held), pulls[0]
            back, error = tangent.correction(self.errors(model, point, held + 1))
            if error == 0:
                return point, True
            weights = tangent.multipliers(units) - tangent.weights * (pull / error)
            hessian = tangent.hessian([*weights.mid().entries(), (pull / error).mid()])
            descent = (tangent.projected(units) - tangent.gradient * (pull / error)).mid()
            path = _conjugate_path(tangent, hessian, barrier, descent, radius)
            while radius > 1e-4:
                step = _within(path, radius)
                share = -dot(tangent.gradient, step) / error
                arrives = share > 0.9
                step = step * (1 / share) if arrives else step
                trial = self._corrected(model, point, held, tangent, step + back, arrives)
                if trial and arrives:
                    return trial[0], True
                if trial:
                    gain = sum((new / old).log() for new, old in zip(trial[0], point, strict=True))
                    gain -= pull * abs(trial[1] / error).log()
                    if gain > dot(descent, step) / 8:
                        point = trial[0]
                        if gain < _SLOW and (dot(step, step) < radius**2 / 2 or gain < _SLOW / 8):
                            pulls.pop(0)
                        radius = min(radius * (2 if trial[2] < 7 else 1), arb(4))
                        break
                radius = (min(radius, dot(step, step).sqrt()) / 2).mid()
            else:
                break
        return point, False

    def to_goal(
        self, model: Model, point: Point, goal: arb, work: float, steps: int = _STEPS
    ) -> tuple[Point, bool]:
        """Keep all terms, and move the one that the model adds to them towards a goal."""
        longer = replace(self, target=[*self.target, goal], allowance=self.work + work)
        longer.report = lambda _: self.report(min(1, longer.work / self.allowance))
        result = longer.to_next_term(model, point, len(self.target), steps)
        self.work = longer.work
        return result

    def _corrected(
        self, model: Model, point: Point, held: int, tangent: Tangent, step: arb_mat, arrives: bool
    ) -> tuple[Point, arb, int] | None:
        """Return to the manifold by Broyden's method. Give the next error, and the rounds taken."""
        length, steepness = dot(step, step), dot(tangent.gradient, tangent.gradient)
        changes: list[tuple[arb_mat, arb]] = []
        for rounds in range(_CORRECTIONS):
            trial = moved(model, point, step)
            if not min(trial) > 0:
                break
            self.work += 1 + len(point) // 16
            change, error = tangent.correction(self.errors(model, trial, held + 1))
            if arrives:
                change -= tangent.gradient * (error / steepness)
            if dot(change, change) < min(length, arb(1)) * 1e-7:
                return trial, error, rounds
            for (before, square), (after, _) in pairwise(changes):
                change += after * (dot(before, change) / square)
            if changes:
                change *= 1 / (1 - dot(changes[-1][0], change) / changes[-1][1])
            step, size = (step + change).mid(), dot(change, change)
            if not size < 4 * length / 2**rounds:
                break
            changes.append((change.mid(), size))
        return None

    def aptest(self, model: Model, points: list[Point], held: int) -> Point:
        """Return the point from which the next term is most nearly one step away.

        A far shorter step would meet it by a part too light to serve the terms after it.
        """

        def oddness(point: Point) -> arb:
            tangent = self.tangent(model, point, held)
            _, error = tangent.correction(self.errors(model, point, held + 1))
            return abs((error**2 / dot(tangent.gradient, tangent.gradient)).log()).mid()

        return min(points, key=oddness)

    def polished(self, model: Model, point: Point, count: int, bits: int) -> Point | None:
        """Meet `count` terms by Newton's method, until the steps are below 2^-bits."""
        for _ in range(12):
            tangent = self.tangent(model, point, count)
            step, _ = tangent.correction([*self.errors(model, point, count), arb(0)])
            point = moved(model, point, step)
            if not min(point) > 0:
                break
            if dot(step, step) < arb(4) ** -bits:
                return point
        return None


def _conjugate_path(
    tangent: Tangent, hessian: Operator, barrier: list[arb], descent: arb_mat, radius: arb
) -> list[arb_mat]:
    """Return Steihaug's path of conjugate gradients, to the Newton step or beyond the radius."""
    path, residual, direction = [descent * 0], descent, descent
    first = square = dot(descent, descent)
    for _ in range(_CONJUGATE_STEPS):
        image = tangent.projected(hessian(direction) + _scaled(direction, barrier))
        curvature = dot(direction, image)
        if not curvature > 0:
            return [*path, path[-1] + direction * (2 * radius / dot(direction, direction).sqrt())]
        path.append((path[-1] + direction * (square / curvature)).mid())
        residual = (residual - image * (square / curvature)).mid()
        before, square = square, dot(residual, residual)
        if dot(path[-1], path[-1]) > radius**2 or square < min(first, arb(1)) / 400:
            break
        direction = (residual + direction * (square / before)).mid()
    return path


def _scaled(vector: arb_mat, factors: list[arb]) -> arb_mat:
    return column([a * b for a, b in zip(vector.entries(), factors, strict=True)])


def _within(path: list[arb_mat], radius: arb) -> arb_mat:
    for start, end in pairwise(path):
        if dot(end, end) > radius**2:
            leg = end - start
            a, b, c = dot(leg, leg), dot(start, leg), dot(start, start) - radius**2
            return (start + leg * (((b * b - a * c).sqrt() - b) / a)).mid()
    return path[-1]
