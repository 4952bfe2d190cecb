"""The residual time X - t given X > t: the same matrix, started where the chain is at t."""

from dataclasses import dataclass
from functools import cached_property

from flint import arb
from sympy import Add, Expr, Integer, S

from exactph.arithmetic.algebra.expansions import summing_to
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.algebra.sparse import reachable
from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.domains import to_domain, to_sympy
from exactph.arithmetic.numbers.expression_trees import fold
from exactph.arithmetic.numbers.lazy_reals import definition, is_opaque
from exactph.arithmetic.numbers.signs import ascending, is_zero, known_sign
from exactph.arithmetic.text.display import brief
from exactph.distributions.evaluation.certified import Balls
from exactph.distributions.evaluation.closed_forms import ClosedForms
from exactph.distributions.evaluation.functions import floor
from exactph.distributions.evaluation.lazy_values import RepresentationValues
from exactph.distributions.evaluation.modes import Spectrum, formula
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.forward import scaled_series
from exactph.distributions.representation.pair import Representation, total
from exactph.distributions.representation.transforms import pair_transform
from exactph.errors import ArgumentError
from exactph.limits import MOMENTS

_FEW_RATES = 6
_ONE_RATE_ORDER = 256


class Occupancy(RepresentationValues):
    """The probability of each phase at a time, given that the chain has not ended by then."""

    name = "occupancy"

    def __len__(self) -> int:
        return len(self.inputs[3])

    def _enclose(self, bits: int) -> list[arb]:
        phases = self.flow.advance(self.flow.start(bits), self.inputs[4][0], bits).phases
        with working_precision(bits):
            left = sum(phases.values(), arb(0))
            return [phases.get(i, arb(0)) / left for i in range(len(self))]

    def explicit(self, index: int) -> Expr:
        masses = _masses(self.flow.pair, self.inputs[4][0])
        return masses[index] / Add(*masses)


class ResidualTerm(RepresentationValues):
    """E[(X - t)^k | X > t] / k!, which is the k-th loss function over sf(t)."""

    name = "residual_term"

    def __len__(self) -> int:
        return 1

    @cached_property
    def _power(self) -> int:
        return -MOMENTS.check(int(self.inputs[4][1]) - 1, "the order of a moment", least=0) - 1

    def _enclose(self, bits: int) -> list[arb]:
        t = self.inputs[4][0]
        with working_precision(bits):
            balls = Balls(self.flow, bits)
            return [balls.weighted(self._power, t) / balls.weighted(0, t)]

    def explicit(self, index: int) -> Expr:
        forms, t = ClosedForms(self.flow.pair, False), self.inputs[4][0]
        return forms.weighted(self._power, t) / forms.weighted(0, t)


@dataclass(frozen=True)
class Residual(Construction):
    """The law of X - t given X > t. It is not saved with a model, whose entries say the same."""

    original: Distribution
    t: Expr

    @property
    def order(self) -> int:
        return self.original.order

    @property
    def is_informative(self) -> bool:
        return False

    @property
    def has_quick_moments(self) -> bool:
        return self.is_long or not self._result.is_rational

    @cached_property
    def is_long(self) -> bool:
        """Whether the initial vector is made of lazy reals."""
        return not self.original.discrete and _needs_lazy_reals(self.original._pair.visited, self.t)

    @cached_property
    def _result(self) -> Representation:
        return residual_pair(self.original._pair, self.t, self.original.discrete)

    def pair(self) -> Representation:
        return self._result

    def _transform(self) -> RationalFunction:
        return pair_transform(self._result)

    def series(self, count: int) -> tuple[Expr, ...]:
        if not self.is_long:
            return (S.One, *scaled_series(self._result, [1] * (count - 1)))
        pair = self.original._pair.visited
        return (
            S.One,
            *(ResidualTerm.of(pair, self.t, Integer(k)).members()[0] for k in range(1, count)),
        )


def holds_occupancy(pair: Representation) -> bool:
    """Tell whether the entries come from a residual time whose formulas are too long to use."""
    irrational = {value for value in pair.values if not value.is_Rational}
    return any(
        fold(irrational, definition, lambda node, parts: isinstance(node, Occupancy) or any(parts))
    )


def _masses(pair: Representation, t: Expr) -> list[Expr]:
    """Return a multiple of alpha exp(T t), in which the slowest mode does not decay."""
    spectrum = Spectrum(pair)
    modes = [spectrum.modes({i: S.One}) for i in range(pair.order)]
    rates = list(dict.fromkeys(rate for found in modes for rate, _, _ in found)) or [S.Zero]
    slowest = rates[0] if pair.symbols else min(rates, key=ascending)
    return [formula(found, t, False, slowest) for found in modes]


def _is_short(pair: Representation) -> bool:
    """Tell whether the formulas are short enough to compute with."""
    if is_opaque(pair.values):
        return False
    rates = len(set(pair.rates))
    if pair.acyclic_order is None:
        return pair.order <= 2
    return rates <= _FEW_RATES and pair.order <= (_ONE_RATE_ORDER if rates == 1 else 2 * _FEW_RATES)


def _needs_lazy_reals(pair: Representation, t: Expr) -> bool:
    if t.free_symbols or pair.symbols or _is_short(pair):
        return False
    return not is_zero(t) and not is_zero(total(pair.alpha))


def check_time(t: Expr, discrete: bool) -> None:
    if known_sign(t) == -1:
        raise ArgumentError(f"t is {brief(t)}; it cannot be negative")
    if discrete and known_sign(t - floor(t)) != 0:
        raise ArgumentError(f"t is {brief(t)}; in discrete time it must be whole")


def residual_pair(whole: Representation, t: Expr, discrete: bool) -> Representation:
    pair = whole.visited
    numeric = not (t.free_symbols or pair.symbols)
    if known_sign(t) == 0 or is_zero(total(pair.alpha)):
        masses = list(pair.alpha)
    elif discrete and not t.free_symbols:
        phases = ClosedForms(pair, True).after(floor(t).p)
        masses = [phases.get(i, S.Zero) for i in range(pair.order)]
    elif discrete:
        spectrum = Spectrum(pair)
        masses = [formula(spectrum.modes({i: S.One}), t, True) for i in range(pair.order)]
    elif _needs_lazy_reals(pair, t):
        return _started(whole, list(summing_to(Occupancy.of(pair, t).members(), S.One)))
    else:
        masses = _masses(pair, t)
    left = total(masses)
    if is_zero(left):
        raise ArgumentError(f"there is no residual time, because P(X > {brief(t)}) is 0")
    *numbers, divisor = to_domain([*masses, left])
    shares = [number / divisor for number in numbers]
    alpha = shares if numeric and not left.is_Rational else list(map(to_sympy, shares))
    return _started(whole, list(summing_to(alpha, S.One)) if numeric else alpha)


def _started(whole: Representation, alpha: list[Expr]) -> Representation:
    """Give a pair the initial vector of its visited phases."""
    starts = [i for i, value in enumerate(whole.alpha) if value is not S.Zero]
    entries = dict(zip(sorted(reachable(whole.rows, starts)), alpha, strict=True))
    return Representation(tuple(entries.get(i, S.Zero) for i in range(whole.order)), whole.rows)
