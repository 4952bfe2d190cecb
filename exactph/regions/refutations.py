"""Trees of cases that rule out one order for a whole stretch of a column."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from flint import fmpq

from exactph.matching.least_order.branching import Case, Nodes, grow, in_rationals
from exactph.matching.least_order.checker import tree_refutes
from exactph.matching.least_order.separation import Relaxation
from exactph.regions.witness_walk import Terms, find_witness
from exactph.verdicts.moment_box import Box

_WORK = 600  # least-squares problems for one attempt, at budget 1
_MOST_SLOPED = 4
_CEILINGS = (1, 2, 4, 8, 32, 256)


class Refutation:
    """A tree in growth. Its leaves stay true as the last term moves on to its `side`.

    With a `side` of -1 or 1 it speaks for all smaller or all greater last terms too. `ceiling` and
    `tail` are those of `tree_refutes`.
    """

    def __init__(self, order: int, side: int, ceiling: int | None = None) -> None:
        self._order, self._side, self._ceiling = order, side, ceiling
        self._nodes, self._open = Nodes(), [Case("", (), 0.0, ceiling or math.inf)]
        self._work = 0.0

    def rules_out(self, ends: Sequence[Terms], budget: float, tail: int | None = None) -> bool:
        """Grow the tree for the box round some terms, and check it exactly once no case is open."""
        terms = [(max(values) + min(values)) / 2 for values in zip(*ends, strict=True)]
        spread = [(max(values) - min(values)) / 2 for values in zip(*ends, strict=True)]
        floats, radii = tuple(map(float, terms)), tuple(map(float, spread))
        # Forms that vary with the times cost more. They pay for slow phases, once others fail.
        sloped = _MOST_SLOPED if self._work and (self._ceiling or tail) and not any(spread) else 0
        relaxation = Relaxation(floats, radii, self._order, self._side, tail, sloped)
        allowed = self._work + _WORK * budget
        while self._open and self._work < allowed:
            growth = grow(relaxation, self._open.pop())
            self._nodes |= growth.nodes
            self._work += growth.work
            self._open += growth.left[::-1] if growth.open is None else growth.open
            if growth.open is None:
                break
        raw = [[v * math.factorial(k) for k, v in enumerate(vs)] for vs in (terms, spread)]
        return not self._open and tree_refutes(
            in_rationals(self._nodes, fmpq(1), len(terms)),
            self._order,
            Box(raw[0], raw[1], False, 0),
            side=self._side,
            ceiling=None if self._ceiling is None else fmpq(self._ceiling),
            tail=None if tail is None else fmpq(tail),
        )


@lru_cache(maxsize=256)
def time_ceiling(terms: Terms, order: int, budget: float, seed: int) -> int | None:
    """Return a proved bound on the mean time of every phase of a match, or None.

    There is none where one phase fewer has room for the terms: a rare slow phase then fits in.
    """
    if len(terms) > 4 and (shared := time_ceiling(terms[:-1], order, budget, seed)):
        return shared
    chance = np.random.default_rng(seed)
    if any(find_witness(terms, order - 1, None, chance) for _ in range(3)):
        return None
    tree = Refutation(order - 1, 0)
    return next((t for t in _CEILINGS if tree.rules_out([terms], budget / 4, tail=t)), None)
