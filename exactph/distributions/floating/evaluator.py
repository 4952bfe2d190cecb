"""The functions of a distribution, put together from readings of its chain."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from exactph.arithmetic.numbers.signs import ascending
from exactph.arithmetic.text.doubles import nearest_double
from exactph.arithmetic.text.intake import exact
from exactph.distributions.evaluation.propagation import Flow
from exactph.distributions.floating.chain import BITS, Reading, chain_of
from exactph.distributions.floating.inversion import crossings
from exactph.distributions.floating.near_one import log_densities
from exactph.distributions.floating.squaring import Squaring
from exactph.distributions.floating.wide import LN2, Floats, Indices, Wide
from exactph.distributions.representation.base import Distribution

# Exponents below which a value needs no accuracy.
_ANY_SIZE = -np.inf
_ROUNDS_TO_ZERO = -1080
_LOST_BESIDE_ONE = -60

_ALWAYS_DENSE = 48
_NEVER_DENSE = 1_000
_STEPS_BEFORE_SQUARING = 20_000
_MOST_STEPS = 500_000
_SHORTEST, _LONGEST = 2.0**-1022, 2.0**1022
_EXACT_EXPONENTS = 2.0**44
_MOST_CANCELLATION = 16
_CANCELLED = 2.0**-10  # a difference this small beside its terms has lost too many bits
_WHOLE_DOUBLES = 2.0**53
# A quantile's relative error is that of its tail over the slope of log tail against log x.
_LEAST_SLOPE = 2.0**-9
_NUDGE = 2.0**-24


class _Propagator(Protocol):
    def read(self, reading: Reading, y: Floats, least: float) -> Wide: ...

    def between(self, y: Floats, width: Floats) -> Wide: ...


class FloatEvaluator:
    """A distribution's functions on arrays of floats.

    Inside, NaN marks a value that floats could not give. `fallback(function, *points)` gives it.
    """

    def __init__(self, distribution: Distribution, fallback: Callable[..., float]) -> None:
        self._fallback, self._discrete = fallback, distribution.discrete
        with np.errstate(all="ignore"):
            self._chain = chain_of(distribution)

    def evaluate(self, function: str, x: Floats) -> Floats:
        """Return the density, cdf, sf, one of their logarithms, the hazard or a loss."""
        with np.errstate(all="ignore"):
            return self._mended(self._evaluate(function, x), function, x)

    def probability(self, a: Floats, b: Floats) -> Floats:
        """Return P(a < X <= b)."""
        values, at = np.zeros(len(a)), np.flatnonzero(a < b)
        with np.errstate(all="ignore"):
            values[at] = self._probability(a[at], b[at]).floats()
            return self._mended(values, "probability", a, b)

    def quantile(self, q: Floats, upper: bool) -> tuple[Floats, NDArray[np.bool_]]:
        """Return the least x >= 0 with cdf(x) >= q, or with sf(x) <= q if `upper`.

        Also mark each x at which the cdf is too flat for floats to locate it.
        """
        with np.errstate(all="ignore"):
            beyond = q if upper else _decimal_difference(np.ones(len(q)), q)
            within = self._mass_up_to(q, upper)
            x = np.where(within > 0, self._end_of_support, 0.0)
            flat = np.zeros(len(q), dtype=bool)
            for reading, chosen, levels in (
                ("sf", (beyond > 0) & (beyond <= within), beyond),
                ("absorbed", (within > 0) & (within < beyond), within),
            ):
                if chosen.any():
                    x[chosen], flat[chosen] = self._invert(
                        reading == "sf", levels[chosen], q[chosen]
                    )
            return x, flat

    def _mended(self, values: Floats, function: str, *points: Floats) -> Floats:
        fallback = cache(self._fallback)  # samples repeat their values
        for i in np.flatnonzero(np.isnan(values)):
            values[i] = fallback(function, *(float(x[i]) for x in points))
        return values

    def _evaluate(self, function: str, x: Floats) -> Floats:
        match function:
            case "density":
                return self._density(x, _ROUNDS_TO_ZERO).floats()
            case "log_density":
                return self._log_density(x)
            case "cdf":
                return self._tails(x, _ROUNDS_TO_ZERO, _LOST_BESIDE_ONE)[0].floats()
            case "sf":
                return self._tails(x, _LOST_BESIDE_ONE, _ROUNDS_TO_ZERO)[1].floats()
            case "log_cdf":
                return _log_of_first(*self._tails(x, _ANY_SIZE, _ROUNDS_TO_ZERO))
            case "log_sf":
                return _log_of_first(*self._tails(x, _ROUNDS_TO_ZERO, _ANY_SIZE)[::-1])
        return {"hazard": self._hazard, "loss1": self._loss1, "loss2": self._loss2}[function](x)

    @cached_property
    def _methods(self) -> list[_Propagator]:
        """The methods to try in turn: steps cost in proportion to time, squares to order cubed."""
        chain = self._chain
        if chain.size <= _ALWAYS_DENSE or not chain.markovian:
            return [Squaring(chain)]
        # Imported here because it loads scipy, which small models do without.
        from exactph.distributions.floating.uniformisation import Uniformisation

        if chain.size > _NEVER_DENSE:
            return [Uniformisation(chain, _MOST_STEPS)]
        even = 8 * chain.size**3 // (4_000 + len(chain.steps))
        return [Uniformisation(chain, min(even, _STEPS_BEFORE_SQUARING)), Squaring(chain)]

    def _by_some_method(self, compute: Callable[..., Wide], *lengths: Floats) -> Wide:
        """Call `compute(method, *times)`, with lengths of time in the units of the chain."""
        times = [(self._chain.rate * x).floats() for x in lengths]
        waiting = np.ones(len(lengths[0]), dtype=bool)
        for x, y in zip(lengths, times, strict=True):
            waiting &= (x == 0) | ((y > _SHORTEST) & (y < _LONGEST))
        values = Wide(np.full(len(waiting), np.nan), np.zeros(len(waiting)))
        for method in self._methods:
            if waiting.any():
                values[waiting] = compute(method, *(y[waiting] for y in times))
                waiting &= np.isnan(values.mantissa)
        return values

    def _read(self, reading: Reading, x: Floats, least: float) -> Wide:
        """Evaluate a reading at max(x, 0), which is a whole number in discrete time."""
        values = self._by_some_method(
            lambda method, y: method.read(reading, y, least), np.maximum(x, 0)
        )
        values[x == np.inf] = self._chain.mass_above_zero * float(reading == "absorbed")
        return values

    def _density(self, x: Floats, least: float) -> Wide:
        values = Wide.of(np.zeros(len(x)))
        if self._discrete:
            at = (x >= 1) & (x == np.floor(x))
            values[at] = self._read("density", x[at] - 1, least)
            values[x == 0] = self._chain.mass_at_zero
        else:
            values[x >= 0] = self._read("density", x[x >= 0], least)
        return values

    def _log_density(self, x: Floats) -> Floats:
        logs = self._density(x, _ANY_SIZE).log()
        near_one = abs(logs) < _CANCELLED
        logs[near_one] = np.nan
        if near_one.any() and not self._discrete:
            points, place = np.unique(x[near_one], return_inverse=True)
            logs[near_one] = log_densities(self._flow, points)[place]
        return logs

    @cached_property
    def _flow(self) -> Flow:
        return Flow(self._chain.pair, self._discrete)

    def _tails(self, x: Floats, least_cdf: float, least_sf: float) -> tuple[Wide, Wide]:
        """Return the cdf and the sf: the smaller one directly, and the other as its complement."""
        x = np.floor(x) if self._discrete else x
        sf = self._read("sf", x, least_sf)
        sf[x <= 0] = self._chain.mass_above_zero
        sf[x < 0] = Wide.of(np.ones(1))
        rounded = sf.floats()
        cdf = Wide.of(1 - rounded)
        cdf[x == 0] = self._chain.mass_at_zero
        if len(at := np.flatnonzero(~(rounded <= 0.5) & (x > 0))):
            cdf[at] = small = self._with_mass_at_zero(self._read("absorbed", x[at], least_cdf))
            sf[at] = Wide.of(np.where(small.floats() < 0.75, 1 - small.floats(), rounded[at]))
            for tail in (cdf, sf):  # only where the other tail failed can rounding pass 1
                tail.mantissa[at[tail[at].floats() > 1]] = np.nan
        return cdf, sf

    def _with_mass_at_zero(self, absorbed: Wide) -> Wide:
        mass = self._chain.mass_at_zero
        return _difference(absorbed, mass * -1.0) if mass.mantissa[0] else absorbed

    def _at_least(self, k: Floats, least: float) -> Wide:
        """Return P(X >= k) for whole k."""
        return self._tails(k - 1, _LOST_BESIDE_ONE, least)[1]

    def _hazard(self, x: Floats) -> Floats:
        density = self._density(x, _ANY_SIZE)
        if self._discrete:
            alive = self._at_least(x, _ANY_SIZE)
        else:
            alive = self._tails(x, _LOST_BESIDE_ONE, _ANY_SIZE)[1]
        values = (density / alive).floats()
        values[alive.exponent < -_EXACT_EXPONENTS] = np.nan
        if self._discrete:
            values[x != np.floor(x)] = 0
        values[x < 0] = 0
        if (x == np.inf).any():
            values[x == np.inf] = self._final_hazard()
        return values

    def _final_hazard(self) -> float:
        """The hazard of the exponential or geometric law that decays as the tail does."""
        chain = self._chain
        if chain.markovian and chain.pair.acyclic_order is not None:
            slowest = min(set(chain.pair.rates), key=ascending)
            return nearest_double(slowest)
        far = np.exp2(chain.column("loss1").exponent.max(keepdims=True) + BITS)
        decay = -self.evaluate("log_sf", far)[0] / far[0]
        return float(-np.expm1(-decay) if self._discrete else decay)

    def _loss1(self, x: Floats) -> Floats:
        start, gap = self._next_point(x)
        values = self._read("loss1", start, _ROUNDS_TO_ZERO).floats()
        at = gap > 0
        values[at] += self._reached(start[at]) * gap[at]
        return values

    def _loss2(self, x: Floats) -> Floats:
        """Expand around the next point s of the support, where X - x = (X - s) + gap."""
        start, gap = self._next_point(x)
        values = self._read("loss2", start, _ROUNDS_TO_ZERO).floats()
        at = (gap > 0) & (gap < np.inf)
        start, gap = start[at], gap[at]
        # In discrete time X = s counts only if its second factor, gap - 1, is positive.
        counted = self._reached(start + (self._discrete & (gap < 1)))
        values[at] += gap * (self._loss1(start) + counted * (gap - self._discrete) / 2)
        return np.where(x == -np.inf, np.inf, values)

    def _next_point(self, x: Floats) -> tuple[Floats, Floats]:
        start = np.maximum(np.ceil(x) if self._discrete else x, 0)
        return start, start - x

    def _reached(self, start: Floats) -> Floats:
        """Return P(X >= start), where in continuous time the start is 0."""
        return self._at_least(start, _ROUNDS_TO_ZERO).floats()

    def _probability(self, a: Floats, b: Floats) -> Wide:
        """Subtract within one tail; where that cancels, follow the chain from a to b."""
        if self._discrete:
            a, b = np.floor(a), np.floor(b)
        (cdf_a, sf_a), (cdf_b, sf_b) = (
            self._tails(x, _ROUNDS_TO_ZERO, _ROUNDS_TO_ZERO) for x in (a, b)
        )
        values = _difference(sf_a, sf_b)
        lower = cdf_b.floats() < sf_a.floats()
        values[lower] = _difference(cdf_b[lower], cdf_a[lower])
        values[(a == b) | (b < 0) | (sf_a.exponent < _ROUNDS_TO_ZERO)] = Wide.of(np.zeros(1))
        at = np.isnan(values.mantissa) & (a >= 0)
        width = _decimal_difference(b[at], a[at])
        values[at] = self._by_some_method(
            lambda method, y, width: method.between(y, width), a[at], width
        )
        return values

    def _mass_up_to(self, q: Floats, upper: bool) -> Floats:
        """Return P(0 < X <= x) at the quantile, from the exact mass at zero."""
        mass = self._chain.pair.mass_at_zero
        edge = 1 - mass if upper else mass
        head = nearest_double(edge)
        above = q - head
        for i in np.flatnonzero(abs(above) < _CANCELLED * q):
            above[i] = nearest_double(exact(q[i]) - edge)
        within = -above if upper else above
        # The float nearest to the mass stands for it, unless it asks for the end of the support.
        at_end = q == (0 if upper else 1)
        return np.where(at_end, self._chain.mass_above_zero.mantissa, within * (q != head))

    @cached_property
    def _end_of_support(self) -> float:
        """The largest value: finite only if a discrete chain ends within its order of steps."""
        if not self._discrete:
            return np.inf
        chain = self._chain
        if not chain.markovian:
            sf = self.evaluate("log_sf", np.arange(2.0 * chain.size))
            alive = np.flatnonzero(sf != -np.inf)
            return np.inf if alive.max(initial=0) >= chain.size - 1 else alive.max(initial=-1) + 1.0
        order, moves = chain.pair.acyclic_order, chain.steps.mantissa != 0
        if order is None or (chain.sources == chain.targets)[moves].sum() > 1:
            return np.inf
        longest: dict[int, int] = {}
        for i in order:
            longest[i] = 1 + max((longest[j] for j in chain.pair.rows[i] if j != i), default=0)
        return float(max(longest.values()))

    def _invert(self, upper: bool, levels: Floats, q: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        reading: Reading = "sf" if upper else "absorbed"
        wanted = Wide.of(levels)
        least = wanted.exponent.min() + _LOST_BESIDE_ONE

        def excess(x: Floats, at: Indices) -> Floats:
            points, place = np.unique(x, return_inverse=True)
            found = self._read(reading, points, least)
            for i in np.flatnonzero(np.isnan(found.mantissa)):
                asked = ("sf", points[i]) if upper else ("probability", 0, points[i])
                found[i : i + 1] = Wide.of([self._fallback(asked[0], *map(float, asked[1:]))])
            found = Wide.of(np.maximum(found.mantissa, 0), found.exponent)
            return (found[place] / wanted[at]).log() * (-1 if upper else 1)

        guess = np.exp(np.log(self._chain.size - 1) - LN2 * self._chain.rate.exponent[0])
        x = crossings(excess, len(levels), float(guess), self._discrete)
        # Short of the doubles' last whole number, the caller compares with the steps themselves.
        flat = x >= _WHOLE_DOUBLES if self._discrete else np.ones(len(x), dtype=bool)
        at = np.flatnonzero(flat & (x > _SHORTEST) & (x < _LONGEST) & (levels > _SHORTEST))
        if len(at):
            # A level that came from a subtraction in floats bears the rounding of q.
            inherited = np.where(levels < _CANCELLED * q, 0, q / levels)[at]
            slope = excess(x[at] * (1 + _NUDGE), at) / _NUDGE
            flat[at] = ~(slope > _LEAST_SLOPE * (1 + inherited / 8))
        return x, flat


def _difference(first: Wide, second: Wide) -> Wide:
    """Subtract, and mark with NaN where too many bits cancel."""
    values = first - second
    values.mantissa[abs(first / values).floats() > _MOST_CANCELLATION] = np.nan
    return values


def _decimal_difference(first: Floats, second: Floats) -> Floats:
    """Subtract floats, as the shortest decimals that they stand for wherever that shows."""
    values = first - second
    for i in np.flatnonzero(abs(values) < _CANCELLED * abs(first)):
        values[i] = nearest_double(exact(first[i]) - exact(second[i]))
    return values


def _log_of_first(first: Wide, complement: Wide) -> Floats:
    rest = complement.floats()
    return np.where(first.floats() > 0.5, np.log1p(-rest) + 0.0, first.log())
