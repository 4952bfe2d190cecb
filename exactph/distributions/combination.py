"""The result of a closure operation, remembered so that its law stays rational."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

from sympy import Expr, S

from exactph.arithmetic.algebra import polynomials
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.algebra.sparse import dot
from exactph.arithmetic.numbers.domains import to_sympy_all
from exactph.distributions import operations
from exactph.distributions.order_statistics import order_statistic
from exactph.distributions.queue_series import count_series, waiting_series
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.forward import scaled_series
from exactph.distributions.representation.pair import Representation
from exactph.distributions.representation.transforms import pair_transform, transform_at

_OPERATIONS: dict[str, Callable[..., Representation]] = {
    "sum": operations.convolution,
    "mixture": operations.mixture,
    "order_statistic": order_statistic,
    "random_sum": operations.random_sum,
    "equilibrium": operations.equilibrium,
    "backlog": operations.backlog,
    "poisson_count": operations.poisson_count,
    "similarity": operations.similarity,
}


@dataclass(frozen=True)
class Combination(Construction):
    """An operation on distributions. On their stand-ins it gives a stand-in for the result."""

    operation: str
    operands: tuple[Distribution, ...]
    parameters: tuple[Expr, ...]

    def _apply(self, pairs: Sequence[Representation]) -> Representation:
        return _OPERATIONS[self.operation](pairs, *self.parameters)

    @cached_property
    def _result(self) -> Representation:
        return self._apply([operand._pair for operand in self.operands])

    @property
    def order(self) -> int:
        return self._result.order

    def pair(self) -> Representation:
        return self._result

    @property
    def is_informative(self) -> bool:
        return any(operand._construction for operand in self.operands)

    @property
    def has_quick_moments(self) -> bool:
        if self.operation in ("sum", "mixture"):
            return any(operand._origin for operand in self.operands)
        return self.operation in ("backlog", "poisson_count")

    @cached_property
    def stand_in(self) -> Representation:
        pairs = [operand._stand_in for operand in self.operands]
        return pairs[0] if self.operation == "similarity" else self._apply(pairs)

    def _transform(self) -> RationalFunction:
        return pair_transform(self.stand_in)

    def at(self, x: Expr) -> Expr:
        return self.transform.at(x) if x.free_symbols else transform_at(self.stand_in, x)

    def series(self, count: int) -> tuple[Expr, ...]:
        if self.operation == "backlog":
            rate, load, own_service = self.parameters
            service = self.operands[0]._terms(count + 1)
            waits = waiting_series(service, rate, load)
            return polynomials.product(waits, service, count) if own_service else waits
        if self.operation == "poisson_count":
            return count_series(self.operands[0]._terms(count), *self.parameters)
        if self.operation not in ("sum", "mixture"):
            return (S.One, *scaled_series(self.stand_in, [1] * (count - 1)))
        terms = [operand._terms(count) for operand in self.operands]
        if self.operation == "sum":
            return reduce(lambda first, second: polynomials.product(first, second, count), terms)
        columns = list(zip(*terms, strict=True))[1:]
        return (S.One, *to_sympy_all(dot(self.parameters, column) for column in columns))
