"""Branch and bound over the times of the phases, for one order. Floats propose the tree."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from itertools import repeat
from typing import NamedTuple

from flint import fmpq

from exactph.matching.least_order.checker import MOST_INTERVALS, Branch, Leaf
from exactph.matching.least_order.separation import Intervals, Relaxation, Separator

# The tree grows in rounds of tasks. The rounds are the same with and without an executor.
_TASKS = 8
_CASES_IN_A_TASK = 24
_CORE = 0.4  # a case is halved if this share of it, round its centre, can be ruled out
_NARROWEST = 1e-7
_SLOWEST = 1e9

# A split is a phase and a time; a leaf is a form. A node's key is its path from the root.
Nodes = dict[str, tuple[int, float] | list[float]]


class Case(NamedTuple):
    """The fastest and the slowest times lie in intervals, and the others between two bounds."""

    path: str
    fastest: Intervals
    threshold: float
    ceiling: float = math.inf
    slowest: Intervals = ()

    @property
    def intervals(self) -> Intervals:
        return (*self.fastest, *self.slowest)

    def halves(self, phase: int, time: float, order: int) -> tuple["Case", "Case"]:
        """The times are sorted, so a bound on one holds for its neighbours on that side."""
        below, above = self._replace(path=self.path + "0"), self._replace(path=self.path + "1")
        rest = (self.threshold, self.ceiling)
        if phase <= min(len(self.fastest), order - len(self.slowest) - 1):
            bounded = (*self.fastest, (self.threshold, time))[: max(len(self.fastest), phase + 1)]
            below = below._replace(fastest=bounded)
            above = above._replace(threshold=max(self.threshold, time))
        else:
            below = below._replace(ceiling=min(self.ceiling, time))
            above = above._replace(
                slowest=(rest, *self.slowest)[phase >= order - len(self.slowest) :]
            )
        return below._cut(order, range(phase + 1), 0, time), above._cut(
            order, range(phase, order), time, math.inf
        )

    def _cut(self, order: int, phases: range, low: float, high: float) -> "Case":
        fastest, slowest = (
            tuple(
                (max(a, low), min(b, high)) if i in phases else (a, b)
                for i, (a, b) in enumerate(intervals, first)
            )
            for intervals, first in ((self.fastest, 0), (self.slowest, order - len(self.slowest)))
        )
        return self._replace(fastest=fastest, slowest=slowest)

    def core(self, share: float) -> "Case":
        """Keep a share of each interval, round its centre."""
        fastest, slowest = (
            tuple(((a + b - share * (b - a)) / 2, (a + b + share * (b - a)) / 2) for a, b in each)
            for each in (self.fastest, self.slowest)
        )
        threshold = max([self.threshold, *(low for low, _ in fastest)])
        ceiling = min([self.ceiling, *(high for _, high in slowest)])
        return Case(self.path, fastest, threshold, max(ceiling, threshold), slowest)

    def corner(self, is_high: Sequence[bool]) -> "Case":
        """Keep one end of each interval."""
        points = tuple((ends[k], ends[k]) for ends, k in zip(self.intervals, is_high, strict=True))
        count = len(self.fastest)
        return self._replace(fastest=points[:count], slowest=points[count:])


class Growth(NamedTuple):
    """New nodes, the cases that stay open, and the work.

    `open` is None if a case is hopeless: it is then the first of those that are `left`.
    """

    nodes: Nodes
    open: list[Case] | None
    work: float
    left: tuple[Case, ...] = ()


def rounds(
    relaxation: Relaxation, start: float | list[Case], executor: Executor | None
) -> Iterator[Growth]:
    """Yield the tree after each round, until no case is open or one is hopeless.

    It grows from some cases, or from the root with this least time.
    """
    nodes, work = Nodes(), 0.0
    cases = start if isinstance(start, list) else [Case("", (), start)]
    while cases:
        tasks, cases = cases[-_TASKS:], cases[:-_TASKS]
        grown = list(
            (executor.map if executor else map)(grow, repeat(relaxation, len(tasks)), tasks)
        )
        for part in grown:
            nodes, cases, work = nodes | part.nodes, cases + (part.open or []), work + part.work
        if left := [case for part in grown for case in part.left]:
            yield Growth(nodes, None, work, (*left, *cases))
            return
        yield Growth(nodes, cases, work)


def grow(relaxation: Relaxation, root: Case) -> Growth:
    """Work through some cases under one, depth first."""
    separator, nodes, cases = Separator(relaxation), Nodes(), [root]
    while cases and len(nodes) < _CASES_IN_A_TASK:
        case = cases.pop()
        if (y := separator.form(*case[1:])) is not None:
            nodes[case.path] = y.tolist()
        elif split := _split(separator, case, relaxation.most_sloped > 0):
            nodes[case.path] = split
            cases += reversed(case.halves(*split, relaxation.order))
        else:
            return Growth(nodes, None, separator.work, (case, *cases))
    return Growth(nodes, cases, separator.work)


def in_rationals(nodes: Nodes, unit: fmpq, size: int) -> tuple[Branch | Leaf, ...]:
    """List the nodes in preorder, in the moments' own unit of time, for forms on `size` terms."""

    def exact(value: float) -> fmpq:
        return fmpq(*value.as_integer_ratio())

    def leaf(form: list[float]) -> Leaf:
        weights = [exact(weight) / unit ** (k % size) for k, weight in enumerate(form)]
        first, *slopes = (tuple(weights[k : k + size]) for k in range(0, len(form), size))
        return Leaf(first, tuple(slopes))

    return tuple(
        leaf(node) if isinstance(node, list) else Branch(node[0], exact(node[1]) * unit)
        for _, node in sorted(nodes.items())
    )


