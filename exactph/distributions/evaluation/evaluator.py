"""The certified and the exact value of each distribution function at exact points."""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import accumulate

import sympy
from flint import arb, fmpq
from sympy import Expr, Integer, S

from exactph.arithmetic.algebra.roots import exact_root
from exactph.arithmetic.algebra.series import integer_polynomial
from exactph.arithmetic.numbers.balls import accuracy, ball_sign, precisions, working_precision
from exactph.arithmetic.numbers.isolation import real_roots
from exactph.arithmetic.numbers.lazy_reals import is_opaque
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.signs import ascending, known_sign, sign
from exactph.distributions.evaluation.certified import Balls, attempts
from exactph.distributions.evaluation.closed_forms import ClosedForms
from exactph.distributions.evaluation.finite_support import finite_pmf
from exactph.distributions.evaluation.lazy_values import LazyForms, RepresentationValues
from exactph.distributions.evaluation.propagation import Flow, plain
from exactph.distributions.evaluation.quantiles import Level, continuous_quantile, first_whole
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.companion import companion_pair
from exactph.errors import ArgumentError, LimitError, NumberError, UndecidedError

QUANTILES = ("ppf", "isf")
_SUSPECT_BITS = 512
_PLATEAU_BITS = 1 << 15
_REDUCED_ORDER = 64
_SOLVED_ORDER = 24


class Quantile(RepresentationValues):
    """The point at which the cdf reaches a probability."""

    name = "quantile"

    def __len__(self) -> int:
        return 1

    def _enclose(self, bits: int) -> list[arb]:
        return [continuous_quantile(self.flow, self.inputs[4][0], bits)]


