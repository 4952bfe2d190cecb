"""Matches on a border of the class, or too near one for doubles.

There some times coincide, and Newton's method converges quickly only once they are one unknown.
An isolated solution is then recognised from its digits, if its times are rational.

With more phases than moments, a border is sought only up to order 8. It can be missed where the
rates lie many powers of ten apart, or have more than about 80 digits.
"""

from collections.abc import Iterator

import numpy as np
from flint import arb, fmpq
from scipy.optimize import nnls

from exactph.arithmetic.numbers.balls import midpoint, working_precision
from exactph.matching.search.group_times import Floats
from exactph.matching.search.time_conditions import BITS, FLAT, TimeConditions

_GAPS = (0.3, 0.1, 0.03, 1e-2, 1e-3, 1e-5, 0)
_STEPS = 50
_PATIENCE = 5
_CLOSEST = 1e-200
_DAMPING = 1e-13


def groupings(point: Floats, order: int) -> Iterator[Floats]:
    """Yield ever finer ways to join near times, as matrices with a row for each unknown."""
    gaps = np.diff(point, prepend=-np.inf)
    gaps[order:] = np.inf
    for starts in dict.fromkeys(tuple(gaps >= least) for least in _GAPS):
        yield np.repeat(np.eye(sum(starts)), np.bincount(np.cumsum(starts))[1:], axis=1)


def refined(
    conditions: TimeConditions, point: Floats, groups: Floats, margin: float = 0
) -> tuple[list[fmpq], float]:
    """Return the times and ratios that Gauss and Newton's method reaches, and their distance.

    The values are taken in high precision, and each step in doubles.
    """
    current = np.array([arb(x) for x in (groups @ point / groups.sum(axis=1)) @ groups])
    best, least, failures = current, np.inf, 0
    with working_precision(BITS):
        for _ in range(_STEPS):
            slopes = conditions.linearised(current.astype(float))[1]
            lengths = np.linalg.norm(slopes, axis=0) + FLAT
            exact = conditions.values(current) / lengths
            exact[: conditions.inequalities] -= margin
            values, slopes = exact.astype(float), groups @ slopes / lengths
            distance = np.abs(conditions.misses(values)).max()
            failures = 0 if distance < least / 2 else failures + 1
            if distance < least:
                best, least = current, distance
            if failures == _PATIENCE or not _CLOSEST < distance < np.inf:
                break
            try:
                step = (
                    _step(values / distance, slopes, conditions.inequalities, distance) * distance
                )
            except (ValueError, RuntimeError):
                break
            current = current + np.clip(step, -0.5, 0.5) @ groups
        times, ratios = np.split(best, [conditions.order])
        return [midpoint(x) for x in (*np.exp(times), *ratios)], least


def _step(values: Floats, slopes: Floats, inequalities: int, distance: float) -> Floats:
    """Solve the linearised conditions in least squares, with a slack for each inequality."""
    size, length = slopes.shape
    system = np.vstack([slopes.T, max(distance, _DAMPING) * np.eye(size)])
    goal = np.r_[values, np.zeros(size)]
    is_loose = np.arange(length + size) < inequalities
    rows = ~is_loose | (goal <= 1)  # the others would drown these, so they join only if broken
    while True:
        normal = np.linalg.qr(system[rows], mode="complete").Q[:, size:].T
        binding = rows.copy()
        if (rows & is_loose).any():
            slack = nnls(normal[:, is_loose[rows]], normal @ goal[rows], maxiter=200)[0]
            binding[rows & is_loose] = slack == 0
        step: Floats = np.linalg.lstsq(system[binding], -goal[binding], rcond=1e-15)[0]
        broken = ~rows & (system @ step + goal < 0)
        if not broken.any():
            return step
        rows |= broken
