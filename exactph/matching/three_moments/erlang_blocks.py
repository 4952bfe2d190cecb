"""Erlang blocks in a row: the shape of every match of two or three moments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Expr, Rational, S

from exactph.arithmetic.algebra.expansions import summing_to
from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.domains import Number, cancel, to_sympy, to_sympy_all
from exactph.arithmetic.numbers.signs import is_zero
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.pair import Representation, total
from exactph.distributions.representation.shapes import first_phase
from exactph.distributions.representation.transforms import pair_transform
from exactph.errors import RepresentationError
from exactph.limits import PHASES
from exactph.matching.three_moments.surds import as_expression, as_surds, product, unsealed


@dataclass(frozen=True)
class Block:
    """`length` phases, each of mean `time`; started in with chance `entry`, and left for the next
    block with chance `onward`."""

    length: int
    time: Expr
    entry: Expr = S.Zero
    onward: Expr = S.One


@dataclass(frozen=True)
class ErlangBlocks(Construction):
    """The fields of the blocks, side by side. The cost of a moment does not grow with the order."""

    lengths: tuple[int, ...]
    times: tuple[Expr, ...]
    entries: tuple[Expr, ...]
    onward: tuple[Expr, ...]

    def __post_init__(self) -> None:
        sizes = set(map(len, (self.lengths, self.times, self.entries, self.onward)))
        if len(sizes) > 1 or min(self.lengths, default=0) < 1 or S.Zero in self.times:
            raise RepresentationError("each Erlang block needs a length, a time and two chances")

    @staticmethod
    def of(*blocks: Block) -> "ErlangBlocks":
        """Join blocks. One without phases, or never reached, hands its entry to the next."""
        kept: list[Block] = []
        passed = S.Zero
        for block in blocks:
            entry = to_sympy(passed + block.entry)
            reached = not is_zero(entry) or (kept and not is_zero(kept[-1].onward))
            passed = S.Zero if block.length else entry
            if block.length and reached:
                kept.append(replace(block, entry=entry))
        return ErlangBlocks(
            tuple(block.length for block in kept),
            to_sympy_all(block.time for block in kept),
            tuple(block.entry for block in kept),
            to_sympy_all([*(block.onward for block in kept[:-1]), 0]),
        )

    def scaled(self, factor: Expr) -> "ErlangBlocks":
        return replace(self, times=to_sympy_all(time * factor for time in self.times))

    @property
    def blocks(self) -> list[Block]:
        return list(map(Block, self.lengths, self.times, self.entries, self.onward))

    @property
    def order(self) -> int:
        return sum(self.lengths)

    def pair(self) -> Representation:
        entries = summing_to(list(map(cancellation_safe, self.entries)), total(self.entries))
        rates = [cancellation_safe(1 / time) for time in self.times]
        links = [
            cancellation_safe(product(c, 1 / time))
            for c, time in zip(self.onward, self.times, strict=True)
        ]
        return self._chain(entries, rates, links)

    @cached_property
    def stand_in(self) -> Representation:
        """The same chain with its entries as plain formulas, which can cancel."""
        links = to_sympy_all(
            product(c, 1 / time) for c, time in zip(self.onward, self.times, strict=True)
        )
        return self._chain(self.entries, to_sympy_all(1 / time for time in self.times), links)

    def _chain(
        self, entries: Sequence[Expr], rates: Sequence[Expr], links: Sequence[Expr]
    ) -> Representation:
        PHASES.check(self.order, "the order")
        alpha: list[Expr] = []
        rows: list[dict[int, Expr]] = []
        for length, entry, rate, link in zip(self.lengths, entries, rates, links, strict=True):
            alpha += first_phase(length, entry)
            leaving, last = -rate, len(alpha) - 1
            rows += [{i: leaving, i + 1: rate} for i in range(len(rows), last)]
            rows.append({last: leaving} | ({last + 1: link} if last + 1 < self.order else {}))
        return Representation.of(alpha, rows)

    def at(self, x: Expr) -> Expr:
        value, rest = 1 - total(self.entries), S.One
        for block in reversed(self.blocks):
            rest = (1 - block.onward + product(block.onward, rest)) / (
                1 - block.time * x
            ) ** block.length
            value += product(block.entry, rest)
        return value

    def series(self, count: int) -> tuple[Expr, ...]:
        return tuple(cancellation_safe(unsealed(term)) for term in self.plain_series(count))

    def plain_series(self, count: int) -> tuple[Expr, ...]:
        """Return the terms as plain formulas, which can cancel."""
        size = len(self.lengths)
        numbers = as_surds([*self.times, *self.entries, *self.onward])
        terms = rest = [S.Zero] * (count - 1)
        for place in reversed(range(size)):
            time, entry, onward = numbers[place::size]
            after = [S.One, *(product(onward, term) for term in rest)]
            rest = with_phases(after, self.lengths[place], time)[1:]
            terms = [term + product(entry, part) for term, part in zip(terms, rest, strict=True)]
        return (S.One, *map(as_expression, terms))

    def _transform(self) -> RationalFunction:
        return pair_transform(self.stand_in)


def with_phases(terms: Sequence[Number], length: int, time: Number) -> list[Number]:
    """Divide a series by (1 - time x)^length: add phases to a law, or take -length of them off."""
    factor = [S.One]
    for k in range(1, len(terms)):
        factor.append(factor[-1] * time * Rational(length + k - 1, k))
    return [cancel(sum(map(product, terms, factor[k::-1]))) for k in range(len(terms))]