class Evaluator:
    """What the evaluation of one distribution keeps between calls."""

    def __init__(self, distribution: Distribution) -> None:
        self._distribution = distribution
        self.discrete = distribution.discrete

    def check_numeric(self) -> None:
        if self._distribution._pair.symbols:
            name = min(map(str, self._distribution._pair.symbols))
            raise NumberError(f"the symbol {name} needs a value; exact=True gives a formula in it")

    @cached_property
    def flow(self) -> Flow:
        """A chain's own pair, in which nothing cancels; else one with no mode that cancels."""
        source = self._distribution
        self.check_numeric()
        pair = source._pair if source.markovian else source._stand_in
        pair = (pair if pair.is_rational else pair.mapped(plain)).visited
        if not source.markovian and pair.is_rational and pair.order <= _REDUCED_ORDER:
            pair = min(pair, companion_pair(source._transform), key=lambda found: found.order)
        return Flow(pair, self.discrete)

    @cached_property
    def forms(self) -> ClosedForms:
        own = self._distribution._pair
        readable = own.acyclic_order is not None and not is_opaque(own.values)
        pair = own if readable and not self.discrete else self._distribution._stand_in
        if not own.symbols and is_opaque(pair.values):
            return LazyForms(self.flow.pair, self.discrete)
        return ClosedForms(pair.visited, self.discrete)

    def exact(self, function: str, points: Sequence[Expr]) -> Expr:
        if function in QUANTILES:
            return self._exact_quantile(_level(function, points[0]))
        if function == "hazard" and points[0] is S.Infinity:
            return self._final_hazard()
        return getattr(self.forms, function)(*points)

    def enclosed(
        self, function: str, points: Sequence[Expr], bits: int, guess: float = 0
    ) -> arb | Expr:
        """Return a ball of this accuracy, or the exact value where that is at hand.

        The search for a quantile starts from a positive `guess`.
        """
        if function in QUANTILES:
            level = _level(function, points[0])
            if self.discrete:
                return self.whole_quantile(level, max(int(guess), 0))
            edge = self._edge(level)
            return continuous_quantile(self.flow, level, bits, guess) if edge is None else edge
        if function == "hazard" and points[0] is S.Infinity:
            return self._final_hazard()
        suspected = False
        for working in attempts(bits):
            with working_precision(working):
                ball = getattr(Balls(self.flow, working), function)(*points)
            if isinstance(ball, Expr) or accuracy(ball) >= bits:
                return ball
            may_cancel = function == "log_density" or not self._distribution.markovian
            if may_cancel and not suspected and working > _SUSPECT_BITS and accuracy(ball) < 0:
                suspected = True  # no ball proves a zero
                with suppress(LimitError, UndecidedError):
                    value = self.exact(function, points)
                    if value.is_infinite or sign(value) == 0:
                        return value if value.is_infinite else S.Zero
        raise UndecidedError(f"the value could not be told from zero at {working:,} bits")

    def _final_hazard(self) -> Expr:
        """Return the limit of the hazard: the rate of the slowest mode."""
        source, pair = self._distribution, self.flow.pair
        if source.markovian and not self._is_bounded:
            if pair.acyclic_order is not None:
                return min(set(pair.rates), key=ascending)
            aperiodic = not self.discrete or all(rate != 1 for rate in pair.rates)
            if aperiodic and source._transform.is_rational:
                slowest, _ = real_roots(integer_polynomial(source._transform.denominator))[0]
                return exact_root(slowest)
        raise ArgumentError("the hazard has no known limit at infinity; give a finite x")

    @cached_property
    def _is_bounded(self) -> bool:
        pair = self.flow.pair
        if sign(pair.mass_at_zero - 1) == 0:
            return True
        if not self.discrete:
            return False
        if not self._distribution.markovian:
            return all(
                self.forms.vanishes(self.forms.sf(Integer(pair.order + k)))
                for k in range(pair.order)
            )
        return pair.acyclic_order is not None and all(sign(r - 1) == 0 for r in set(pair.rates))

    def _edge(self, level: Expr) -> Expr | None:
        """Return the quantile where it is 0 or infinite."""
        if known_sign(level - self._distribution.mass_at_zero) in (-1, 0) or level == 0:
            return S.Zero
        if known_sign(level - 1) == 0 and not (self.discrete and self._is_bounded):
            return S.Infinity
        return None

    @cached_property
    def _finite_cdf(self) -> list[fmpq] | None:
        """The whole cdf of a rational chain that never stays or returns."""
        pair = self.flow.pair
        if self._distribution.markovian and pair.is_rational and self._is_bounded:
            return list(accumulate(finite_pmf(pair)))
        return None

    def whole_quantile(self, level: Expr, guess: int = 0) -> Expr:
        """Return the least k with cdf(k) >= level. Balls try first; a tie takes exact values."""
        if (edge := self._edge(level)) is not None:
            return edge
        if (table := self._finite_cdf) is not None:
            return Integer(bisect_left(table, True, key=lambda q: sign(from_fmpq(q) - level) >= 0))
        target = Level(self.flow, level)

        def reaches(k: Expr) -> bool:
            start = 96 + 2 * k.p.bit_length()
            # Far out, the exact value is so long that many more bits are the cheaper way.
            for bits in precisions(start, _SUSPECT_BITS + 4 * start + min(k.p, _PLATEAU_BITS)):
                if (side := ball_sign(target.excess(k, bits))) is not None:
                    return side >= 0
            return sign(self.forms.cdf(k) - level) >= 0

        return first_whole(reaches, guess, self._distribution.markovian)

    def _exact_quantile(self, level: Expr) -> Expr:
        if (edge := self._edge(level)) is not None:
            return edge
        symbolic = level.free_symbols or self._distribution._pair.symbols
        if self.discrete and not symbolic:
            return self.whole_quantile(level)
        if not self.discrete and (symbolic or self.flow.pair.order <= _SOLVED_ORDER):
            with suppress(ArgumentError):
                if (found := self.forms.inverse_sf(1 - level)) is not None:
                    mass = self._distribution.mass_at_zero
                    beyond = mass == 0 or known_sign(level - mass) == 1
                    return found if beyond else sympy.Piecewise((0, level <= mass), (found, True))
        if symbolic:
            raise ArgumentError("this quantile has no closed form; give the symbols values")
        return Quantile.of(self.flow.pair, level).members()[0]


def _level(function: str, q: Expr) -> Expr:
    return q if function == "ppf" else 1 - q
