"""Branch and bound over the times of the fastest phases, for one order. Floats propose the tree."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from itertools import repeat
from typing import NamedTuple

from exactph.matching.least_order.separation import Intervals, Relaxation, Separator

# The tree grows in rounds of tasks. The rounds are the same with and without an executor.
_TASKS = 8
_CASES_IN_A_TASK = 24
_CORE = 0.4  # a case is halved if this share of it, round its centre, can be ruled out
_MOST_BOUNDED = 8
_NARROWEST = 1e-7
_SLOWEST = 1e9

# A split is a phase and a time; a leaf is a form. A node's key is its path from the root.
Nodes = dict[str, tuple[int, float] | list[float]]


class Case(NamedTuple):
    """The fastest times lie in intervals, and the others at or above a threshold."""

    path: str
    fastest: Intervals
    threshold: float

    def halves(self, phase: int, time: float) -> tuple["Case", "Case"]:
        """The times are sorted, so a bound on one holds for its neighbours on that side."""
        bounded = (*self.fastest, (self.threshold, time))[: max(len(self.fastest), phase + 1)]
        below = ((a, min(b, time) if i <= phase else b) for i, (a, b) in enumerate(bounded))
        above = ((max(a, time) if i >= phase else a, b) for i, (a, b) in enumerate(self.fastest))
        return (
            Case(self.path + "0", tuple(below), self.threshold),
            Case(self.path + "1", tuple(above), max(self.threshold, time)),
        )


class Growth(NamedTuple):
    """New nodes, the cases that stay open, and the work. `open` is None if a case is hopeless."""

    nodes: Nodes
    open: list[Case] | None
    work: float


def rounds(relaxation: Relaxation, shortest: float, executor: Executor | None) -> Iterator[Growth]:
    """Yield the tree after each round, until no case is open or one is hopeless."""
    nodes, cases, work = Nodes(), [Case("", (), shortest)], 0.0
    while cases:
        tasks, cases = cases[-_TASKS:], cases[:-_TASKS]
        grown = list(
            (executor.map if executor else map)(grow, repeat(relaxation, len(tasks)), tasks)
        )
        for part in grown:
            nodes, cases, work = nodes | part.nodes, cases + (part.open or []), work + part.work
        if any(part.open is None for part in grown):
            yield Growth(nodes, None, work)
            return
        yield Growth(nodes, cases, work)


def grow(relaxation: Relaxation, root: Case) -> Growth:
    """Work through some cases under one, depth first."""
    separator, nodes, cases = Separator(relaxation), Nodes(), [root]
    while cases and len(nodes) < _CASES_IN_A_TASK:
        case = cases.pop()
        if (y := separator.form(case.fastest, case.threshold)) is not None:
            nodes[case.path] = y.tolist()
        elif split := _split(separator, case):
            nodes[case.path] = split
            cases += reversed(case.halves(*split))
        else:
            return Growth(nodes, None, separator.work)
    return Growth(nodes, cases, separator.work)


def _split(separator: Separator, case: Case) -> tuple[int, float] | None:
    """Halve an interval where narrower ones would do, and else bound the time of one more phase."""
    centres = [(a + b) / 2 for a, b in case.fastest]
    widths = [b - a for a, b in case.fastest]
    core = tuple(
        (c - _CORE * w / 2, c + _CORE * w / 2) for c, w in zip(centres, widths, strict=True)
    )
    threshold = max([case.threshold, *(low for low, _ in core)])
    y = separator.form(core, threshold) if core else None
    if y is None and len(core) < min(separator.order, _MOST_BOUNDED):
        time = 2.0 ** math.floor(math.log2(max(threshold, 1 / separator.order)) + 1)
        while separator.form(tuple(zip(centres, centres, strict=True)), time) is None:
            if (time := 2 * time) > _SLOWEST:
                return None
        return len(core), time
    slopes = [1.0] * len(core) if y is None else separator.slopes(centres, y)
    phase = max(range(len(core)), key=lambda k: widths[k] * (slopes[k] + max(slopes) / 10))
    return (phase, _dyadic(*case.fastest[phase])) if widths[phase] > _NARROWEST else None


def _dyadic(low: float, high: float) -> float:
    """Return the shortest binary fraction in the middle third, so that intervals often coincide."""
    start, end = low + (high - low) / 3, high - (high - low) / 3
    step = 2.0 ** math.ceil(math.log2(high))
    while math.ceil(start / step) * step > end:
        step /= 2
    return math.ceil(start / step) * step
