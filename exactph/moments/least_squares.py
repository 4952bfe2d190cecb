"""Rational functions whose series comes near given moments. Floats propose them."""

from collections.abc import Sequence

from flint import arb, arb_mat, fmpq
from sympy import Expr, S

from exactph.arithmetic.algebra.pade import pade_approximant
from exactph.arithmetic.algebra.series import Series
from exactph.arithmetic.numbers.balls import midpoint, working_precision
from exactph.arithmetic.numbers.domains import to_sympy_all
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.signs import accurate_ball
from exactph.moments.conversions import raw_from_reduced, rising_factorials
from exactph.moments.tolerance import Tolerance, diagonal

_REFITS = 3
_REWEIGHTINGS = 25
_LARGEST_FIT = 24


def divided(top: Sequence[arb], bottom: Sequence[arb], count: int) -> list[arb]:
    """Return the first `count` terms of the series of top/bottom, where bottom starts with 1."""
    terms: list[arb] = []
    for k in range(count):
        known = sum(c * term for c, term in zip(bottom[1:], reversed(terms), strict=False))
        terms.append(((top[k] if k < len(top) else arb(0)) - known).mid())
    return terms


def rational_fit(
    terms: Sequence[arb], weights: arb_mat, order: int
) -> tuple[list[arb], list[arb]] | None:
    """Fit P/Q to the terms R by least squares on (Q R - P) / Q, with the last round's Q below.

    This is Sanathanan and Koerner's iteration. `weights` multiplies the errors of the terms from
    order 1. With fewer than 2 order terms, P gets a lower degree.
    """
    count, bottom = len(terms) - 1, [arb(1)]
    degree = min(order - 1, count - order)
    if degree < 0 or order > _LARGEST_FIT:
        return None
    for _ in range(_REFITS if count > order + degree else 1):
        series, unit = (divided(top, bottom, count + 1) for top in (terms, [arb(1)]))
        rows = [[0] * (j - 1) + series[: count + 1 - j] for j in range(1, order + 1)]
        rows += [[0] * (j - 1) + [-u for u in unit[: count + 1 - j]] for j in range(1, degree + 1)]
        design = arb_mat(rows) * weights.transpose()
        gap = weights * arb_mat([[u - r] for u, r in zip(unit, series, strict=True)][1:])
        try:
            solved = (design * design.transpose()).solve(design * gap, algorithm="approx").entries()
        except ZeroDivisionError:
            return None
        top, bottom = [arb(1), *solved[order:]], [arb(1), *solved[:order]]
    return top, bottom


def nearby_moments(
    given: Sequence[Expr], tolerance: Tolerance, order: int
) -> tuple[Expr, ...] | None:
    """Return moments within the tolerance that a transform of this order has, if any are found."""
    count, factorials = len(given), rising_factorials(1, 2 * len(given))
    bits = 256 + 3 * (1 / tolerance.scale).ceil().bit_length() + 32 * count
    centres = [midpoint(accurate_ball(moment, bits)) for moment in given]
    if not all(centres):
        return None
    with working_precision(bits):
        terms = [arb(moment / factorials[k]).mid() for k, moment in enumerate([fmpq(1), *centres])]
        weights = tolerance.weights(centres, bits) * diagonal(factorials[1 : count + 1])
        fitted = _minimax_terms(terms, weights, order, arb(tolerance.scale))
        if fitted is None:
            return None
        raw = [from_fmpq(midpoint(term) * factorials[k]) for k, term in enumerate(fitted)]
    start = Series((S.One, *tolerance.pinned(raw[1 : 2 * order])), factorials[: 2 * order])
    function = pade_approximant(start).function
    near = to_sympy_all(raw_from_reduced(function.series(count + 1)[1:]))
    return near if tolerance.admits(given, near) else None


def _minimax_terms(
    terms: Sequence[arb], weights: arb_mat, order: int, allowed: arb
) -> list[arb] | None:
    """Reweight the least squares by Lawson's iteration until the largest error is allowed."""
    shares = [arb(1) / (len(terms) - 1)] * (len(terms) - 1)
    for _ in range(_REWEIGHTINGS):
        fit = rational_fit(terms, diagonal([share.sqrt() for share in shares]) * weights, order)
        if fit is None:
            break
        fitted = divided(*fit, max(len(terms), 2 * order))
        gaps = arb_mat([[a - b] for a, b in zip(fitted, terms, strict=False)][1:])
        errors = [abs(error).mid() for error in (weights * gaps).entries()]
        if max(errors) < allowed:
            return fitted
        if not sum(s * e * e for s, e in zip(shares, errors, strict=True)) < allowed**2:
            break
        shares = [s * e + allowed / 2**32 for s, e in zip(shares, errors, strict=True)]
        shares = [(share / sum(shares)).mid() for share in shares]
    return None
