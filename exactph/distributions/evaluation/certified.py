"""The distribution functions as balls."""

from collections.abc import Iterator

from flint import arb
from sympy import Expr, S

from exactph.arithmetic.algebra.sparse import ball_elimination, negated
from exactph.arithmetic.numbers.balls import precisions, working_precision
from exactph.arithmetic.numbers.enclosure import enclose, enclose_all
from exactph.distributions.evaluation.functions import Functions, negative_logarithm
from exactph.distributions.evaluation.propagation import Flow, State, Vector, inner, plain

_SPARE_BITS = 1 << 16


def attempts(bits: int) -> Iterator[int]:
    """Yield the working precisions at which to try for `bits` of accuracy."""
    return precisions(bits + 32, 4 * bits + _SPARE_BITS)


class Balls(Functions[arb]):
    """The functions at one working precision, which the caller sets while using them."""

    def __init__(self, flow: Flow, bits: int) -> None:
        self.discrete, self.mass_at_zero = flow.discrete, plain(flow.pair.mass_at_zero)
        self._flow, self._bits = flow, bits
        self._start = flow.start(bits)
        self._states: dict[Expr, State] = {}

    def number(self, value: Expr) -> arb:
        return enclose(value, self._bits)

    def state(self, x: Expr) -> State:
        if x not in self._states:
            self._states[x] = self._flow.advance(self._start, x, self._bits)
        return self._states[x]

    def weighted(self, power: int, x: Expr) -> arb:
        phases = self.state(x).phases
        return inner(phases, self.weights(power)) if power else sum(phases.values(), arb(0))

    def weights(self, power: int) -> Vector:
        """Return (-T)^power 1, for a power of at most 1."""
        if power == 1:
            return dict(enumerate(enclose_all(self._flow.exits, self._bits)))
        rows = self._flow.pair.balls(self._bits)[1]
        weights = [arb(1)] * len(rows)
        with working_precision(self._bits):
            if (solver := ball_elimination(negated(rows))) is None:
                return dict.fromkeys(range(len(rows)), arb.nan())
            for _ in range(-power):
                weights = solver.solve(weights)
        return dict(enumerate(weights))

    def between(self, a: Expr, b: Expr) -> arb:
        if a is S.Zero:
            return self.state(b).ended
        return self._flow.advance(self.state(a).phases, b - a, self._bits).ended

    def log(self, value: arb, complement: arb | None = None) -> arb:
        if value.is_zero():
            return S.NegativeInfinity
        if value < 0:
            raise negative_logarithm()
        near_one = complement is not None and abs(complement) < 0.5
        return (-complement).log1p() if complement is not None and near_one else value.log()

    def vanishes(self, value: arb) -> bool:
        return bool(value.is_zero())
