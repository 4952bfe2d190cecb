"""The fewest phases along a column: matches bound them from above, and trees from below.

A match keeps some of its neighbour's rates, and the moments give the others and the weights
exactly. Where that fails, a descent in floats moves the rates. The leaves of a tree are linear in
the moments, so where the last moment varies, one tree rules out all cells below the matches, and
another all those above. Otherwise each cell needs its own.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np
from flint import fmpq_poly

from exactph.effort import Effort
from exactph.matching.least_order.separation import Relaxation, Separator
from exactph.regions.refutations import Refutation, time_ceiling
from exactph.regions.witness_walk import Terms, Witness, find_witness

_HIGHEST_ORDER = 12
_TRIES = 2  # rounds of random starts where no tree closes, at budget 1


class Column:
    """No APH of `refuted[row]` phases has a row's moments, and one of `phases[row]` has them.

    `series` has the terms of the transform as polynomials in the number of the row.
    """

    def __init__(
        self, series: Sequence[fmpq_poly], refuted: list[float], phases: list[float], effort: Effort
    ) -> None:
        self.refuted, self.phases, self._effort = refuted, phases, effort
        self._terms = [tuple(term(row) for term in series) for row in range(len(phases))]
        self._last, self._only_last_varies = series[-1], series[-2].is_constant()
        self._tries = math.ceil(_TRIES * effort.budget)
        self._chance = np.random.default_rng(effort.seed)
        # By order: where along the column a match lies. It may be between two rows, or outside.
        self._inside: dict[int, float] = {}

    def settle(self, most: int) -> None:
        """Find matches from the lowest order up. Then rule out only the order below each match."""
        orders = range(len(self._terms[0]) // 2 + 1, min(most, _HIGHEST_ORDER) + 1)
        for order in orders:
            self._explore(order)
        for order in reversed(orders):
            wanted = (
                row for row in self._open(order) if order == most or self.phases[row] == order + 1
            )
            if self._only_last_varies:
                self._rule_out_ends(order, list(wanted))
            else:
                self._rule_out_cells(order, wanted)

    def _is_open(self, order: int, row: int) -> bool:
        return 0 <= row < len(self.phases) and self.refuted[row] < order < self.phases[row]

    def _open(self, order: int) -> list[int]:
        return [row for row in range(len(self.phases)) if self._is_open(order, row)]

    def _explore(self, order: int) -> None:
        if not (rows := self._open(order)):
            return
        near = None
        if self._only_last_varies and (near := self._find(order, self._terms[rows[0]][:-1])):
            own, near = near.continued(self._terms[rows[0]][:-1])
            place = (own - self._last[0]) / self._last[1]
            self._inside[order] = max(-1, min(int(place.floor()), len(self.phases))) + 0.5
        for _, group in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            stretch = [row for _, row in group]
            if order in self._inside:
                probes = sorted(stretch, key=lambda row: abs(row - self._inside[order]))[:2]
            else:
                probes = [] if self._only_last_varies else stretch
            for row in probes:
                self._search(order, row, near)

    def _find(self, order: int, terms: Terms, near: Witness | None = None) -> Witness | None:
        """Search, unless the terms seem to be those of no mixture of Erlang laws of this order."""
        relaxation = Relaxation(tuple(map(float, terms)), (0.0,) * len(terms), order)
        is_beyond = Separator(relaxation).form((), 0.0) is not None
        return None if is_beyond else find_witness(terms, order, near, self._chance)

    def _search(self, order: int, row: int, near: Witness | None = None, tries: int = 1) -> None:
        """Look for a match of one cell, and carry it along the column both ways."""
        for _ in range(tries):
            if self._is_open(order, row) and (found := self._find(order, self._terms[row], near)):
                self.phases[row] = order
                self._inside.setdefault(order, row)
                self._walk(found, row, 1)
                self._walk(found, row, -1)

    def _walk(self, witness: Witness, row: int, step: int) -> None:
        order = witness.order
        while self._is_open(order, row := row + step):
            if not witness.proves(terms := self._terms[row]):
                found = find_witness(terms, order, witness, None)
                if not (found := found or self._find(order, terms, witness)):
                    return
                witness = found
            self.phases[row] = order

    def _ceiling(self, order: int, terms: Terms) -> int | None:
        return time_ceiling(terms[:-1], order, self._effort.budget, self._effort.seed)

    def _rule_out_ends(self, order: int, rows: list[int]) -> None:
        """One tree serves all rows below the matches, and another all those above."""
        if rows and order not in self._inside:
            self._search(order, rows[len(rows) // 2])
        # The earlier moments may be at fault, if they are more than n2 and n3.
        if rows and order not in self._inside and len(earlier := self._terms[rows[0]][:-1]) > 4:
            tree = Refutation(order, 0, self._ceiling(order, earlier))
            if tree.rules_out([earlier], self._effort.budget):
                self.refuted[:] = [max(order, refuted) for refuted in self.refuted]
                return
        below = [row for row in reversed(rows) if row < self._inside.get(order, math.inf)]
        self._rule_out_beyond(order, below, -1)
        self._rule_out_beyond(order, [row for row in rows if row > self._inside.get(order, -1)], 1)

    def _rule_out_beyond(self, order: int, rows: list[int], side: int) -> None:
        """Where the tree does not close, seek a match, and then go on with it from further out.

        Without a ceiling on the times, matches may come again far up, so the tree is for the rows
        alone and not for a half-line.
        """
        if not (rows := [row for row in rows if self._is_open(order, row)]):
            return
        ceiling = self._ceiling(order, self._terms[rows[0]]) if side > 0 else None
        if side > 0 and not ceiling:
            side = 0
            self._search(order, rows[-1], tries=self._tries)
        tree, failures = Refutation(order, side, ceiling), 0
        while rows := [row for row in rows if self._is_open(order, row)]:
            ends = rows[:1] if side else [rows[0], rows[-1]]
            if tree.rules_out([self._terms[row] for row in ends], self._effort.budget):
                for row in rows:
                    self.refuted[row] = order
                return
            self._search(order, rows[0], tries=1 if failures else self._tries)
            if self._is_open(order, rows[0]):
                rows, failures = rows[max(1, 3**failures // 3) :], failures + 1

    def _rule_out_cells(self, order: int, rows: Iterable[int]) -> None:
        """Each cell needs a tree of its own, unless that of its neighbour serves."""
        tree = None
        for row in rows:
            terms, budget = self._terms[row], self._effort.budget / 2
            if not self._is_open(order, row):
                continue
            if not (tree and tree.rules_out([terms], 0)):
                tree = Refutation(order, 0)
                if not tree.rules_out([terms], budget):
                    tree = None
                    continue
            self.refuted[row] = order
