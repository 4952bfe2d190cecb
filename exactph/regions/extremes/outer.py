"""Proving that no member lies beyond a value of the next normalized moment.

The proof is the branch and bound of the least order, with two additions. The form of a leaf may be
affine in the times, so that it errs only by the square of the intervals' widths. And an upper end
first needs a proof that no phase is slower than some time.
"""

import math
from collections.abc import Callable

import numpy as np
from flint import fmpq

from exactph.effort import Effort
from exactph.matching.least_order.branching import Case, Nodes, in_rationals, rounds
from exactph.matching.least_order.checker import tree_refutes
from exactph.matching.least_order.separation import Relaxation
from exactph.matching.least_order.stieltjes_bounds import refutes_smaller_last_moments
from exactph.matching.search.group_times import Floats
from exactph.regions.extremes.descent import Descent
from exactph.regions.extremes.question import LOWER, NextMoment, exactly

_WORK = 40_000  # for one end, at budget 1
_MOST_MOMENTS = 12
_HIGHEST_ORDER = 300
_MOST_SLOPED = 6
_NARROWEST = fmpq(1, 10**11)
_WIDEST = fmpq(4)
_SLOWEST = 1e9


def by_stieltjes_bounds(question: NextMoment, attained: fmpq, width: fmpq) -> fmpq:
    """Return a lower bound that needs no search, by bisection. It may be 0."""
    step = _decimal_step(attained * max(width, _NARROWEST) / 10)
    low, high = 0, int((attained / step).ceil())
    while high - low > 1:
        middle = (low + high) // 2
        box = question.with_next(middle * step)
        is_below = refutes_smaller_last_moments(box, question.problem.family, question.order)
        low, high = (middle, high) if is_below else (low, middle)
    return low * step


def by_branching(
    question: NextMoment,
    descent: Descent,
    attained: Callable[[], fmpq],
    known: fmpq | None,
    width: fmpq,
    effort: Effort,
) -> fmpq | None:
    """Improve on a `known` bound for an acyclic family, if the budget allows.

    One tree aims at the width. If it is not soon finished, a coarse tree proves a wider bracket
    first, so that the work is not all lost. A case that cannot be ruled out is a start for the
    descent, which may then move the `attained` value.
    """
    side, order, size = question.side, question.order, len(question.box.centres) + 1
    if size > _MOST_MOMENTS + 1 or order > _HIGHEST_ORDER or not question.suits_doubles:
        return known
    ceiling = math.inf if side == LOWER else _ceiling(question, descent, effort)
    if ceiling is None:
        return known
    root, work = Case("", (), float(question.fastest), ceiling), _Work(effort, 1)
    best = known

    def closes(tree: _GrowingTree, gap: fmpq, share: float) -> bool:
        """Work on a tree until it proves the gap, or a share of the work that is left is spent."""
        nonlocal best
        stop = work.after(share)
        while True:
            value = _beyond(attained(), gap, side)
            if best and side * (value - best) >= 0:
                return True
            box = question.with_next(value)
            terms = tuple(map(float, question.scaled_terms(box)))
            relaxation = Relaxation(terms, (0.0,) * size, order, side, None, _MOST_SLOPED)
            hopeless = tree.grow(relaxation, work, stop, f"proving a width of {float(gap):.0e}")
            if not (hopeless and descent.improves(_times_in(hopeless, order))):
                break
        longest = None if side == LOWER else exactly(ceiling) * question.unit
        nodes = () if tree.open else in_rationals(tree.nodes, question.unit, size)
        if is_closed := bool(nodes) and tree_refutes(nodes, order, box, side=side, ceiling=longest):
            best = value
        return is_closed

    width, aimed = max(width, _NARROWEST), _GrowingTree(root)
    if closes(aimed, width, 1 / 4):
        return best
    gap = _WIDEST
    while gap > 2 * width and closes(_GrowingTree(root), gap, 1 / 4):
        gap = abs(best / attained() - 1) / 5 if best else gap
    if not closes(aimed, width, 3 / 4):
        # Its leaves stay true for a greater width, which may need only a few more.
        while (width := 3 * width) < _WIDEST and not closes(aimed, width, 1 / 2):
            continue
    return best


def _ceiling(question: NextMoment, descent: Descent, effort: Effort) -> float | None:
    """Prove that the given moments leave no phase slower than some time."""
    order, size = question.order - 1, len(question.box.centres)
    terms = tuple(map(float, question.terms()))
    slowest = 1 / question.order if descent.best is None else descent.best.times.max()
    ceiling = 2.0 ** math.floor(math.log2(slowest))
    tree, work = _GrowingTree(Case("", (), float(question.fastest))), _Work(effort, 0.5)
    while tree.open:
        if (ceiling := 2 * ceiling) > _SLOWEST or work.is_spent:
            return None
        relaxation = Relaxation(terms, (0.0,) * size, order, 0, ceiling, _MOST_SLOPED)
        tree.grow(relaxation, work, work.after(0.1), "bounding the slowest phase")
    nodes, tail = in_rationals(tree.nodes, question.unit, size), exactly(ceiling) * question.unit
    return ceiling if tree_refutes(nodes, order, question.box, tail=tail) else None


class _Work:
    """The work that some trees have spent, out of a share of the budget."""

    def __init__(self, effort: Effort, share: float) -> None:
        self.effort, self.spent, self.allowed = effort, 0.0, _WORK * effort.budget * share

    @property
    def is_spent(self) -> bool:
        return self.spent >= self.allowed

    def after(self, share: float) -> float:
        """Return the count at which a share of the work that is left will be spent."""
        return self.spent + share * (self.allowed - self.spent)


class _GrowingTree:
    """A tree of cases. Its leaves stay true when less is to be ruled out."""

    def __init__(self, root: Case) -> None:
        self.nodes, self.open = Nodes(), [root]

    def grow(self, relaxation: Relaxation, work: _Work, stop: float, step: str) -> Case | None:
        """Work until the count reaches `stop`, and return a case that is hopeless."""
        before = work.spent
        if before >= stop or not self.open:
            return None
        for growth in rounds(relaxation, self.open, work.effort.executor):
            work.spent = before + growth.work
            work.effort.report(step, work.spent / work.allowed)
            if work.spent > stop:
                break
        self.nodes |= growth.nodes
        self.open = list(growth.left[::-1]) if growth.open is None else growth.open
        return growth.left[0] if growth.open is None else None


def _decimal_step(size: fmpq) -> fmpq:
    """Return a power of ten that is at most the size, and not much less."""
    return fmpq(10) ** math.floor((size.p.bit_length() - size.q.bit_length() - 1) * math.log10(2))


def _beyond(attained: fmpq, width: fmpq, side: int) -> fmpq:
    """Return a short decimal that is a little less than the width beyond the attained value."""
    far = attained * (1 + width * fmpq(99, 100)) ** side
    step = _decimal_step(abs(far - attained) / 8)
    return side * (side * far / step).floor() * step


def _times_in(case: Case, order: int) -> Floats:
    centre = case.core(0)
    top = min(centre.ceiling, 2 * centre.threshold + 1 / order)
    between = np.linspace(centre.threshold, top, order - len(case.intervals))
    return np.r_[[time for time, _ in centre.intervals], between]
