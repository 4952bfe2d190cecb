"""Traces beside arrival processes: a trace as dots, a MAP as a line."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from exactph.aliases import NumberLike
from exactph.errors import ArgumentError, ExactPHError
from exactph.fitting.sample import Floats
from exactph.plots.estimates import draw_reason
from exactph.plots.figures import axes_for, draw_legend
from exactph.queues.fixed_service import float_rate, queue_length
from exactph.traffic.estimators.wavelets import haar
from exactph.traffic.fitting.targets import TrafficFit
from exactph.traffic.map.process import MAP
from exactph.traffic.trace import FEWEST_WINDOWS, Trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Source = MAP | Trace
Numbers = NDArray[np.float64 | np.int_]
Coordinates = tuple[Numbers, Numbers]
_LOAD = 0.8
_SIZE = 100_000  # the arrivals whose scales are shown where there is no trace
_LONGEST_QUEUE = 100_000
_LEAST_SHARE = 1e-7


def _whole(last: float, count: int) -> NDArray[np.int_]:
    return np.unique(np.geomspace(1, max(last, 1), count).astype(int))


def _windows(source: Source, size: int) -> Floats:
    return np.geomspace(0.25, size / (FEWEST_WINDOWS + 1), 20) / float_rate(source)


def _variance_time(source: Source, size: int, load: NumberLike) -> Coordinates:
    return (windows := _windows(source, size)), source.variance_time(windows)


def _idc(source: Source, size: int, load: NumberLike) -> Coordinates:
    return (windows := _windows(source, size)), source.idc(windows)


def _haar(source: Source, size: int, load: NumberLike) -> Coordinates:
    levels = np.arange(1, max((size // 4).bit_length(), 2))
    if isinstance(source, Trace):
        return levels, haar(source).second_moments[: len(levels)]
    return levels, source.haar_moment(levels)


def _autocorrelation(source: Source, size: int, load: NumberLike) -> Coordinates:
    return (lags := _whole(size / 20, 30)), source.autocorrelation(lags)


def _tail(source: Source, size: int, load: NumberLike) -> Coordinates:
    shares = np.concatenate((1 - np.geomspace(0.01, 0.4, 8), np.geomspace(0.5, 1 / size, 40)))
    if isinstance(source, Trace):
        ordered = np.sort(source.gaps)
        points = np.unique(ordered[((1 - shares) * (size - 1)).astype(int)])
        return points, 1 - np.searchsorted(ordered, points, "right") / size
    return source.interarrival().isf(shares), shares


def _queue(source: Source, size: int, load: NumberLike) -> Coordinates:
    """The curve ends where the share of time is too small for a trace of this size to show."""
    queue, longest = queue_length(source, load=load), 8
    while longest < _LONGEST_QUEUE and queue.sf(longest) > max(0.1 / size, _LEAST_SHARE):
        longest = round(longest * 1.2)
    lengths = _whole(longest, 60)
    return lengths, queue.sf(lengths - 1)


# The curve, the labels of the axes, and which of them are logarithmic.
KINDS: dict[str, tuple[Callable[[Source, int, NumberLike], Coordinates], str, str, str]] = {
    "variance_time": (_variance_time, "window t", "variance of the arrival rate over t", "xy"),
    "idc": (_idc, "window t", "index of dispersion for counts", "xy"),
    "haar": (_haar, "level", "second moment of the Haar coefficients", "y"),
    "tail": (_tail, "gap x", "P(gap > x)", "xy"),
    "autocorrelation": (_autocorrelation, "lag", "autocorrelation of the gaps", "x"),
    "queue": (_queue, "length k", "P(at least k in the system), load {load}", "xy"),
}


def draw_traffic(
    named: Sequence[tuple[str | None, object]],
    kind: str | None,
    ax: "Axes | None",
    style: Mapping[str, Any],
) -> "Axes":
    kind = "variance_time" if kind is None else kind
    if not isinstance(kind, str) or kind not in KINDS:
        raise ArgumentError(f"kind must be one of {', '.join(KINDS)}, not {str(kind)[:40]!r}")
    style = dict(style)
    if "load" in style and kind != "queue":
        raise ArgumentError("load goes with the kind 'queue'")
    load = style.pop("load", _LOAD)
    sources = _sources(named)
    size = max((len(each) for _, each in sources if isinstance(each, Trace)), default=_SIZE)
    if (shortest := min(len(s) if isinstance(s, Trace) else size for _, s in sources)) < 32:
        raise ArgumentError(f"too short: this plot needs 32 arrivals, and the trace has {shortest}")
    for _, source in sources:
        float_rate(source)
    curve, across, upward, logarithmic = KINDS[kind]
    curves = [
        _visible(*curve(s, len(s) if isinstance(s, Trace) else size, load), logarithmic)
        for _, s in sources
    ]
    if not any(len(x) for x, _ in curves):
        raise ArgumentError("too regular: every value is 0, which a logarithmic axis cannot show")
    axes = axes_for(ax)
    for (label, source), (x, y) in zip(sources, curves, strict=True):
        dots = {"linestyle": "", "marker": "o", "markersize": 3, "zorder": 3}
        look: dict[str, Any] = dots if isinstance(source, Trace) else {}
        axes.plot(x, y, label=label, **(look | style))
    axes.set(xlabel=across, ylabel=upward.format(load=load))
    axes.set(**{f"{axis}scale": "log" for axis in logarithmic})
    if any(label for label, _ in sources):
        draw_legend(axes)
    return axes


def _visible(x: Numbers, y: Numbers, logarithmic: str) -> Coordinates:
    shown = ((x > 0) | ("x" not in logarithmic)) & ((y > 0) | ("y" not in logarithmic))
    return x[shown], y[shown]


def _sources(named: Sequence[tuple[str | None, object]]) -> list[tuple[str | None, Source]]:
    """A fit stands for its process, after its trace."""
    traces: dict[Trace, str | None] = {}
    processes: list[tuple[str | None, Source]] = []
    for label, given in named:
        if isinstance(given, TrafficFit):
            if given.trace is not None:
                traces.setdefault(given.trace, "trace")
            processes.append((label or given.method, given.process))
        elif isinstance(given, Trace):
            traces[given] = label
        elif isinstance(given, MAP):
            processes.append((label, given))
        else:
            raise ArgumentError(f"{type(given).__name__} cannot be drawn beside arrival processes")
    return [*((label, trace) for trace, label in traces.items()), *processes]


def draw_comparison(named: Mapping[str, Source], load: NumberLike, figure: "Figure") -> None:
    """Draw every kind. A panel that cannot be drawn says why."""
    for kind, ax in zip(KINDS, figure.subplots(2, 3).flat, strict=True):
        try:
            draw_traffic(list(named.items()), kind, ax, {"load": load} if kind == "queue" else {})
        except ExactPHError as error:
            draw_reason(ax, f"Skipped {kind}, {error}.")
