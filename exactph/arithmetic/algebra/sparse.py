"""Sparse square matrices, as one mapping from column to entry for each row."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from exactph.arithmetic.numbers.domains import Number

Rows = Sequence[Mapping[int, Number]]


def reachable(neighbours: Sequence[Iterable[int]], starts: Iterable[int]) -> set[int]:
    found = set(starts)
    waiting = list(found)
    while waiting:
        new = set(neighbours[waiting.pop()]) - found
        found |= new
        waiting += new
    return found


def negated(rows: Rows) -> list[dict[int, Number]]:
    return [{j: -value for j, value in row.items()} for row in rows]


def transposed(rows: Rows) -> list[dict[int, Number]]:
    columns: list[dict[int, Number]] = [{} for _ in rows]
    for i, row in enumerate(rows):
        for j, value in row.items():
            columns[j][i] = value
    return columns


def back_substitution_order(rows: Rows) -> tuple[int, ...] | None:
    """Order the rows so that each refers only to earlier ones, or return None for a cycle."""
    if all(min(row, default=i) >= i for i, row in enumerate(rows)):
        return tuple(reversed(range(len(rows))))
    try:
        graph = {i: row.keys() - {i} for i, row in enumerate(rows)}
        return tuple(TopologicalSorter(graph).static_order())
    except CycleError:
        return None


def diagonal_blocks(rows: Rows) -> list[list[int]]:
    """Return the strongly connected sets, each referring only to earlier ones (Kosaraju)."""
    columns = transposed(rows)
    finished: list[int] = []
    seen: set[int] = set()
    stack = [(-1, iter(range(len(rows))))]
    while stack:
        onward = next((i for i in stack[-1][1] if i not in seen), None)
        if onward is None:
            finished.append(stack.pop()[0])
        else:
            seen.add(onward)
            stack.append((onward, iter(columns[onward])))
    blocks = []
    remaining = [list(row) for row in rows]
    for start in reversed(finished[:-1]):
        if start in seen:
            block = reachable(remaining, [start]) & seen
            seen -= block
            for i in block:
                remaining[i] = []
            blocks.append(sorted(block))
    return blocks


def dot(first: Iterable[Number], second: Iterable[Number]) -> Number:
    return sum(a * b for a, b in zip(first, second, strict=True))


class Elimination:
    """Gaussian elimination that keeps a sparse matrix sparse, for any kind of number.

    The diagonal entry is the pivot unless `is_zero` rejects it. For an M-matrix it never does, and
    the pivots are then all positive.
    """

    def __init__(self, rows: Rows, is_zero: Callable[[Number], bool]) -> None:
        self._rows = [dict(row) for row in rows]
        self._steps: list[tuple[int, int, Number]] = []
        self._pivots: list[tuple[int, int]] = []
        users: defaultdict[int, set[int]] = defaultdict(set)
        for i, row in enumerate(rows):
            for j in row:
                users[j].add(i)
        order = back_substitution_order(rows) or tuple(reversed(range(len(rows))))
        for column in order:
            candidates = [*(users[column] & {column}), *sorted(users[column] - {column})]
            source = next((i for i in candidates if not is_zero(self._rows[i][column])), None)
            if source is None:
                raise ZeroDivisionError("the matrix is singular")
            self._pivots.append((source, column))
            for j in self._rows[source]:
                users[j].discard(source)
            for target in sorted(users.pop(column)):
                self._clear(target, source, column)
                for j in self._rows[source].keys() - {column}:
                    users[j].add(target)

    def _clear(self, target: int, source: int, column: int) -> None:
        row = self._rows[target]
        factor = row.pop(column) / self._rows[source][column]
        self._steps.append((target, source, factor))
        for j, value in self._rows[source].items():
            if j != column:
                row[j] = row.get(j, 0) - factor * value

    def pivots(self) -> list[Number]:
        return [self._rows[source][column] for source, column in self._pivots]

    def solve(self, right: Sequence[Number]) -> list[Number]:
        work = list(right)
        for target, source, factor in self._steps:
            work[target] = work[target] - factor * work[source]
        solution: list[Number] = [0] * len(work)
        for source, column in reversed(self._pivots):
            row = self._rows[source]
            known = sum(value * solution[j] for j, value in row.items() if j != column)
            solution[column] = (work[source] - known) / row[column]
        return solution


def ball_elimination(rows: Rows) -> Elimination | None:
    """Eliminate in a matrix of balls, or return None where they are too wide to show a pivot."""
    try:
        return Elimination(rows, lambda ball: ball.contains(0))
    except ZeroDivisionError:
        return None
