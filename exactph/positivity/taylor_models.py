"""Proofs that a density is positive: next to the origin, on an interval, and in the tail."""

import math
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from flint import acb, acb_poly, arb, arb_poly, fmpq

from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.balls import power_of_two, working_precision
from exactph.arithmetic.numbers.signs import accurate_ball, sign
from exactph.positivity.ball_modes import MOST_BITS, Mode, growth_exponent

_WIDEST_TURN = 4


def near_origin(function: RationalFunction) -> tuple[int, int]:
    """Return the sign s and an e such that the density has the sign s for 0 < t <= 2^e.

    At infinity the Laplace transform is d s^-(m+1) A(1/s) / B(1/s) with A(0) = B(0) = 1. If the
    k-th coefficients of A and B are at most r^k, that of A/B is at most (2r)^k. So the density is
    d t^m / m! to within a share exp(2rt) - 1, which is below 1 up to t = 1 / (4r).
    """
    top, bottom = function.numerator, function.denominator
    side = sign(top[-1]) * sign(bottom[-1]) * (-1 if (len(bottom) - len(top)) % 2 else 1)
    parts = [[accurate_ball(c, 32) for c in reversed(p)] for p in (top, bottom) if len(p) > 1]
    with working_precision(64):
        return side, -2 - max(map(growth_exponent, parts))


@dataclass(eq=False)
class _ScaledMode:
    """The real part of polynomial(t) exp(exponent t)."""

    exponent: acb
    polynomial: acb_poly
    majorant: arb_poly
    is_real: bool
    _series: dict[fmpq, tuple[acb_poly, arb]] = field(default_factory=dict)

    @staticmethod
    def of(mode: Mode, leader: Mode, bits: int) -> "_ScaledMode":
        with working_precision(bits):
            decay = 0 if mode.ties_with(leader) else leader.rate.real - mode.rate.real
            sizes = [weight / math.factorial(j) for j, weight in enumerate(mode.weights)]
            majorant = arb_poly([size.abs_upper() for size in sizes])
            return _ScaledMode(acb(decay, -mode.rate.imag), acb_poly(sizes), majorant, mode.is_real)

    def exponential(self, radius: fmpq, length: int) -> tuple[acb_poly, arb]:
        """Return the Taylor polynomial of exp(exponent radius u), and its error for |u| <= 1."""
        if radius not in self._series:
            step, terms = self.exponent * radius, [acb(1)]
            for k in range(1, length + 1):
                terms.append(terms[-1] * step / k)
            error = terms.pop().abs_upper() * step.abs_upper().exp()
            self._series[radius] = acb_poly(terms), error
        return self._series[radius]


def _is_positive(polynomial: arb_poly) -> bool:
    """Tell whether all its coefficients in Bernstein's basis of [-1, 1] are positive."""
    on_unit = polynomial(arb_poly([-1, 2])).coeffs()
    scaled = arb_poly(on_unit[::-1])(arb_poly([1, 1])).coeffs()
    return 0 < len(scaled) == len(on_unit) and all(value > 0 for value in scaled)


class ScaledDensity:
    """The density times exp(t Re leader.rate), at one precision."""

    def __init__(self, modes: list[Mode], leader: Mode, bits: int) -> None:
        self._bits = bits
        self._length = 2 * sum(len(mode.weights) for mode in modes) + min(bits // 8, 64)
        self._terms = [_ScaledMode.of(mode, leader, bits) for mode in modes]
        terms = dict(zip(modes, self._terms, strict=True))
        self._leader, self._degree = terms[leader], len(leader.weights) - 1
        self._heads = {
            term: terms[next(filter(mode.ties_with, [leader, *modes]))]
            for mode, term in terms.items()
        }

    def at(self, t: fmpq) -> arb:
        with working_precision(self._bits):
            time = acb(t)
            return sum(
                term.polynomial(time) * (term.exponent * time).exp() for term in self._terms
            ).real

    def is_positive_around(self, centre: fmpq, radius: fmpq) -> bool:
        """Expand the slow terms about the centre, and bound the quick ones by their size."""
        with working_precision(self._bits):
            model, error = acb_poly([]), arb(0)
            line, start, end = (
                acb_poly([centre, radius]),
                arb(centre - radius),
                arb(centre + radius),
            )
            for term in self._terms:
                size, decay = term.majorant(end), term.exponent.real
                if term.exponent.abs_upper() * radius > _WIDEST_TURN:
                    error += size * (decay * start).upper().max((decay * end).upper()).exp()
                    continue
                series, remainder = term.exponential(radius, self._length)
                factor = (term.exponent * centre).exp()
                model += term.polynomial(line) * factor * series
                error += size * factor.abs_upper() * remainder
            return _is_positive(arb_poly([c.real for c in model.coeffs()]) - error.upper())

    def margin(self) -> arb:
        """Return what the leader's highest term keeps against the waves that last as long."""
        return self._floors[self._leader, self._degree]

    @cached_property
    def _floors(self) -> dict[tuple[_ScaledMode, int], arb]:
        """Bound the coefficient of t^j from below, in each group of equally slow terms."""
        floors: defaultdict[tuple[_ScaledMode, int], arb] = defaultdict(arb)
        with working_precision(self._bits):
            for term in self._terms:
                for j, size in enumerate(term.polynomial.coeffs()):
                    floors[self._heads[term], j] += size.real if term.is_real else -abs(size)
        return floors

    def horizon(self, start: int) -> int | None:
        """Return an e >= start such that the density is positive from 2^e on, if one is found."""
        if not self.margin() > 0:
            return None
        exponents = range(start, start + 2 * MOST_BITS)
        place = bisect_left(exponents, True, key=self._is_positive_from)
        return exponents[place] if place < len(exponents) else None

    def _is_positive_from(self, exponent: int) -> bool:
        """Divide by the leader's highest power of t, and take each negative term at its worst."""
        start, left = power_of_two(exponent), self.margin()
        with working_precision(self._bits):
            for (head, j), floor in self._floors.items():
                if floor >= 0:
                    continue
                power, decay = j - self._degree, head.exponent.real.upper()
                if decay > 0 or (power > 0 and not decay < 0):
                    return False
                peak = start.max(power / -decay) if power > 0 else start
                left += floor.lower() * peak**power * (decay * peak).exp()
            return bool(left > 0)
