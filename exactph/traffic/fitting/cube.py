"""The MMPP on an n-cube, and its fit to the Haar moments of a trace's gaps.

Coordinate i flips at the rate slowest * ratio^i, and multiplies the arrival rate by 1 - a_i or
1 + a_i. Bit i of a phase's number is that coordinate.
"""

import math
from itertools import islice

import numpy as np
from scipy.optimize import least_squares

from exactph.aliases import VectorLike
from exactph.arithmetic.text.intake import exact
from exactph.effort import Progress, check_progress
from exactph.errors import ArgumentError
from exactph.fitting.estimate import short
from exactph.fitting.sample import Floats
from exactph.limits import Limit, whole_number
from exactph.traffic.estimators.wavelets import haar
from exactph.traffic.fitting.targets import StructureParameters, Target, TrafficFit, rising_pair
from exactph.traffic.map.gap_sums import haar_moments
from exactph.traffic.map.process import MAP
from exactph.traffic.trace import Trace, as_trace

_FITTED = Limit(8, "dimensions for a fit")
_FEWEST_COEFFICIENTS = 4
_FEWEST_LEVELS = 3


def fit_cube(
    trace: Trace | VectorLike,
    dimension: int = 5,
    *,
    scales: VectorLike | None = None,
    levels: int | None = None,
    progress: Progress | None = None,
) -> TrafficFit:
    """Fit a cube of 2^dimension phases, by the sum of the relative errors of the Haar moments.

    Parameters
    ----------
    trace : Trace or sequence of gaps
        The arrivals to fit.
    dimension : int
        From 1 to 8.
    scales : pair of numbers, optional
        The shortest and the longest time scale, in mean gaps. By default they are fitted too.
    levels : int, optional
        The number of Haar levels, by default all that have four coefficients.
    progress : callable, optional
        It is called with a few words on the step and the share that is done.

    Returns
    -------
    TrafficFit
        The process, and each Haar moment of the trace beside its own.

    Raises
    ------
    ExactPHError
        If the trace is too short or too regular, or an argument is out of range.

    Notes
    -----
    `scales` fixes the cube's `slowest` at 1/longest, and its `ratio` to the power of the dimension
    at longest/shortest. The top Haar levels are noisy, but long queues depend on them.

    Examples
    --------
    >>> trace = MAP.ipp(3, 1, 2).simulate(200, random_state=0)
    >>> fit_cube(trace, dimension=2, scales=(1, 10))
    TrafficFit(method='cube', order=4)
    """
    trace = as_trace(trace)
    dimension = _FITTED.check(dimension, "dimension")
    check_progress(progress)
    available = (len(trace) // _FEWEST_COEFFICIENTS).bit_length() - 1
    levels = max(available, _FEWEST_LEVELS) if levels is None else whole_number(levels, "levels")
    if levels > available:
        raise ArgumentError(
            f"the trace is too short: {levels} Haar levels need "
            f"{_FEWEST_COEFFICIENTS} * 2^{levels} gaps, and it has {len(trace):,}"
        )
    rate = trace.rate()
    wanted = haar(trace.gaps * rate).second_moments[:levels]
    if not wanted.min() > 1e-18:
        raise ArgumentError("the trace is too regular: a Haar moment of its gaps is 0")
    span = None if scales is None else rising_pair(scales, "scales")
    if span is not None and not 1e-6 <= span[0] < span[1] <= 1e10:
        raise ArgumentError("scales must be from 1e-6 to 1e10 mean gaps")
    variability, slowest, ratio = _search(wanted, dimension, span, len(trace), progress)
    parameters: StructureParameters = {
        "variability": tuple(exact(f"{a:.4f}") for a in variability),
        "slowest": short(slowest * rate),
        "ratio": exact(f"{ratio:.4g}"),
        "rate": short(rate),
    }
    process = MAP.cube(
        parameters["variability"], parameters["slowest"], parameters["ratio"], parameters["rate"]
    )
    reached = process.haar_moment(range(1, levels + 1))
    targets = tuple(
        Target(f"Haar level {level}", float(want) / rate / rate, float(value))
        for level, (want, value) in enumerate(zip(wanted, reached, strict=True), 1)
    )
    return TrafficFit(process, "cube", targets, parameters, trace)


def cube_moments(variability: Floats, flips: Floats, levels: int) -> Floats:
    """Return the Haar moments of the cube of rate 1, in floats."""
    phases = np.arange(1 << len(variability))
    bits = 1 << np.arange(len(variability))
    rates = np.where(phases[:, None] & bits, 1 + variability, 1 - variability).prod(axis=1)
    leaving = np.diag(rates + flips.sum())
    leaving[phases[:, None], phases[:, None] ^ bits] = -flips
    start, ones = rates[None] / len(rates), np.ones((len(rates), 1))
    moments = haar_moments(np.linalg.inv(leaving), np.diag(rates), start, ones, np.matmul)
    return np.fromiter(islice(moments, levels), float)


def _search(
    wanted: Floats, dimension: int, span: Floats | None, size: int, progress: Progress | None
) -> tuple[Floats, float, float]:
    """Least squares of the logarithms finds the valley, and a robust loss then nears the L1 goal.

    The unknowns are the variabilities, and the logarithms of the shortest and the longest scale.
    """

    def unpacked(x: Floats) -> tuple[Floats, float, float]:
        shortest, longest = np.exp(x[dimension:]) if span is None else span
        return x[:dimension], 1 / longest, (longest / shortest) ** (1 / dimension)

    def ratios(x: Floats) -> Floats:
        variability, slowest, ratio = unpacked(x)
        return (
            cube_moments(variability, slowest * ratio ** np.arange(dimension), len(wanted)) / wanted
        )

    low, high = [0.0] * dimension, [0.999] * dimension
    starts = [[a] * dimension for a in (0.3, 0.6)]
    if span is None:
        top = math.log(size)
        low, high = [*low, -6, 0], [*high, top, top]
        starts = [
            [*starts[0], shortest, top * share]
            for shortest in (-2, 1)
            for share in (0.9, 0.65, 0.4)
        ]
    found = []
    for place, start in enumerate(starts):
        if progress is not None:
            progress(f"start {place + 1} of {len(starts)}", place / len(starts))
        x = least_squares(
            lambda x: np.log(np.maximum(ratios(x), 1e-9)), start, bounds=(low, high), max_nfev=30
        ).x
        found.append(x)
    best = min(found, key=lambda x: float(np.abs(ratios(x) - 1).sum()))
    for scale in (0.02, 0.002):
        best = least_squares(
            lambda x: ratios(x) - 1,
            best,
            bounds=(low, high),
            loss="soft_l1",
            f_scale=scale,
            max_nfev=60,
        ).x
    return unpacked(best)
