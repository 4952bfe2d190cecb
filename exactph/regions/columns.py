"""The labels of one column of a map, along which only the later of the two moments varies."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import groupby

from flint import fmpq, fmpq_poly
from sympy import Expr

from exactph.arithmetic.numbers.domains import Number, sign_of
from exactph.arithmetic.numbers.rationals import from_fmpq, to_fmpq
from exactph.effort import Effort
from exactph.forms.ph3_borders import is_member, outcome_at, scaled_invariants, switches
from exactph.forms.unicyclic import Outcome
from exactph.matching.match import match
from exactph.matching.pade_match import pade_match
from exactph.matching.three_moments.n3_bounds import End, n3_range
from exactph.moments.sequence import Moments
from exactph.regions.grid import INFEASIBLE, UNDECIDED, Grid
from exactph.regions.stretches import stretches
from exactph.verdicts.certificate import Status
from exactph.verdicts.problem import FeasibilityProblem

_MOST_MOMENTS = 12  # beyond that, doubles rarely tell the cells apart
_WIDEST = fmpq(10) ** 20

# Labels from the bottom up, each with the number of cells in a row that have it.
Runs = list[tuple[str, int]]
# n2, n3, ... as polynomials in the number of the row.
Line = Sequence[fmpq_poly]
Method = Callable[[Grid, Line], Iterator[tuple[str, int]]]


def classify_columns(grid: Grid, indices: Iterable[int], effort: Effort) -> dict[int, Runs]:
    method, low, step = _method(grid, effort), to_fmpq(grid.x.low), to_fmpq(grid.x.step)
    moments = {k: fmpq_poly([to_fmpq(value)]) for k, value in grid.fixed}
    moments[grid.y.k] = fmpq_poly([to_fmpq(grid.y.low), to_fmpq(grid.y.step)])
    columns = {}
    for index in indices:
        moments[grid.x.k] = fmpq_poly([low + index * step])
        columns[index] = _joined(method(grid, [moments[k] for k in sorted(moments)]))
    return columns


def merged(first: Runs, second: Runs) -> Runs:
    """Keep what either of two sweeps has decided in a column."""
    pairs = zip(_cells(first), _cells(second), strict=True)
    return _joined((b if a == UNDECIDED else a, 1) for a, b in pairs)


def _cells(runs: Iterable[tuple[str, int]]) -> list[str]:
    return [label for label, length in runs for _ in range(length)]


def _joined(runs: Iterable[tuple[str, int]]) -> Runs:
    groups = groupby(runs, key=lambda run: run[0])
    return [(label, sum(length for _, length in group)) for label, group in groups]


def is_searched(grid: Grid) -> bool:
    return grid.moment_count != 3 and (grid.moment_count, grid.order) != (5, 3)


def _method(grid: Grid, effort: Effort) -> Method:
    if is_searched(grid):
        return partial(_by_searches, effort=effort)
    return _by_n3_ranges if grid.moment_count == 3 else _by_borders


def _series(line: Line) -> list[fmpq_poly]:
    """Return the terms m_k / k! of the transform, for mean 1."""
    r = [fmpq_poly([1]), fmpq_poly([1])]
    for k, n in enumerate(line, 2):
        r.append(r[-1] * n / k)
    return r


def _by_searches(grid: Grid, line: Line, effort: Effort) -> Iterator[tuple[str, int]]:
    """Settle the orders that the moments leave free by searches, and what is left by `match`."""
    rows = range(grid.y.count)
    points = [[n(row) for n in line] for row in rows]
    is_plain = [all(1 / _WIDEST < n < _WIDEST for n in point) for point in points]
    # A cell that doubles cannot hold is closed to the searches, by bounds that prove nothing.
    refuted, phases = [0.0 for _ in rows], [0.0 for _ in rows]
    if effort.budget and grid.moment_count <= _MOST_MOMENTS:
        from exactph.regions.least_orders import Column

        has_borders = grid.moment_count == 5 and grid.order > 3
        low = _cells(_by_borders(replace(grid, order=3), line)) if has_borders else None
        for row in filter(is_plain.__getitem__, rows):
            refuted[row], phases[row] = _without_search(
                grid, points[row], low[row] if low else None
            )
        Column(_series(line), refuted, phases, effort).settle(grid.order)
    for row in rows:
        if refuted[row] >= grid.order:
            yield INFEASIBLE, 1
        elif phases[row] == refuted[row] + 1:
            yield str(int(phases[row])), 1
        else:
            yield _matched(grid, line, row), 1


def _without_search(grid: Grid, point: list[fmpq], at_order_3: str | None) -> tuple[float, float]:
    """Return the most phases that are ruled out, and a number of them that has the moments."""
    refuted = _refuted_by_n3(point[0], point[1], grid.order)
    if refuted >= min(grid.order, (grid.moment_count + 1) // 2):
        return refuted, math.inf
    if at_order_3 == INFEASIBLE:
        return 3, math.inf
    moments = Moments.from_normalized([from_fmpq(n) for n in point])
    bounds = pade_match(FeasibilityProblem(moments, grid.family, grid.order))
    return max(refuted, bounds.refuted), bounds.phases


@lru_cache(maxsize=1)
def _refuted_by_n3(n2: fmpq, n3: fmpq, most: int) -> int:
    label, _ = next(_least_orders(most, from_fmpq(n2), fmpq_poly([n3]), 1))
    return most if label == INFEASIBLE else int(label) - 1


def _matched(grid: Grid, line: Line, row: int) -> str:
    """Label a cell by `match`, without its searches."""
    point = [from_fmpq(n(row)) for n in line]
    if min(point) <= 0:
        return INFEASIBLE
    verdict = match(Moments.from_normalized(point), grid.family, grid.order, budget=0)
    if verdict.status == Status.INFEASIBLE:
        return INFEASIBLE
    if verdict and grid.family.has_cycles:  # a PH of fewer than three phases is acyclic
        return Outcome.F1.value
    return str(verdict.order) if verdict.minimal else UNDECIDED


def _by_borders(grid: Grid, line: Line) -> Iterator[tuple[str, int]]:
    """One cell decides each stretch between the zeros of the border polynomials."""
    r = _series(line)
    hankel, minors = _cramer(r)
    for rows, possible in _pieces(r, hankel, minors, range(grid.y.count)):
        row = rows[0]
        if not possible:
            yield INFEASIBLE, len(rows)
        elif determinant := hankel(row):
            denominator = [minor(row) / determinant for minor in minors]
            outcome = outcome_at([r[1](row), r[2](row)], denominator)
            label = outcome.value if grid.family.has_cycles else "3"
            yield label if is_member(outcome, grid.family.acyclic) else INFEASIBLE, len(rows)
        elif any(minor(row) for minor in minors):  # no recurrence of order 3 or less fits
            yield INFEASIBLE, len(rows)
        else:
            yield from ((_matched(grid, line, each), 1) for each in rows)


def _pieces(
    r: Line, hankel: fmpq_poly, minors: Line, column: range
) -> Iterator[tuple[range, bool]]:
    """Yield stretches of one verdict, each with False if it is already seen to be infeasible."""
    if not hankel:
        yield from ((rows, True) for rows in stretches(minors, column))
        return
    if hankel.is_constant():
        start, q = r[1:3], [minor / hankel[0] for minor in minors]
    else:  # a unit of time that is 1/hankel as long clears the denominators
        start = [r[1] * hankel, r[2] * hankel**2]
        q = [minor * hankel**k for k, minor in enumerate(minors)]
    borders, v = switches(start, q), scaled_invariants(start, q)
    for rows in stretches([hankel], column):
        # A PH(3) has q3 < 0, f(0) >= 0 and a2^2 >= 3 a1. Their degrees are low, and they
        # leave few rows for the other borders.
        side = 1 if hankel.is_constant() else sign_of(hankel(rows[0]))
        needed = [-q[2] * side, v.d1, v.a2 * v.a2 - 3 * v.a1]
        for part in stretches(needed, rows):
            if side and any(condition(part[0]) < 0 for condition in needed):
                yield part, False
            else:
                yield from ((piece, True) for piece in stretches(borders, part))


def _cramer(r: Sequence[Number]) -> tuple[Number, list[Number]]:
    """Return the Hankel determinant of r0, ..., r4, and q1, q2, q3 times that determinant."""
    r0, r1, r2, r3, r4, r5 = r
    c00, c01, c02 = r2 * r4 - r3 * r3, r2 * r3 - r1 * r4, r1 * r3 - r2 * r2
    c11, c12, c22 = r0 * r4 - r2 * r2, r1 * r2 - r0 * r3, r0 * r2 - r1 * r1
    cofactors = (c02, c12, c22), (c01, c11, c12), (c00, c01, c02)
    return r0 * c00 + r1 * c01 + r2 * c02, [-(a * r3 + b * r4 + c * r5) for a, b, c in cofactors]


def _by_n3_ranges(grid: Grid, line: Line) -> Iterator[tuple[str, int]]:
    return _least_orders(grid.order, from_fmpq(line[0][0]), line[1], grid.y.count)


def _least_orders(most: int, n2: Expr, n3: fmpq_poly, count: int) -> Iterator[tuple[str, int]]:
    """Each order reaches an interval of n3. Paint them from the highest order down."""
    labels = [INFEASIBLE] * count
    for order in range(most, 0, -1):
        if (ends := n3_range(order, n2)) is None:
            break
        first = _rows_below(ends.lower, n3, count, or_on=not ends.lower.attained)
        stop = count if ends.upper is None else _rows_below(ends.upper, n3, count, or_on=True)
        labels[first:stop] = [str(order)] * (stop - first)
    return ((label, len(list(group))) for label, group in groupby(labels))


def _rows_below(end: End, n3: fmpq_poly, count: int, or_on: bool) -> int:
    gap = n3 - to_fmpq(end.offset)
    square = to_fmpq(end.factor) ** 2 * to_fmpq(end.radicand)

    def side(row: int) -> int:
        value: fmpq = gap(row)
        return sign_of(value * abs(value) - square)

    return bisect_left(range(count), int(or_on), key=side)
