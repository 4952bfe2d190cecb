"""The waiting time, the sojourn time and the queue length of a MAP/PH/1 queue, as constructions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from sympy import Expr, Integer, S

from exactph.arithmetic.algebra import polynomials
from exactph.arithmetic.algebra.expansions import summing_to
from exactph.arithmetic.algebra.formulas import Formula
from exactph.arithmetic.algebra.linear import solve_left
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.algebra.sparse import dot
from exactph.arithmetic.numbers.domains import to_domain_together, to_sympy, to_sympy_all
from exactph.arithmetic.numbers.lazy_reals import ExactReal
from exactph.arithmetic.numbers.signs import known_sign
from exactph.arithmetic.text.display import brief
from exactph.distributions.continuous import PH
from exactph.distributions.evaluation.propagation import plain
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.forward import scaled_series
from exactph.distributions.representation.moment_balls import has_full_degree
from exactph.distributions.representation.pair import Representation
from exactph.distributions.representation.transforms import pair_transform
from exactph.errors import ArgumentError, UndecidedError
from exactph.limits import Limit
from exactph.queues.lazy_values import FirstPassage, QueueDenominator, QueueEntries, QueueTerm
from exactph.traffic.map.matrices import Rows, dense
from exactph.traffic.map.process import MAP

if TYPE_CHECKING:
    from exactph.queues.matrices import Array

_PHASES = Limit(1_000, "phases for a queue without Poisson arrivals")


def rate_of(arrivals: PH | MAP) -> Expr:
    return arrivals.rate() if isinstance(arrivals, MAP) else to_sympy(1 / arrivals.mean())


def check_stable(load: Expr) -> None:
    if known_sign(load - 1) in (0, 1):
        raise ArgumentError(f"the load is {brief(load)}; a stable queue needs less than 1")


def first_passage(arrivals: PH | MAP, service: PH) -> FirstPassage:
    """State the fluid of a queue, without the phases that are never entered."""
    _PHASES.check(arrivals.order, "the order of the arrivals")
    served = _entered(service)
    if isinstance(arrivals, MAP):
        gaps, zero_gap = _backward(arrivals), S.Zero
    else:
        gap = _entered(arrivals)
        gaps, zero_gap = [_flat(gap.rows), gap.exits, gap.alpha, [S.One]], gap.mass_at_zero
    _PHASES.check(len(gaps[3]) * served.order, "the order of the waiting time")
    masses = [plain(zero_gap), plain(served.mass_at_zero)]
    return FirstPassage(
        *gaps, _flat(served.rows), [*map(plain, served.exits)], served.alpha, masses
    )


def _entered(law: PH) -> Representation:
    return (law._pair if law._pair.is_rational else law._pair.mapped(plain)).visited


def _flat(rows: Rows) -> list[Expr]:
    return [value for row in dense(rows) for value in row]


def _backward(process: MAP) -> list[Sequence[Expr]]:
    """Reverse a MAP in time. A gap then starts in a phase from which an arrival can come."""
    m = process.order
    starts = [j for j, row in enumerate(process._d1) if row]
    shares, d0, d1 = to_domain_together(process._stationary, _flat(process._d0), _flat(process._d1))
    gap, ends = (
        to_sympy_all(rates[j * m + i] * shares[j] / shares[i] for i in range(m) for j in columns)
        for rates, columns in ((d0, range(m)), (d1, starts))
    )
    flows = [shares[j] * sum(d1[j * m : (j + 1) * m]) for j in starts]
    ways = to_sympy_all(flow / sum(flows) for flow in flows)
    return [gap, ends, [Integer(i == j) for j in starts for i in range(m)], ways]


@dataclass(frozen=True)
class QueueLaw(Construction):
    """The time that a customer stays, or the number of customers; with or without the service."""

    arrivals: PH | MAP
    service: PH
    counts: int  # 0 or 1, as the next
    with_service: int

    def sharing(self, passage: FirstPassage) -> "QueueLaw":
        """Use the solution that the other laws of the queue use."""
        vars(self).update(_passage=passage)
        return self

    @cached_property
    def _load(self) -> Expr:
        return to_sympy(rate_of(self.arrivals) * self.service.mean())

    @cached_property
    def _passage(self) -> FirstPassage:
        check_stable(self._load)
        return first_passage(self.arrivals, self.service)

    def _inputs(self, counts: int) -> tuple[list[Expr], list[Expr]]:
        return [ExactReal(self._passage, 0)], [Integer(counts), Integer(self.with_service)]

    @property
    def order(self) -> int:
        return self._passage.order

    def pair(self) -> Representation:
        return self.stand_in

    @cached_property
    def float_steps(self) -> "Array | None":
        return self._passage.count_steps(bool(self.with_service)) if self.counts else None

    @cached_property
    def stand_in(self) -> Representation:
        vector, order = QueueEntries(*self._inputs(self.counts)), self.order
        short = self._passage.short
        entries = to_sympy_all(vector.formula(*short)) if short else vector.members()
        alpha, exits = list(entries[:order]), dict.fromkeys(range(order), S.Zero)
        exits.update(zip(vector.rows, entries[-len(vector.rows) :], strict=True))
        rows = {
            i: dict(enumerate(entries[place * order : (place + 1) * order]))
            for place, i in enumerate(vector.rows, 1)
        }
        pair = Representation.of(
            alpha if short else self._with_known_sum(alpha),
            (rows.get(i) or self._service_row(i) for i in range(order)),
        )
        vars(pair).update(exits=(*exits.values(),), symbols=frozenset())  # slow to find from rows
        return pair

    def _service_row(self, i: int) -> dict[int, Expr]:
        matrix, n = self._passage.inputs[4], len(self._passage.inputs[5])
        return dict(enumerate(matrix[i % n * n : (i % n + 1) * n], i - i % n))

    def _with_known_sum(self, alpha: list[Expr]) -> Sequence[Expr]:
        """Show that the server is busy for the share `load`, and that a stay is never zero."""
        _, _, _, ways, _, _, starts, (_, zero_service) = self._passage.inputs
        if self.counts and self.with_service:
            return summing_to(alpha, self._load)
        if not self.with_service or zero_service is not S.Zero:
            return alpha
        return summing_to(to_sympy_all(way * start for way in ways for start in starts), S.One)

    def series(self, count: int) -> tuple[Expr, ...]:
        if self._passage.short:
            return (S.One, *scaled_series(self.stand_in, [1] * (count - 1)))
        return (S.One, *map(self._term, range(1, count)))

    def _term(self, k: int) -> Expr:
        if self.counts and k == 1:  # Little's law
            stay = ExactReal(QueueTerm(*self._inputs(0), [S.One]), 0)
            return ExactReal(Formula([rate_of(self.arrivals) * stay]), 0)
        return ExactReal(QueueTerm(*self._inputs(self.counts), [Integer(k)]), 0)

    def at(self, x: Expr) -> Expr:
        if x.free_symbols or self._passage.short:
            return self.transform.at(x)
        if x == 0:
            return S.One
        pair = self.stand_in
        shifted = [{**row, i: row[i] + x} for i, row in enumerate(pair.rows)]
        return pair.mass_at_zero - dot(solve_left(shifted, [pair.alpha])[0], pair.exits)

    def _transform(self) -> RationalFunction:
        if self._passage.short:
            return pair_transform(self.stand_in)
        if not has_full_degree(self.stand_in):
            raise UndecidedError(
                "the transform of this law of a queue could not be brought to lowest terms"
            )
        denominator = (S.One, *QueueDenominator(*self._inputs(self.counts)).members())
        length = self.order + (self.stand_in.mass_at_zero is not S.Zero)
        numerator = polynomials.product(denominator, self.series(length), length)
        return RationalFunction(numerator, denominator)
