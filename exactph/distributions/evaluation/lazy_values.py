"""The functions of a pair as lazy reals, where its entries are lazy reals themselves.

A formula in such entries swells without end, and nothing in it cancels. So each value, and each
coefficient of a mode, is one more lazy real whose digits come from balls.
"""

from collections import Counter
from functools import cached_property
from typing import ClassVar, Self

from flint import arb
from sympy import Expr, Integer, S

from exactph.arithmetic.algebra.poles import Complex
from exactph.arithmetic.numbers.balls import ball_sign, precisions, working_precision
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.lazy_reals import ExactReal, LazyRealVector, is_opaque
from exactph.distributions.evaluation.certified import Balls
from exactph.distributions.evaluation.closed_forms import ClosedForms
from exactph.distributions.evaluation.modes import Modes, Spectrum, phase_modes
from exactph.distributions.evaluation.propagation import Flow, plain
from exactph.distributions.representation.pair import Representation
from exactph.errors import ArgumentError
from exactph.limits import MOMENTS

_TELLING_BITS = 2048
_CYCLE_ORDER = 2


class RepresentationValues(LazyRealVector):
    """Numbers that come from a pair and a few more numbers.

    The inputs are the rows and the columns of T's entries, their values, alpha, and those.
    """

    is_algebraic = False
    discrete: ClassVar[bool] = False

    @classmethod
    def of(cls, pair: Representation, *numbers: Expr) -> Self:
        places = [(i, j) for i, row in enumerate(pair.rows) for j in row]
        rows, columns = ([Integer(k) for k in part] for part in zip(*places, strict=True))
        return cls(rows, columns, pair.values[pair.order :], pair.alpha, numbers)

    @cached_property
    def flow(self) -> Flow:
        rows: list[dict[int, Expr]] = [{} for _ in self.inputs[3]]
        for i, j, value in zip(*self.inputs[:3], strict=True):
            rows[int(i)][int(j)] = value
        return Flow(Representation.of(self.inputs[3], rows), self.discrete)

    def _power_at(self, place: int) -> int:
        """Read a power of -T, which is at most 1, from the further numbers."""
        return 1 - MOMENTS.check(1 - int(self.inputs[4][place]), "the order of a loss", least=0)


class ContinuousValues(RepresentationValues):
    """For the numbers x, power and y: alpha exp(T x) (-T)^power 1, and P(x < X <= y)."""

    name = "continuous_values"

    def __len__(self) -> int:
        return 2

    def _enclose(self, bits: int) -> list[arb]:
        x, _, y = self.inputs[4]
        with working_precision(bits):
            balls = Balls(self.flow, bits)
            return [balls.weighted(self._power_at(1), x), balls.between(x, y)]

    def explicit(self, index: int) -> Expr:
        forms, (x, _, y) = ClosedForms(self.flow.pair, self.discrete), self.inputs[4]
        return forms.between(x, y) if index else forms.weighted(self._power_at(1), x)


class DiscreteValues(ContinuousValues):
    """The same with B^x."""

    name = "discrete_values"
    discrete = True


class ModeCoefficients(RepresentationValues):
    """The coefficients of an acyclic pair's modes, for one power of -T."""

    name = "mode_coefficients"

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum(self.flow.pair)

    @cached_property
    def _keys(self) -> list[tuple[int, int]]:
        """The place of each mode's rate, and its degree."""
        _, forward = self._spectrum.distinct_rates
        counts = Counter(place for _, place in forward)
        return [(place, degree) for place in sorted(counts) for degree in range(counts[place])]

    def __len__(self) -> int:
        return self.flow.pair.order

    def _enclose(self, bits: int) -> list[arb]:
        rates, forward = self._spectrum.distinct_rates
        sums = dict.fromkeys(self._keys, arb(0))
        with working_precision(bits):
            balls = Balls(self.flow, bits)
            weights, start = balls.weights(self._power_at(0)), self.flow.start(bits)
            rows = dict(enumerate(self.flow.pair.balls(bits)[1]))
            for i, modes in phase_modes(start, rows, forward, enclose_all(rates, bits)):
                for key, value in modes.items():
                    sums[key] += value * weights[i]
        return list(sums.values())

    def modes(self) -> Modes | None:
        """Return the modes, unless balls leave open whether one of them is there."""
        rates, _ = self._spectrum.distinct_rates
        found: Modes = {}
        for index, (place, degree) in enumerate(self._keys):
            if (c := _member(self, index)) is None:
                return None
            if c is not S.Zero:
                found[rates[place], S.Zero, degree] = Complex(c, S.Zero)
        return found


def _member(vector: LazyRealVector, index: int) -> Expr | None:
    """Return a member that balls prove to be zero, or not to be: a lazy real is never zero."""
    for bits in precisions(128, _TELLING_BITS):
        if (side := ball_sign(vector.enclosures(bits)[index])) is not None:
            return ExactReal(vector, index) if side else S.Zero
    return None


class LazyForms(ClosedForms):
    """Closed forms for a pair without symbols. Only a value that may be zero is written out."""

    def __init__(self, pair: Representation, discrete: bool) -> None:
        super().__init__(pair, discrete)
        self.mass_at_zero = plain(pair.mass_at_zero)

    def _value(self, index: int, x: Expr, power: int, y: Expr) -> Expr | None:
        if x.free_symbols or y.free_symbols:
            return None
        kind = DiscreteValues if self.discrete else ContinuousValues
        return _member(kind.of(self.pair, x, Integer(power), y), index)

    def weighted(self, power: int, x: Expr) -> Expr:
        found = None if x == 0 and power == 0 else self._value(0, x, power, x)
        return super().weighted(power, x) if found is None else found

    def between(self, a: Expr, b: Expr) -> Expr:
        found = self._value(1, a, 0, b)
        return super().between(a, b) if found is None else found

    def _find_modes(self, power: int) -> Modes:
        if self.pair.acyclic_order is not None:
            found = ModeCoefficients.of(self.pair, Integer(power)).modes()
            return super()._find_modes(power) if found is None else found
        if self.pair.order > _CYCLE_ORDER and is_opaque(self.pair.values[self.pair.order :]):
            raise ArgumentError(
                f"there is no formula in a symbol for a cyclic matrix of over {_CYCLE_ORDER} "
                "phases whose entries have no formulas themselves; give a number instead"
            )
        return super()._find_modes(power)
