"""The labels of one column of a map, along which only the later of the two moments varies."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby

from flint import fmpq, fmpq_poly

from exactph.arithmetic.numbers.domains import Number, sign_of
from exactph.arithmetic.numbers.rationals import from_fmpq, to_fmpq
from exactph.forms.ph3_borders import is_member, outcome_at, scaled_invariants, switches
from exactph.forms.unicyclic import Outcome
from exactph.matching.match import match
from exactph.matching.three_moments.n3_bounds import End, n3_range
from exactph.moments.sequence import Moments
from exactph.regions.grid import INFEASIBLE, UNDECIDED, Grid
from exactph.regions.stretches import stretches
from exactph.verdicts.certificate import Status

# Labels from the bottom up, each with the number of cells in a row that have it.
Runs = list[tuple[str, int]]
# n2, n3, ... as polynomials in the number of the row.
Line = Sequence[fmpq_poly]
Method = Callable[[Grid, Line], Iterator[tuple[str, int]]]


def classify_columns(grid: Grid, indices: Iterable[int]) -> dict[int, Runs]:
    method, low, step = _method(grid), to_fmpq(grid.x.low), to_fmpq(grid.x.step)
    moments = {k: fmpq_poly([to_fmpq(value)]) for k, value in grid.fixed}
    moments[grid.y.k] = fmpq_poly([to_fmpq(grid.y.low), to_fmpq(grid.y.step)])
    columns = {}
    for index in indices:
        moments[grid.x.k] = fmpq_poly([low + index * step])
        runs = method(grid, [moments[k] for k in sorted(moments)])
        columns[index] = [
            (label, sum(length for _, length in group))
            for label, group in groupby(runs, key=lambda run: run[0])
        ]
    return columns


def is_cell_by_cell(grid: Grid) -> bool:
    return _method(grid) is _by_cells


def _method(grid: Grid) -> Method:
    if grid.moment_count == 3:
        return _by_n3_ranges
    return _by_borders if (grid.moment_count, grid.order) == (5, 3) else _by_cells


def _by_cells(grid: Grid, line: Line) -> Iterator[tuple[str, int]]:
    return ((_matched(grid, line, row), 1) for row in range(grid.y.count))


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
    r = [fmpq_poly([1]), fmpq_poly([1])]
    for k, n in enumerate(line, 2):
        r.append(r[-1] * n / k)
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
    """Each order reaches an interval of n3. Paint them from the highest order down."""
    n2, n3, count = from_fmpq(line[0][0]), line[1], grid.y.count
    labels = [INFEASIBLE] * count
    for order in range(grid.order, 0, -1):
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
