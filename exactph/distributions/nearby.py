"""Simpler laws that lie a rounding error from a given one.

Interpolation and least squares propose them. A bound on the distance of the cdfs decides.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from flint import arb, arb_mat, fmpq, fmpq_poly
from sympy import Rational

from exactph.arithmetic.numbers.balls import midpoint, working_precision
from exactph.arithmetic.numbers.rationals import from_fmpq, to_fmpq
from exactph.arithmetic.numbers.shortest import simplest_between
from exactph.distributions.cdf_distance import Survival, cdf_distance
from exactph.distributions.representation.mending import upper_text
from exactph.distributions.representation.pair import Representation
from exactph.distributions.representation.transforms import pair_transform

_MOST_ORDER = 40
_S = fmpq_poly([0, 1])
_SIMPLICITY = 30  # how much farther a law may lie for having short coefficients


class Nearby(NamedTuple):
    """A law, and a bound on the distance of its cdf from the given one."""

    law: Survival
    distance: fmpq


def effect(distance: Rational) -> str:
    return f"which changes no value of the cdf by more than {upper_text(distance)}"


def shorter_laws(given: Survival, discrete: bool, tolerance: Rational) -> Iterator[Nearby]:
    """Yield laws of lower order within the tolerance, the shortest first."""
    most = to_fmpq(tolerance)
    for order in range(1, min(given.order, _MOST_ORDER + 1)):
        bits = 128 + 32 * order + 2 * most.height_bits()
        proposed = (_interpolant(given, order, points, bits) for points in _nodes(given, order))
        found = [near for law in proposed if law and (near := _near(given, law, discrete, most))]
        if found:
            yield _simplified(given, min(found, key=lambda near: near.distance), discrete, most)


def series_laws(
    given: Survival, start: Survival, discrete: bool, tolerance: Rational
) -> Iterator[Nearby]:
    """Yield laws of phases in series within the tolerance, the nearest first.

    Rounding splits a repeated rate, often into complex ones, and makes a zero probability negative.
    So close rates of `start` are joined, and the probabilities are fitted without negative ones.
    """
    if not 0 < start.order <= _MOST_ORDER:
        return
    most = to_fmpq(tolerance)
    with working_precision(128):
        roots = start.bottom.complex_roots()
    rates = sorted(-midpoint(root.real) for root, count in roots for _ in range(count))
    if rates[0] <= 0:
        return
    choices = {_joined(rates, fmpq(1, 3**k), discrete) for k in range(1, 12)}
    proposed = (_in_series(given, choice, most) for choice in sorted(choices))
    found = [near for law in proposed if law and (near := _near(given, law, discrete, most))]
    yield from sorted(found, key=lambda near: near.distance)


def _near(given: Survival, law: Survival, discrete: bool, most: fmpq) -> Nearby | None:
    # s G(s) is an average of the survival function, so a difference there rules a law out quickly.
    for s in _spread(given, 7):
        sizes = given.bottom(s), law.bottom(s)
        if 0 in sizes or s * abs(given.top(s) / sizes[0] - law.top(s) / sizes[1]) > most:
            return None
    distance = cdf_distance(given, law, discrete)
    return Nearby(law, distance) if distance is not None and distance <= most else None


def _spread(given: Survival, count: int) -> list[fmpq]:
    """Return points in geometric steps over the range of the rates."""
    bottom, order = given.bottom, given.order
    with working_precision(32):
        low = arb(abs(bottom[0] / (bottom[1] or 1)))
        ratio = arb(abs(bottom[order - 1]) or 1) / low * 4
        steps = (ratio ** arb(fmpq(2 * k + 1, 2 * count)) for k in range(count))
        return [midpoint(low / 2 * step) for step in steps]


def _nodes(given: Survival, order: int) -> list[list[fmpq]]:
    """The second choice holds the point 0, and so keeps the mean."""
    return [_spread(given, 2 * order - 1), [fmpq(0), *_spread(given, 2 * order - 2)]]


def _interpolant(given: Survival, order: int, points: list[fmpq], bits: int) -> Survival | None:
    """Solve p(s) = G(s) q(s) at the points, for a monic q and the given mass at zero."""
    with working_precision(bits):
        try:
            values = [(arb(s), arb(given.top(s)) / arb(given.bottom(s))) for s in points]
            left = [
                [s**k for k in range(order - 1)] + [-g * s**k for k in range(order)]
                for s, g in values
            ]
            right = [[g * s**order - given.start * s ** (order - 1)] for s, g in values]
            solution = arb_mat(left).solve(arb_mat(right), algorithm="approx")
        except ZeroDivisionError:
            return None
        if not all(value.is_finite() for value in solution.entries()):
            return None
        found = list(map(midpoint, solution.entries()))
    return Survival(
        fmpq_poly([*found[: order - 1], given.start]), fmpq_poly([*found[order - 1 :], 1])
    )


def _simplified(given: Survival, near: Nearby, discrete: bool, most: fmpq) -> Nearby:
    """Shorten the coefficients of the Laplace transform as far as the distance allows."""
    (top, bottom), order = near.law, near.law.order
    laplace = bottom - _S * top
    most = min(most, near.distance * _SIMPLICITY)
    for step in range(12):
        share = near.distance * 100 / 10**step
        below = [_short(bottom[k], share * bottom[k]) for k in range(order)]
        above = [below[0], *(_short(laplace[k], share * bottom[k]) for k in range(1, order))]
        short = fmpq_poly([*below, 1])
        law = Survival((short - fmpq_poly([*above, laplace[order]])) // _S, short)
        if found := _near(given, law, discrete, most):
            return found
    return near


def _short(value: fmpq, radius: fmpq) -> fmpq:
    return simplest_between(value - abs(radius), value + abs(radius)) if radius else value


def _joined(rates: list[fmpq], gap: fmpq, discrete: bool) -> tuple[fmpq, ...]:
    """Replace each run of close rates by its mean."""
    cuts = [k for k in range(1, len(rates)) if rates[k] > rates[k - 1] * (1 + gap)]
    runs = (rates[start:stop] for start, stop in pairwise([0, *cuts, len(rates)]))
    means = (sum(run) / len(run) for run in runs for _ in run)
    return tuple(min(mean, fmpq(1)) if discrete else mean for mean in means)


def _in_series(given: Survival, rates: tuple[fmpq, ...], most: fmpq) -> Survival | None:
    import numpy as np
    from scipy.optimize import nnls

    rates = tuple(_short(rate, rate * most / 100) for rate in rates)
    points = [s for s in _spread(given, 6 * len(rates)) if given.bottom(s)]
    passing = np.array([[float(rate / (rate + s)) for rate in rates] for s in points])
    from_phase = 1 - np.cumprod(passing[:, ::-1], axis=1)[:, ::-1]
    target = [float(s * given.top(s) / given.bottom(s)) for s in points]
    try:
        fitted = nnls(np.vstack([from_phase, np.ones(len(rates))]), [*target, float(given.start)])
    except RuntimeError:
        return None
    weights = [_short(midpoint(arb(weight)), most / 100) for weight in fitted[0].tolist()]
    if not any(weights):
        return None
    alpha = (from_fmpq(weight * given.start / sum(weights)) for weight in weights)
    return Survival.of(pair_transform(Representation.in_series(alpha, list(map(from_fmpq, rates)))))
