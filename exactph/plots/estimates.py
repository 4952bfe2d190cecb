"""The plot behind each estimate of a trace, and all of them on one figure."""

import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from exactph.errors import ArgumentError
from exactph.fitting.sample import Floats
from exactph.plots.figures import axes_for
from exactph.traffic.estimators.analysis import Analysis
from exactph.traffic.estimators.partition_function import Multifractal
from exactph.traffic.estimators.periodogram import Whittle
from exactph.traffic.estimators.self_similarity import RescaledRange, VarianceTime
from exactph.traffic.estimators.series import TraceEstimate, geometric_levels
from exactph.traffic.estimators.tail_index import DynamicQQ, Hill, StaticQQ
from exactph.traffic.estimators.tail_scaling import AggregationScaling
from exactph.traffic.estimators.wavelets import Haar
from exactph.traffic.trace import Trace

_DATA, _FIT, _FAINT = "C0", "C3", "0.6"
_CURVES = 7  # of log-moments
_WINDOWS = 500  # of the arrival rate


def draw_estimate(result: TraceEstimate, kind: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw an estimate. Only the multifractal one has kinds; its default is "legendre"."""
    if type(result) not in _DRAWINGS:
        raise ArgumentError(f"an estimate of a trace is needed, not {type(result).__name__}")
    drawings = _DRAWINGS[type(result)]
    if not isinstance(kind, str | None) or kind not in drawings:
        if kinds := ", ".join(filter(None, drawings)):
            raise ArgumentError(f"kind must be one of {kinds}, not {str(kind)[:40]!r}")
        raise ArgumentError("this estimate has one plot, so kind does not apply")
    axes = axes_for(ax)
    drawings[kind](axes, result)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small")
    return axes


def draw_analysis(analysis: Analysis, figure: Figure) -> None:
    """Fill a figure of about 15 by 11 inches. The panel of a skipped estimate says why."""
    if figure.get_layout_engine() is None:
        figure.set_layout_engine("constrained")
    first, *others = figure.subplots(3, 4, squeeze=False).flat
    _arrivals(first, analysis.trace)
    for ax, (name, kind) in zip(others, _PANELS, strict=True):
        if (result := getattr(analysis, name)) is None:
            draw_reason(ax, f"Skipped {name}, {analysis.skipped[name]}.")
        else:
            draw_estimate(result, kind, ax)
    figure.suptitle(
        "Top: the counts in windows of one mean gap. Middle: the tail of the gaps. "
        "Bottom: the scaling of the gaps."
    )


def draw_reason(ax: Axes, reason: str) -> None:
    """Fill a panel with the reason why it has no plot."""
    ax.text(0.5, 0.5, textwrap.fill(reason, 36), ha="center", va="center", color="0.3")
    ax.set_axis_off()


def _arrivals(ax: Axes, trace: Trace) -> None:
    edges = np.linspace(0, trace.duration, min(_WINDOWS, max(len(trace) // 10, 1)) + 1)
    counts = np.diff(np.searchsorted(trace.times, edges[1:], "right"), prepend=0)
    ax.stairs(counts / edges[1], edges, color=_DATA, baseline=None)
    ax.axhline(trace.rate(), color=_FIT, label=f"mean {trace.rate():.4g}")
    ax.set(xlabel="time", ylabel=f"arrival rate in windows of {edges[1]:.3g}", ylim=(0, None))
    ax.set_title(f"Arrivals: {len(trace):,}")
    ax.legend(fontsize="small")


def _index_path(ax: Axes, result: Hill | DynamicQQ, name: str) -> None:
    ax.semilogx(result.ks, result.indices, color=_DATA)
    ax.axhline(result.index, color=_FIT, linewidth=1, label="estimate")
    # The first few k swing widely, and would flatten the rest.
    settled = result.indices[result.ks >= min(10, result.ks[-1])]
    top = min(max(settled.max(), result.index) * 1.25, result.index * 3)
    ax.set(xlabel="k, the number of largest values", ylabel="tail index", ylim=(0, top))
    ax.set_title(f"{name}: tail index {result.index:.3g}")


def _hill(ax: Axes, result: Hill) -> None:
    _index_path(ax, result, "Hill")
    ax.axvline(result.k, color=_FAINT, linestyle=":", label=f"k = {result.k:,}")


def _dynamic_qq(ax: Axes, result: DynamicQQ) -> None:
    _index_path(ax, result, "Dynamic qq")
    ax.axvspan(*result.k_range, color="0.92", label="range of the median")


def _static_qq(ax: Axes, result: StaticQQ) -> None:
    shown = -geometric_levels(1, result.k, 48)[::-1]
    ax.plot(result.quantiles[shown], result.log_values[shown], ".", color=_DATA)
    ends = result.quantiles[[0, -1]]
    ax.plot(ends, result._line(ends), color=_FIT, label=f"slope {result._line.slope:.3g}")
    ax.set(xlabel="exponential quantile", ylabel=f"log of the {result.k:,} largest values")
    ax.set_title(f"Static qq: tail index {result.index:.3g}")


def _aggregation_scaling(ax: Axes, result: AggregationScaling) -> None:
    label = f"sums of 1, 2, ..., {result.levels[-1]:,} values"
    for level, x, tail in zip(result.levels, result.sums, result.tails, strict=True):
        ax.loglog(x, tail, color=_DATA, linewidth=0.8, label=label if level == 1 else None)
    x, tail = np.concatenate(result.sums), np.concatenate(result.tails)
    marked = np.concatenate(result.scaling)
    ax.loglog(x[marked], tail[marked], ".", color=_FIT, markersize=3, label="where it scales")
    ax.set_xlim(left=x[tail <= max(0.1, tail.min())].min() / 3, right=x.max() * 1.5)
    ax.set(xlabel="x, a sum of centred values", ylabel="share of the sums that reach x")
    ax.set_title(f"Scaling: tail index {result.index:.3g}")


def _slope(ax: Axes, result: VarianceTime | RescaledRange, values: Floats, plain: float) -> None:
    """Draw a statistic across scales, its line, and the slope `plain` that H = 1/2 gives."""
    inside = (result.scales[0] <= result.levels) & (result.levels <= result.scales[1])
    ax.loglog(result.levels[inside], values[inside], ".", color=_DATA)
    ax.loglog(result.levels[~inside], values[~inside], ".", color=_FAINT)
    ends = np.array(result.scales, dtype=float)
    fitted = np.exp(result._line(np.log(ends)))
    ax.loglog(ends, fitted, color=_FIT, label=f"slope {result._line.slope:.2f}")
    ax.loglog(ends, fitted[0] * (ends / ends[0]) ** plain, ":", color=_FAINT, label="H = 0.5")
    ax.set_xlabel("m, the values in a block")


def _variance_time(ax: Axes, result: VarianceTime) -> None:
    _slope(ax, result, result.variances, -1)
    ax.set(ylabel="variance of the mean of a block", title=f"Variance-time: H = {result.hurst:.2f}")


def _rescaled_range(ax: Axes, result: RescaledRange) -> None:
    _slope(ax, result, result.ranges, 0.5)
    ax.set(ylabel="mean R/S of a block", title=f"R/S: H = {result.hurst:.2f}")


def _whittle(ax: Axes, result: Whittle) -> None:
    shown = result.periodogram > 1e-12 * result.periodogram.max()
    ax.loglog(
        result.frequencies[shown], result.periodogram[shown], ".", color=_DATA, label="periodogram"
    )
    model = "fGn" if result.model == "fgn" else "fractional ARIMA"
    ax.loglog(result.frequencies, result.spectrum, color=_FIT, label=f"{model} spectrum")
    unit = "value" if result.aggregation == 1 else f"{result.aggregation:,} values"
    ax.set(xlabel=f"frequency, in radians per {unit}", ylabel="spectral density")
    margin = "at the edge" if result.at_edge else "{:.2f} to {:.2f}".format(*result.interval)
    ax.set_title(f"Whittle: H = {result.hurst:.2f} ({margin})")


def _log_moments(ax: Axes, result: Multifractal) -> None:
    octaves = np.log2(result.levels)
    ends = np.log2(result.scales)
    inside = (ends[0] <= octaves) & (octaves <= ends[1])
    wanted = np.linspace(result.q[0], result.q[-1], _CURVES)
    wanted = wanted.round() if np.ptp(wanted) >= _CURVES - 1 else wanted
    for i in np.unique([np.abs(result.q - q).argmin() for q in wanted])[::-1]:
        logs = result.log_moments[i]
        finite = np.isfinite(logs)
        (dots,) = ax.plot(octaves[finite], logs[finite], ".", label=f"q = {result.q[i]:g}")
        line = logs[inside].mean() + result.partition[i] * (ends - ends.mean())
        ax.plot(ends, line, color=dots.get_color(), linewidth=1)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlim(right=octaves[-1] * 1.45)  # for the legend
    ax.set(xlabel="log2 of the values in a block", ylabel="log2 S(q)", title="Log-moments")


def _partition(ax: Axes, result: Multifractal) -> None:
    ax.plot(result.q, result.partition, _curve_style(result), color=_DATA, label="T(q)")
    ax.plot(result.q, result.q - 1, ":", color=_FAINT, label="q - 1, an even flow")
    ax.set(xlabel="q", ylabel="T(q)", title="Partition function")


def _legendre(ax: Axes, result: Multifractal) -> None:
    order = np.argsort(result.alpha)
    ax.plot(result.alpha[order], result.spectrum[order], _curve_style(result), color=_DATA)
    side = ", q >= 0 only" if result.warning else ""
    ax.set(xlabel=r"$\alpha$", ylabel=r"$f_L(\alpha)$")
    ax.set_title(f"Legendre spectrum: width {result.width:.2f}{side}")


def _curve_style(result: Multifractal) -> str:
    return "-" if len(result.q) > 30 and result.width > 1e-6 else ".-"


def _haar(ax: Axes, result: Haar) -> None:
    moments = result.second_moments
    j, positive = np.arange(1, len(moments) + 1), moments > 0
    if positive.any():
        ax.semilogy(j[positive], moments[positive], ".-", color=_DATA)
        j = j[positive]
        doubling = moments[positive][0] * 2.0 ** (j - j[0])
        ax.semilogy(j, doubling, ":", color=_FAINT, label="uncorrelated values")
    else:
        ax.plot(j, moments, ".-", color=_DATA)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="level j", ylabel=r"$E[d_j^2]$", title="Haar coefficients")


_DRAWINGS: dict[type, dict[str | None, Callable[[Axes, Any], None]]] = {
    Hill: {None: _hill},
    StaticQQ: {None: _static_qq},
    DynamicQQ: {None: _dynamic_qq},
    AggregationScaling: {None: _aggregation_scaling},
    VarianceTime: {None: _variance_time},
    RescaledRange: {None: _rescaled_range},
    Whittle: {None: _whittle},
    Multifractal: {
        None: _legendre,
        "log_moments": _log_moments,
        "partition": _partition,
        "legendre": _legendre,
    },
    Haar: {None: _haar},
}
_PANELS = (
    ("variance_time", None),
    ("rescaled_range", None),
    ("whittle", None),
    ("hill", None),
    ("dynamic_qq", None),
    ("static_qq", None),
    ("aggregation_scaling", None),
    ("multifractal", "log_moments"),
    ("multifractal", "partition"),
    ("multifractal", "legendre"),
    ("haar", None),
)
