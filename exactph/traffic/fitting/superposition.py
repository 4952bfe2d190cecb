"""`fit_superposition`: a heavy-tailed PH renewal process plus a two-state MMPP."""

import math

import numpy as np

from exactph.aliases import NumberLike, VectorLike
from exactph.arithmetic.text.doubles import finite_double
from exactph.arithmetic.text.intake import exact
from exactph.distributions.continuous import PH
from exactph.errors import ArgumentError
from exactph.fitting.estimate import short, short_probabilities
from exactph.limits import Limit
from exactph.traffic.estimators.self_similarity import variance_time
from exactph.traffic.estimators.series import given_scales
from exactph.traffic.fitting.superposition_search import Goal, regressed_hurst, search
from exactph.traffic.fitting.targets import (
    StructureParameters,
    Target,
    TrafficFit,
    rising_pair,
    two_floats,
)
from exactph.traffic.map.process import MAP
from exactph.traffic.trace import Trace, as_trace, positive_float

_PHASES = Limit(12, "phases for the renewal process")


def fit_superposition(
    trace: Trace | VectorLike | None = None,
    *,
    rate: NumberLike | None = None,
    idc: VectorLike | None = None,
    third_moment: NumberLike | None = None,
    hurst: NumberLike | None = None,
    idc_times: VectorLike = (1, 2),
    third_time: NumberLike = 1,
    scales: VectorLike | None = None,
    order: int | None = None,
) -> TrafficFit:
    """Match a rate, the dispersion at two times, a third central moment and a Hurst parameter.

    The process is the sum of a renewal process with a heavy tail and a two-state MMPP. All times
    are in mean gaps.

    Parameters
    ----------
    trace : Trace or sequence of gaps, optional
        A target that is not given is measured on it.
    rate : number, optional
        The arrival rate.
    idc, idc_times : pair of numbers, optional
        The index of dispersion for counts, and the two rising times at which it holds.
    third_moment, third_time : number, optional
        The third central moment of the count in a window, and the length of that window.
    hurst : number, optional
        The Hurst parameter, below 1.
    scales : pair of int, optional
        The times between which `hurst` is read off the variance-time curve.
    order : int, optional
        The phases of the renewal process, from 2 to 12: by default 4, 6 or 8, by the scales.

    Returns
    -------
    TrafficFit
        The process, and each target beside the value reached. A target may be missed.

    Raises
    ------
    ExactPHError
        If a target is out of range, or is neither given nor measurable on the trace.

    Notes
    -----
    With all the targets and `scales`, no trace is needed. The default order is 6 for scales past
    1e4, and 8 past 1e6.

    Where the search cannot meet every target, it takes them in order (Hurst parameter, later
    dispersion, earlier dispersion, third moment) and keeps each that it can meet with those kept
    before. A target is met within 0.1%. A dispersion below 1 and a Hurst parameter below 1/2 never
    are.

    Examples
    --------
    >>> fit = fit_superposition(rate=1, idc=(2, 2.5), third_moment=8, hurst=0.7, scales=(10, 1000))
    >>> fit.process.order, all(target.met for target in fit.targets)
    (8, True)
    """
    times = rising_pair(idc_times, "idc_times")
    third_at = positive_float(third_time, "third_time")
    span = None if scales is None else given_scales(scales, least=1)
    hurst = None if hurst is None else positive_float(hurst, "hurst")
    if hurst is not None and hurst >= 1:
        raise ArgumentError(f"hurst is {hurst:g}; it must be below 1")
    trace = None if trace is None else as_trace(trace)
    if trace is not None:
        if hurst is None or span is None:
            estimate = variance_time(trace, span)
            hurst = estimate.hurst if hurst is None else hurst
            span = estimate.scales
        rate = trace.rate() if rate is None else rate
        idc = trace.idc(times / trace.rate()) if idc is None else idc
        if third_moment is None:
            third_moment = trace.count_third_moment(third_at / trace.rate())
    given = {"rate": rate, "idc": idc, "third_moment": third_moment, "hurst": hurst, "scales": span}
    if missing := [name for name, value in given.items() if value is None]:
        raise ArgumentError(f"give a trace, or else {', '.join(missing)}")
    assert span is not None
    assert hurst is not None
    assert idc is not None
    if not 1e-6 <= min(*times, third_at) <= max(*times, third_at) <= 1e8:
        raise ArgumentError("idc_times and third_time must be from 1e-6 to 1e8 mean gaps")
    if order is None:
        order = 4 if span[1] <= 1e4 else 6 if span[1] <= 1e6 else 8
    goal = Goal(
        hurst,
        np.geomspace(*span, 1 + math.ceil(4 * math.log10(span[1] / span[0]))),
        times,
        two_floats(idc, "idc"),
        third_at,
        finite_double(exact(third_moment, "third_moment")),
        _PHASES.check(order, "order", least=2),
    )
    return _rounded(goal, positive_float(rate, "rate"), trace)


def _rounded(goal: Goal, rate: float, trace: Trace | None) -> TrafficFit:
    index, renewal, modulated = search(goal)
    gaps = PH.hyperexponential(
        short_probabilities(renewal.weights), [short(rate * value) for value in renewal.rates]
    )
    down, up = (short(rate * value) for value in modulated.switching)
    mmpp = MAP.mmpp([[-down, down], [up, -up]], [short(rate * value) for value in modulated.rates])
    process = MAP.renewal(gaps) + mmpp
    hurst = regressed_hurst(goal.windows, process.count_variance(goal.windows / rate))
    targets = (
        Target("rate", rate, finite_double(process.rate())),
        Target(f"Hurst, {goal.windows[0]:g} to {goal.windows[-1]:g} mean gaps", goal.hurst, hurst),
        *(
            Target(f"IDC in {_gaps(t)}", float(wanted), process.idc(t / rate))
            for t, wanted in zip(goal.idc_times, goal.idc, strict=True)
        ),
        Target(
            f"third moment in {_gaps(goal.third_time)}",
            goal.third_moment,
            process.count_third_moment(goal.third_time / rate),
        ),
    )
    parameters: StructureParameters = {"renewal": gaps, "mmpp": mmpp, "tail_index": index}
    return TrafficFit(process, "superposition", targets, parameters, trace)


def _gaps(t: float) -> str:
    return f"{t:g} mean gap{'s' * bool(t != 1)}"
