"""From approximate times to an exact CF1 with no more phases than moments.

The series times prod (1 - t x) over all n times is the transform's numerator, so its terms n to K
vanish. Once 2n - 1 - K times are fixed, these equations are linear in the polynomial of the other
times, which closes the match. Its roots are in general irrational.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

from flint import fmpq, fmpq_mat, fmpq_poly
from sympy import Rational

from exactph.arithmetic.algebra.pade import regular_function
from exactph.arithmetic.algebra.roots import all_real_roots
from exactph.arithmetic.algebra.series import RationalFunction, Series
from exactph.arithmetic.numbers.rationals import from_polynomial, to_fmpq
from exactph.arithmetic.numbers.signs import rounded_rational
from exactph.errors import UndecidedError
from exactph.forms.cf1 import CF1


def with_closing_rates(
    series: Series, times: Sequence[Rational], discrete: bool, digits: Sequence[int]
) -> CF1 | None:
    """Return a proper CF1 with this rational series, and with mean times near the given ones.

    The n positive times may come in any order, and n <= K <= 2n - 1. The rates that stay fixed are
    rounded to each number of `digits` in turn.
    """
    rates = [1 / time for time in times]
    for place in _far_apart(times, len(series) - len(times), discrete):
        rates[place] = None
    for length in digits:
        short = [to_fmpq(rounded_rational(rate, length)) for rate in rates if rate is not None]
        fixed = [1 / (min(rate, fmpq(1)) if discrete else rate) for rate in short]
        if form := with_times(series, fixed, len(times), discrete):
            return form
    return None


def with_times(series: Series, fixed: Sequence[fmpq], order: int, discrete: bool) -> CF1 | None:
    """Return the CF1 of this order that has the series and these among its times, if proper."""
    parts = closing_transform(series, fixed, order)
    return parts and proper_form(*parts, discrete)


def closing_transform(
    series: Series, fixed: Sequence[fmpq], order: int
) -> tuple[fmpq_poly, fmpq_poly] | None:
    """Return P and Q of this order that have the series, and these among their times."""
    terms, free = fmpq_poly(series.numbers()), order - len(fixed)
    bottom = denominator(fixed)
    if free:
        rest = terms.mul_low(bottom, len(series))
        system = fmpq_mat([[rest[order - 1 + i - j] for j in range(free)] for i in range(free)])
        try:
            closing = system.solve(fmpq_mat([[-rest[order + i]] for i in range(free)]))
        except ZeroDivisionError:
            return None
        bottom *= fmpq_poly([1, *closing.entries()])
    return terms.mul_low(bottom, len(series)), bottom


def denominator(times: Sequence[fmpq]) -> fmpq_poly:
    return math.prod((fmpq_poly([1, -time]) for time in times), start=fmpq_poly([1]))


def proper_form(top: fmpq_poly, bottom: fmpq_poly, discrete: bool) -> CF1 | None:
    """Return the CF1 of a transform if it is proper, with the poles that cancel if need be."""
    if not top.degree() < bottom.degree():
        return None
    common = top.gcd(bottom)
    function = RationalFunction.from_flint(top // common, bottom // common)
    extra = all_real_roots(from_polynomial(common)) if common.degree() else []
    forms = [CF1(function), CF1(function, tuple(extra))] if extra else [CF1(function)]
    return next((form for form in forms if _is_proper(form, discrete)), None)


def with_first_terms(form: CF1, series: Series, discrete: bool) -> CF1 | None:
    """Carry a match for rounded terms over to the irrational ones, by keeping its later terms."""
    later = form.function.series(2 * form.order)[len(series) :]
    with suppress(UndecidedError):
        if later and _is_proper(moved := CF1(regular_function(series.terms + later)), discrete):
            return moved
    return None


def _is_proper(form: CF1, discrete: bool) -> bool:
    return form.has_proper_rates(discrete) and form.negative_place is None


def _far_apart(times: Sequence[Rational], count: int, discrete: bool) -> list[int]:
    """Choose the times that close: two near ones might turn complex, and one near 1 pass it."""
    logs = [math.log(time.p) - math.log(time.q) for time in times]
    gaps = [log if discrete else math.inf for log in logs]
    chosen: list[int] = []
    for _ in range(count):
        left = (place for place in range(len(times)) if place not in chosen)
        chosen.append(max(left, key=lambda place: (gaps[place], logs[place])))
        gaps = [min(gap, abs(log - logs[chosen[-1]])) for gap, log in zip(gaps, logs, strict=True)]
    return chosen
