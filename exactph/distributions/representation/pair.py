"""A vector and a sparse matrix of exact entries: what every distribution here is made of."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import arb, fmpq_mat
from sympy import Add, Expr, S

from exactph.arithmetic.algebra.sparse import back_substitution_order, reachable
from exactph.arithmetic.numbers.domains import Number, to_domain, to_sympy
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.rationals import all_rational, negated, to_fmpq
from exactph.arithmetic.numbers.signs import equal
from exactph.limits import DENSE_PHASES


@dataclass(frozen=True, eq=False)
class Representation:
    """An initial vector, and the non-zero entries of a generator T.

    A discrete chain with transition matrix B is held by its generator B - I, so that both kinds
    of time share their algebra.
    """

    alpha: tuple[Expr, ...]
    rows: tuple[Mapping[int, Expr], ...]

    @staticmethod
    def of(alpha: Iterable[Expr], rows: Iterable[Mapping[int, Expr]]) -> "Representation":
        kept = (
            {j: value for j, value in sorted(row.items()) if value is not S.Zero} for row in rows
        )
        return Representation(tuple(alpha), tuple(kept))

    @staticmethod
    def in_series(alpha: Iterable[Expr], rates: Sequence[Expr]) -> "Representation":
        """Phases in a row, each leading to the next, and the last to the end."""
        rows = [{i: negated(rate), i + 1: rate} for i, rate in enumerate(rates)]
        del rows[-1][len(rates)]
        return Representation(tuple(alpha), tuple(rows))

    @property
    def order(self) -> int:
        return len(self.alpha)

    @cached_property
    def values(self) -> tuple[Expr, ...]:
        """The vector, then the entries row by row."""
        return self.alpha + tuple(value for row in self.rows for value in row.values())

    @cached_property
    def is_rational(self) -> bool:
        return all_rational(self.values)

    @cached_property
    def symbols(self) -> frozenset[Expr]:
        irrational = {value for value in self.values if not value.is_Rational}
        return frozenset().union(*(value.free_symbols for value in irrational))

    @cached_property
    def acyclic_order(self) -> tuple[int, ...] | None:
        """The phases from last to first, or None if the chain can return to a phase it left."""
        return back_substitution_order(self.rows)

    @cached_property
    def rates(self) -> tuple[Expr, ...]:
        """Minus the diagonal."""
        return tuple(-row.get(i, S.Zero) for i, row in enumerate(self.rows))

    @cached_property
    def exits(self) -> tuple[Expr, ...]:
        return tuple(-total(row.values()) for row in self.rows)

    @cached_property
    def mass_at_zero(self) -> Expr:
        return total([S.One, *(-value for value in self.alpha)])

    @property
    def is_sparse(self) -> bool:
        return len(self.values) <= self.order * max(self.order // 8, 4)

    def has_matrix_of(self, other: "Representation") -> bool:
        """Compare the generators of two representations of one order."""
        return all(
            ours.keys() == theirs.keys() and all(equal(ours[j], theirs[j]) for j in ours)
            for ours, theirs in zip(self.rows, other.rows, strict=True)
        )

    def reshape(self, values: Sequence[Number]) -> tuple[list[Number], list[dict[int, Number]]]:
        """Cut a list that runs parallel to `values` into a vector and rows."""
        rest = iter(values[self.order :])
        return list(values[: self.order]), [{j: next(rest) for j in row} for row in self.rows]

    def numbers(self) -> tuple[list[Number], list[dict[int, Number]]]:
        return self.reshape(to_domain(self.values))

    def balls(self, bits: int) -> tuple[list[arb], list[dict[int, arb]]]:
        return self.reshape(enclose_all(self.values, bits))

    def mapped(self, change: Callable[[Expr], Expr]) -> "Representation":
        return Representation.of(*self.reshape([change(value) for value in self.values]))

    def reversed(self) -> "Representation":
        """The same chain with its phases numbered from the other end."""
        last = self.order - 1
        return Representation.of(
            self.alpha[::-1], ({last - j: v for j, v in row.items()} for row in self.rows[::-1])
        )

    def dense(self) -> fmpq_mat:
        """Return the generator of a rational pair."""
        DENSE_PHASES.check(self.order, "the order")
        matrix = fmpq_mat(self.order, self.order)
        for i, row in enumerate(self.rows):
            for j, value in row.items():
                matrix[i, j] = to_fmpq(value)
        return matrix

    @cached_property
    def visited(self) -> "Representation":
        """The same pair without the phases that are never entered."""
        starts = [i for i, value in enumerate(self.alpha) if value is not S.Zero] or [0]
        kept = {i: place for place, i in enumerate(sorted(reachable(self.rows, starts)))}
        if len(kept) == self.order:
            return self
        rows = ({kept[j]: value for j, value in self.rows[i].items()} for i in kept)
        return Representation(tuple(self.alpha[i] for i in kept), tuple(rows))

    def __reduce__(self) -> tuple[object, ...]:
        return Representation, (self.alpha, self.rows)


def total(values: Iterable[Expr]) -> Expr:
    numbers = to_domain(values)
    return to_sympy(Add(*numbers) if numbers and isinstance(numbers[0], Expr) else sum(numbers))
