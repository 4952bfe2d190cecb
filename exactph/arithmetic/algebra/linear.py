"""Solving x A = b exactly, whatever kind of number the entries are."""

from collections.abc import Sequence
from functools import cached_property

from flint import arb, fmpq_mat
from sympy import Expr, Integer, S

from exactph.arithmetic.algebra.sparse import Elimination, Rows, ball_elimination, reachable
from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.domains import Number, to_domain, to_sympy_all, vanishes
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.lazy_reals import LazyRealVector, is_opaque
from exactph.arithmetic.numbers.rationals import all_rational

_FEW_SIDES = 4


class Solutions(LazyRealVector):
    """The rows x with x A = b, one after another.

    The inputs are the rows and the columns of A's entries, their values, and the sides b in a row.
    """

    name = "solutions"

    def __len__(self) -> int:
        return len(self.inputs[3])

    def _system(
        self, numbers: Sequence[Number]
    ) -> tuple[list[dict[int, Number]], list[list[Number]]]:
        """Return A transposed and the sides, from a list of the values and then the sides."""
        order, count = int(max(self.inputs[0])) + 1, len(self.inputs[2])
        columns: list[dict[int, Number]] = [{} for _ in range(order)]
        for i, j, value in zip(self.inputs[0], self.inputs[1], numbers[:count], strict=True):
            columns[int(j)][int(i)] = value
        return columns, [list(numbers[k : k + order]) for k in range(count, len(numbers), order)]

    def _enclose(self, bits: int) -> list[arb] | None:
        columns, sides = self._system(enclose_all(self.inputs[2] + self.inputs[3], bits))
        with working_precision(bits):
            if (solver := ball_elimination(columns)) is None:
                return None
            return [value for side in sides for value in solver.solve(side)]

    @cached_property
    def formulas(self) -> tuple[Expr, ...]:
        columns, sides = self._system(to_domain(self.inputs[2] + self.inputs[3]))
        order = len(columns)
        if all_rational(self.inputs[2] + self.inputs[3]) and len(sides) > _FEW_SIDES:
            dense = fmpq_mat([[column.get(i, 0) for i in range(order)] for column in columns])
            return to_sympy_all(dense.solve(fmpq_mat(sides).transpose()).transpose().entries())
        solver = Elimination(columns, vanishes)
        return to_sympy_all(value for side in sides for value in solver.solve(side))

    def explicit(self, index: int) -> Expr:
        return self.formulas[index]


def solve_left(rows: Rows, sides: Sequence[Sequence[Expr]]) -> list[list[Expr]]:
    """Return x with x A = b for each side b. A singular A raises `ZeroDivisionError`.

    Formulas in roots of high degree swell without end, so those solutions stay atoms.
    """
    if not all(rows):
        raise ZeroDivisionError("the matrix is singular")
    places = [
        (Integer(i), Integer(j), value) for i, row in enumerate(rows) for j, value in row.items()
    ]
    vector = Solutions(*zip(*places, strict=True), [value for side in sides for value in side])
    irrational = {value for value in vector.inputs[2] + vector.inputs[3] if not value.is_Rational}
    numeric = not any(value.free_symbols for value in irrational)
    found = vector.members() if numeric and is_opaque(irrational) else vector.formulas
    solutions = []
    for place, side in enumerate(sides):
        support = reachable(rows, (i for i, value in enumerate(side) if value is not S.Zero))
        start = place * len(rows)
        solutions.append([found[start + j] if j in support else S.Zero for j in range(len(rows))])
    return solutions