def _split(separator: Separator, case: Case, at_corner: bool) -> tuple[int, float] | None:
    """Halve an interval where narrower ones would do, and else bound the time of one more phase.

    No halving helps a corner that cannot be ruled out on its own.
    """
    order, intervals, centre = separator.order, case.intervals, case.core(0)
    may_add = len(intervals) < min(order, MOST_INTERVALS)
    y = separator.form(*case.core(_CORE)[1:]) if intervals else None
    if y is None and may_add:
        return _one_more(separator, case)
    if y is None and (y := separator.form(*centre[1:])) is None:
        return None
    slopes = separator.slopes([time for time, _ in centre.intervals], y)
    if at_corner and may_add:
        worst = case.corner([slope < 0 for slope in slopes])
        if separator.form(*worst[1:]) is None and (split := _one_more(separator, case)):
            return split
    widths, sizes = [b - a for a, b in intervals], [abs(slope) for slope in slopes]
    place = max(range(len(widths)), key=lambda k: widths[k] * (sizes[k] + max(sizes) / 10))
    phase = place if place < len(case.fastest) else place + order - len(intervals)
    return (phase, _dyadic(*intervals[place])) if widths[place] > _NARROWEST else None


def _one_more(separator: Separator, case: Case) -> tuple[int, float] | None:
    """Bound the next time where the case beyond it, at its centre, can be ruled out."""
    order, centre = separator.order, case.core(0)
    if case.ceiling < math.inf:
        is_slow = len(case.slowest) <= len(case.fastest) < order - len(case.slowest) - 1
        phase = order - len(case.slowest) - 1 if is_slow else len(case.fastest)
        return phase, _dyadic(case.threshold, case.ceiling)
    time = 2.0 ** math.floor(math.log2(max(case.core(_CORE).threshold, 1 / order)) + 1)
    while separator.form(centre.fastest, time) is None:
        if (time := 2 * time) > _SLOWEST:
            return None
    return len(case.fastest), time


def _dyadic(low: float, high: float) -> float:
    """Return the shortest binary fraction in the middle third, so that intervals often coincide."""
    start, end = low + (high - low) / 3, high - (high - low) / 3
    step = 2.0 ** math.ceil(math.log2(high))
    while math.ceil(start / step) * step > end:
        step /= 2
    return math.ceil(start / step) * step
