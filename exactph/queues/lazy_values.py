"""The numbers of a MAP/PH/1 queue as lazy reals. numpy loads when the first is asked for."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from flint import arb, arb_mat, ctx
from sympy import Expr, S

from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.domains import Number
from exactph.arithmetic.numbers.enclosure import enclose
from exactph.arithmetic.numbers.lazy_reals import LazyRealVector
from exactph.arithmetic.numbers.rationals import all_rational
from exactph.limits import MOMENTS

if TYPE_CHECKING:
    from exactph.queues.fluid import Fluid
    from exactph.queues.matrices import Array
    from exactph.queues.riccati import Approximation

_GUARD_BITS = 40
_BITS_PER_PHASE = 16  # of the arrivals, which the polynomials of the queue length lose
_LEAST_BITS = 88
_DOUBLING_COST = 100
_RACED = 2_000  # phases of a gap times those of a service, up to which floats solve their race
_SHORT_ORDER, _SHORT_ENTRIES = 4, 24  # up to which a closed form is looked for


def _ball(value: Expr, bits: int) -> arb:
    return arb(value.p) / value.q if value.is_Rational else enclose(value, bits)


class _Costly(LazyRealVector):
    """Rounds each precision up, so that a few more bits do not start the work again."""

    may_cancel = False

    def enclosures(self, bits: int) -> list[arb]:
        return super().enclosures(_LEAST_BITS << ((bits - 1) // _LEAST_BITS).bit_length())


class FirstPassage(_Costly):
    """The matrix X of a `Fluid`, row by row. The inputs are the fluid's fields."""

    name = "first_passage"

    def __len__(self) -> int:
        return len(self.inputs[1]) * len(self.inputs[6])

    @property
    def order(self) -> int:
        """The number of rising phases, which each law of the queue has."""
        return len(self.inputs[3]) * len(self.inputs[6])

    @cached_property
    def _fluids(self) -> "dict[int, Fluid]":
        return {}

    @cached_property
    def _series(self) -> dict[tuple[int, bool, bool], tuple[list[arb], Iterator[arb]]]:
        """The terms so far and their source, by precision and law."""
        return {}

    def fluid(self, bits: int) -> "Fluid":
        from exactph.queues.fluid import Fluid

        if bits not in self._fluids:
            with working_precision(bits):
                self._fluids[bits] = Fluid.of(*([_ball(x, bits) for x in p] for p in self.inputs))
        return self._fluids[bits]

    @cached_property
    def _in_floats(self) -> "Approximation | None":
        import numpy as np

        from exactph.queues.fluid import Fluid
        from exactph.queues.riccati import Approximation

        fields = vars(self.fluid(_LEAST_BITS + _GUARD_BITS))
        with suppress(ArithmeticError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            fluid = Fluid(*(np.asarray(fields[k], float) for k in Fluid.__dataclass_fields__))
            return Approximation(fluid.generator(), len(fluid.gap))
        return None

    def _enclose(self, bits: int) -> list[arb] | None:
        """Let floats propose. Where they fail, as at a load very near 1, use long numbers."""
        import numpy as np

        from exactph.queues.riccati import Approximation, enclose_passage

        fluid, m = self.fluid(bits + _GUARD_BITS), len(self) // self.order
        # Floats gain a fixed number of bits in each step, and doubling gains them all at once.
        many_bits = bits * len(self) > _DOUBLING_COST * (m + self.order) ** 3
        near = None if many_bits else self._in_floats
        with working_precision(bits + _GUARD_BITS), np.errstate(all="ignore"):
            found = enclose_passage(fluid, near, bits) if near else None
            if found is None:
                with suppress(ArithmeticError):
                    near = Approximation(fluid.generator(), len(fluid.gap))
                    found = enclose_passage(fluid, near, bits)
        return None if found is None else list(found.flat)

    def count_steps(self, with_service: bool) -> "Array | None":
        """Return the chain of the queue length in floats, where they can hold it."""
        import numpy as np

        from exactph.queues.float_counts import count_steps

        m = len(self) // self.order
        for bits in (_LEAST_BITS, 2 * _LEAST_BITS) if m * len(self.inputs[6]) <= _RACED else ():
            passage, working = np.array(self.enclosures(bits)).reshape(m, -1), bits + _GUARD_BITS
            with working_precision(working), suppress(ArithmeticError):
                return count_steps(self.fluid(working), passage, with_service)
        return None

    @cached_property
    def short(self) -> "tuple[Fluid, Array] | None":
        """The exact fluid and X, where X is short."""
        from exactph.queues.fluid import Fluid
        from exactph.queues.short_values import BITS, short_passage

        small = len(self) <= _SHORT_ENTRIES and self.order <= _SHORT_ORDER
        if not small or not all(map(all_rational, self.inputs)):
            return None
        fluid = Fluid.of(*map(list, self.inputs))
        passage = short_passage(fluid, self.enclosures(BITS))
        return None if passage is None else (fluid, passage)


class _OfLaw(_Costly):
    """Numbers of one law of a queue.

    The inputs are a member of its `FirstPassage`; whether the law counts customers and whether it
    takes the service in, as 0 or 1; and further numbers.
    """

    @abstractmethod
    def formula(self, fluid: "Fluid", passage: "Array") -> list[Number]: ...

    @property
    def _passage(self) -> FirstPassage:
        return self.inputs[0][0].vector

    @property
    def order(self) -> int:
        return self._passage.order

    def _pair(self, fluid: "Fluid", passage: "Array", phases: list[int]) -> "tuple[Array, Array]":
        counts, with_service = map(bool, self.inputs[1])
        if counts:
            return fluid.count_pair(passage, with_service)
        return fluid.time_pair(passage, with_service, phases)

    def _enclose(self, bits: int) -> list[arb] | None:
        import numpy as np

        passage, counts = self._passage, int(self.inputs[1][0])
        working = bits + _GUARD_BITS + counts * _BITS_PER_PHASE * len(passage) // passage.order
        balls, fluid = passage.enclosures(bits), passage.fluid(working)
        if not balls[0].is_finite():
            return None
        with working_precision(working), suppress(ZeroDivisionError):
            return self.formula(fluid, np.array(balls).reshape(len(fluid.gap), -1))
        return None


class QueueEntries(_OfLaw):
    """alpha, then rows of the generator, then their exit rates.

    A time has only the rows from which a service can end. The others are those of the service.
    """

    name = "queue_entries"

    @cached_property
    def rows(self) -> list[int]:
        ends, counts = self._passage.inputs[5], self.inputs[1][0]
        return [i for i in range(self.order) if counts or ends[i % len(ends)] is not S.Zero]

    def __len__(self) -> int:
        return self.order + len(self.rows) * (self.order + 1)

    def formula(self, fluid: "Fluid", passage: "Array") -> list[Number]:
        phases = [i for i in self.rows if i < len(fluid.service)]
        alpha, generator = self._pair(fluid, passage, phases)
        return [*alpha.flat, *generator.flat, *-generator.sum(axis=1)]


class QueueTerm(_OfLaw):
    """alpha (-T)^-k 1, for the further number k."""

    name = "queue_term"

    def __len__(self) -> int:
        return 1

    def formula(self, fluid: "Fluid", passage: "Array") -> list[Number]:
        k = MOMENTS.check(int(self.inputs[2][0]), "the order of a moment")
        counts, with_service = map(bool, self.inputs[1])
        key, series = (ctx.prec, counts, with_service), self._passage._series
        fresh = (fluid.count_series if counts else fluid.time_series)(passage, with_service)
        terms, source = series.pop(key, ([], fresh))  # an error would leave the source spent
        terms += islice(source, max(k - len(terms), 0))
        series[key] = terms, source
        return [terms[k - 1]]


class QueueDenominator(_OfLaw):
    """The coefficients of det(I + x T^-1) after the first, which is 1."""

    name = "queue_denominator"

    def __len__(self) -> int:
        return self.order

    def formula(self, fluid: "Fluid", passage: "Array") -> list[Number]:
        _, generator = self._pair(fluid, passage, list(range(len(fluid.service))))
        first, *rest = (-arb_mat(generator.tolist())).charpoly().coeffs()
        return [value / first for value in rest]
