"""`fit_superposition`: a heavy-tailed PH renewal process plus a two-state MMPP."""

import math
from typing import Any

import numpy as np

from exactph.arithmetic.text.doubles import finite_double
from exactph.arithmetic.text.intake import exact
from exactph.distributions.continuous import PH
from exactph.errors import ArgumentError
from exactph.fitting.estimate import short, short_probabilities
from exactph.limits import Limit
from exactph.traffic.estimators.self_similarity import variance_time
from exactph.traffic.estimators.series import given_scales
from exactph.traffic.fitting.superposition_search import Goal, regressed_hurst, search
from exactph.traffic.fitting.targets import Target, TrafficFit, rising_pair, two_floats
from exactph.traffic.map.process import MAP
from exactph.traffic.trace import as_trace, positive_float

_PHASES = Limit(12, "phases for the renewal process")


def fit_superposition(
    trace: Any = None,
    *,
    rate: Any = None,
    idc: Any = None,
    third_moment: Any = None,
    hurst: Any = None,
    idc_times: Any = (1, 2),
    third_time: Any = 1,
    scales: Any = None,
    order: int | None = None,
) -> TrafficFit:
    """Match a rate, the dispersion at two times, a third central moment and a Hurst parameter.

    A target that is not given is measured on the trace. All times are in mean gaps: `idc` holds at
    the two `idc_times`, `third_moment` is that of the count in `third_time`, and `hurst` is read
    off the variance-time curve between the two `scales`. `order` is that of the renewal process.
    """
    times = rising_pair(idc_times, "idc_times")
    third_at = positive_float(third_time, "third_time")
    span = None if scales is None else given_scales(scales, least=1)
    if hurst is not None and (hurst := positive_float(hurst, "hurst")) >= 1:
        raise ArgumentError(f"hurst is {hurst:g}; it must be below 1")
    if trace is not None:
        trace = as_trace(trace)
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


def _rounded(goal: Goal, rate: float, trace: Any) -> TrafficFit:
    index, renewal, switched = search(goal)
    gaps = PH.hyperexponential(
        short_probabilities(renewal.weights), [short(rate * value) for value in renewal.rates]
    )
    down, up = (short(rate * value) for value in switched.switching)
    mmpp = MAP.mmpp([[-down, down], [up, -up]], [short(rate * value) for value in switched.rates])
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
    parameters = {"renewal": gaps, "mmpp": mmpp, "tail_index": index}
    return TrafficFit(process, "superposition", targets, parameters, trace)


def _gaps(t: float) -> str:
    return f"{t:g} mean gap{'s' * bool(t != 1)}"
