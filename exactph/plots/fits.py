"""A fit, or a match from samples, drawn over what it was made from."""

from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from exactph.aliases import VectorLike
from exactph.arithmetic.text.display import brief
from exactph.distributions.continuous import PH
from exactph.distributions.discrete import DPH
from exactph.errors import ArgumentError
from exactph.fitting.density.discretized_fit import DiscretizedFit
from exactph.fitting.density.result import DensityFit
from exactph.fitting.likelihood.result import Fit
from exactph.plots.backgrounds import DARK, POINTS, LawBackground, SampleBackground
from exactph.plots.curve_points import Curve, evaluated, given_range
from exactph.plots.curves import draw_curves, label_decades
from exactph.plots.figures import axes_for, draw_legend
from exactph.verdicts.verdict import Verdict

AnyFit: TypeAlias = Fit | DensityFit | DiscretizedFit | Verdict[Any]
_PANELS = ("density", "tail", "qq")
_SKEWED = 25  # the ratio of the largest quantile to the median from which Q-Q is log-log
_HEADROOM = 1.3  # for the legend


def draw_fit(
    fit: AnyFit,
    kind: str,
    ax: Axes | None,
    label: str | None,
    xlim: VectorLike | None,
    style: dict[str, object],
) -> Axes:
    """`label` and `style` are for the fitted law."""
    background = SampleBackground(fit) if isinstance(fit, Fit | Verdict) else LawBackground(fit)
    fitted: Any = fit.distribution
    how = "matched" if isinstance(fit, Verdict) else "fitted"
    name = label or f"{how} {type(fitted).__name__}({fitted.order})"
    if kind == "qq":
        return _draw_quantiles(ax, fitted, background, name, xlim, style)
    low, high = background.range(kind) if xlim is None else given_range(xlim, kind)
    logarithmic = kind == "tail" or (background.wide and xlim is None)
    curve = _curve(fitted, name, kind, low, high, logarithmic)
    ax = draw_curves(axes_for(ax), [curve], kind, style)
    if kind == "density":
        height = background.draw_density(ax, low, high, logarithmic)
        # A narrow peak of the fit must not flatten everything else.
        top = max(height, min(curve.y.max(), 2 * height)) if height else curve.y.max()
        ax.set_ylim(0, _HEADROOM * top or 1)
    else:
        background.draw_steps(ax, kind, low, high)
        ax.set_ylim((background.least_tail(), 1.5) if kind == "tail" else (-0.02, 1.02))
    if logarithmic:
        ax.set(xscale="log", xlim=(low, high))
        label_decades(ax)
    else:
        margin = (high - low) / 40 if xlim is None else 0
        ax.set_xlim(low - max(margin, 0.6 * (fitted.discrete and xlim is None)), high)
    if logarithmic and kind == "density":
        ax.set_ylabel("density of ln x")
    if background.unit:
        ax.set_xlabel(f"k, in steps of {background.unit:g}")
    if kind != "tail" and not fitted.discrete and fitted.mass_at_zero != 0:
        _name_atom(ax, f"P(X = 0) = {brief(fitted.mass_at_zero)}", shown=curve.atom is not None)
    corner = {"density": "upper right", "tail": "lower left"}.get(kind, "best")
    draw_legend(ax, loc=corner, fontsize="small")
    return ax


def _name_atom(ax: Axes, text: str, shown: bool) -> None:
    """The data share the fit's mass at zero. Where 0 is off the axis, the legend still tells it."""
    if not shown:
        ax.plot([], [], linestyle="none", label=text)
    for line in ax.lines:
        if str(line.get_label()).startswith(text):
            line.set_label(text)


def _curve(
    fitted: PH | DPH, name: str, kind: str, low: float, high: float, logarithmic: bool
) -> Curve:
    if kind == "tail" and fitted.discrete and low < 1 <= high:  # show the first step down
        steps = evaluated([(name, fitted)], kind, (low, high))[0].x if fitted.sf(1.0) else [1.0]
        x = np.append(low, steps)
        return Curve(name, True, x, fitted.sf(np.floor(x)), None)
    if kind == "tail" or not logarithmic or isinstance(fitted, DPH):
        (curve,) = evaluated([(name, fitted)], kind, (low, high))
        return curve
    x = np.geomspace(low, high, 2 * POINTS)
    return Curve(name, False, x, x * fitted.pdf(x) if kind == "density" else fitted.cdf(x), None)


def _draw_quantiles(
    ax: Axes | None,
    fitted: PH | DPH,
    background: SampleBackground | LawBackground,
    name: str,
    xlim: VectorLike | None,
    style: dict[str, object],
) -> Axes:
    levels, observed = background.quantiles()
    expected = np.asarray(fitted.isf(levels), dtype=float)
    if not (shown := (expected > 0) & (observed > 0)).any():
        raise ArgumentError("the fit has too little mass above zero for a Q-Q plot")
    expected, observed = expected[shown], observed[shown]
    least, most = min(expected.min(), observed.min()), max(expected.max(), observed.max())
    median = observed[np.abs(levels[shown] - levels[shown].max() / 2).argmin()]
    logarithmic = background.wide or most > _SKEWED * median
    low, high = (least / 1.5, most * 1.5) if logarithmic else (0, most * 1.05)
    if xlim is not None:
        low, high = given_range(xlim, "qq")
        logarithmic = logarithmic and low > 0
    points = Curve(None, False, expected, observed, None)
    look: dict[str, object] = {"marker": "o", "markersize": 3, "linestyle": "none"}
    ax = draw_curves(axes_for(ax), [points], "qq", look | _spelled_out(style))
    ax.plot([low, high], [low, high], color=DARK, lw=0.8, zorder=1)
    scale = "log" if logarithmic else "linear"
    ax.set(xscale=scale, yscale=scale, xlim=(low, high), ylim=(low, high))
    unit = f", in steps of {background.unit:g}" if background.unit else ""
    ax.set(xlabel=f"quantile: {name}{unit}", ylabel=f"quantile: {background.name}")
    if logarithmic:
        label_decades(ax)
    elif fitted.discrete:
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(MaxNLocator("auto", integer=True))
    return ax


def _spelled_out(style: dict[str, object]) -> dict[str, object]:
    """matplotlib refuses a property under two of its names."""
    names = {"ms": "markersize", "ls": "linestyle"}
    return {names.get(key, key): value for key, value in style.items()}


def draw_panels(fit: AnyFit, ax: Axes) -> None:
    """Put density, tail and Q-Q side by side in the place of one Axes."""
    figure = ax.figure
    ax.remove()
    for place, kind in enumerate(_PANELS, 1):
        draw_fit(fit, kind, figure.add_subplot(1, len(_PANELS), place), None, None, {})
