"""From a representation that is nearly right to a rational one with exactly the wanted transform.

The numerator and the denominator of the transform are affine in the initial vector, in any one row
of the generator, and in a feedback T + t k through the exit rates t. A feedback keeps the
numerator. So two linear solves remove the errors of rounding.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import TypeAlias

from flint import fmpq, fmpq_mat, fmpq_poly

# The rows of the generator, and below them the initial vector.
Table: TypeAlias = fmpq_mat


def closed(
    table: Table, is_free: list[list[bool]], numerator: fmpq_poly, denominator: fmpq_poly
) -> Table | None:
    """Return a table near this one with the Laplace transform numerator / denominator, or None.

    The denominator is monic. `is_free` marks the entries that may change, and in a last column the
    exit rates that may.
    """
    order = table.ncols()

    def direction(entries: dict[tuple[int, int], fmpq | int]) -> Table:
        places = product(range(order + 1), range(order))
        return fmpq_mat(order + 1, order, [entries.get(place, 0) for place in places])

    def of_numerator(moved: Table) -> fmpq_poly:
        found, degree = _numerator(moved), numerator.degree()
        return found * numerator[degree] - numerator * found[degree]

    def of_denominator(moved: Table) -> fmpq_poly:
        return _generator(moved).charpoly() - denominator

    def lines() -> Iterator[list[Table]]:
        # The likeliest start stays, as only the ratios of the initial vector matter.
        starts = sorted(range(order), key=lambda j: -table[order, j])[1:]
        yield [direction({(order, j): 1}) for j in starts if is_free[order][j]]
        for i in range(order):
            others = (j for j in range(order) if j != i and is_free[i][j])
            yield [direction({(i, j): 1, (i, i): -1}) for j in others]

    found: Table | None
    if all(is_free[order][:order]):
        # Then one row can set the denominator, and the others stay short.
        found = _solved(table, [direction({(0, j): 1}) for j in range(order)], of_denominator)
        found = None if found is None else _solved(found, next(lines()), of_numerator)
    else:
        solutions = (_solved(table, line, of_numerator) for line in lines())
        near = (each for each in solutions if each is not None and _is_near(each, table))
        if (found := next(near, None)) is not None:
            exits = _exits(found).entries()
            feedback = [direction({(i, j): t for i, t in enumerate(exits)}) for j in range(order)]
            found = _solved(found, feedback, of_denominator)
    if found is None or not (mass := sum(found.tolist()[-1])):
        return None
    *rows, alpha = found.tolist()
    return fmpq_mat([*rows, [value / mass for value in alpha]])


def _is_near(moved: Table, table: Table) -> bool:
    pairs = zip(moved.entries(), table.entries(), strict=True)
    return all(2 * abs(after - before) <= abs(before) for after, before in pairs)


def _generator(table: Table) -> fmpq_mat:
    return fmpq_mat(table.tolist()[:-1])


def _exits(table: Table) -> fmpq_mat:
    return fmpq_mat([[-sum(row)] for row in table.tolist()[:-1]])


def _numerator(table: Table) -> fmpq_poly:
    generator, restart = _generator(table), _exits(table) * fmpq_mat(table.tolist()[-1:])
    return generator.charpoly() - (generator + restart).charpoly()


def _solved(
    table: Table, directions: list[Table], error: Callable[[Table], fmpq_poly]
) -> Table | None:
    """Move along the directions, in which the error is affine, to where it vanishes."""
    start = error(table)
    columns = [*(error(table + direction) - start for direction in directions), -start]
    reduced, rank = fmpq_mat([[c[k] for c in columns] for k in range(table.ncols())]).rref()
    for row in reduced.tolist()[:rank]:
        pivot = next(place for place, value in enumerate(row) if value)
        if pivot >= len(directions):
            return None
        table = table + directions[pivot] * row[-1]
    return table
