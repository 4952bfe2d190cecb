"""A fit drawn over what it was fitted to: a sample, or a law with a density."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from exactph.arithmetic.display import brief
from exactph.errors import ArgumentError
from exactph.fitting.result import Fit
from exactph.fitting.sample import Floats
from exactph.plots.curves import Curve, _given_range, _label_decades, draw_curves, trace
from exactph.plots.empirical import Empirical, thinned
from exactph.plots.figures import axes_for

Range = tuple[float, float]
_PANELS = ("density", "tail", "qq")
_DARK, _LIGHT = "0.3", "0.82"
_POINTS = 600
_BODY = 0.995  # the share of the positive mass that a density or a cdf shows at most
_WIDE = 300  # the ratio of the outer deciles from which a linear axis shows only one bar
_SKEWED = 25  # the ratio of the largest quantile to the median from which Q-Q is log-log
_BARS = 120
_BEFORE_ONE = 0.7
_HEADROOM = 1.3  # for the legend
_LAW_TAIL = 1e-6


class _Data:
    """A sample as the background of its fit."""

    def __init__(self, fit: Fit) -> None:
        self.sample, self.law = fit._sample, Empirical.of(fit._sample)
        self.whole = fit.distribution.discrete
        self.name = "data (Kaplan-Meier)" if len(self.sample.censored) else "data"
        self.unit = None
        self.wide = not self.whole and self.law.quantile(0.9) > _WIDE * self.law.quantile(0.1)

    def range(self, kind: str) -> Range:
        quantile = self.law.quantile
        if kind == "tail":
            low = min(quantile(0.01), quantile(0.5) / 3) / 1.2
            return (_BEFORE_ONE if self.whole else low), self.law.end * 1.5
        if self.wide:
            return quantile(1 - _BODY) / 2, quantile(_BODY) * 2
        return 0, min(quantile(_BODY) * 1.15, quantile(0.9) * 4) + self.whole

    def least_tail(self) -> float:
        tails = self.law.tails
        return float(tails[tails > 0].min(initial=self.law.positive)) / 10

    def quantiles(self) -> tuple[Floats, Floats]:
        """P(X > x) half-way down the jump at each value, and the values."""
        levels, values = self.law.tails + self.law.masses / 2, self.law.values
        kept = thinned(100, np.log(levels), np.log(values), levels)
        return levels[kept], values[kept]

    def draw_density(self, ax: Axes, low: float, high: float, logarithmic: bool) -> float:
        """Draw a histogram, and return its height."""
        start, stop = max(low, 0), min(high, self.law.end * 2)
        if stop <= start:
            return 0
        if logarithmic:
            edges = self.law.geometric_edges(start, stop)
        elif self.whole and stop - start <= _BARS:
            edges = np.arange(np.floor(start), np.floor(stop) + 2) - 0.5
        else:
            edges = self.law.even_edges(start, stop, self.whole)
        if self.law.tails[-1] > 0:  # a bin past the end of the study would look too low
            last = self.law.end + 0.5 * self.whole
            edges = np.append(edges[edges < last], [last] * bool(edges[-1] >= last))
        if len(edges) < 2:
            return 0
        heights = self.law.histogram(edges) / np.diff(np.log(edges) if logarithmic else edges)
        if self.whole and edges[0] < 0:
            heights[0] = 1 - self.law.positive
        beyond = self.law.sf(max(high, edges[-1]))
        name = self.name + (f", {beyond:.1%} beyond" if beyond >= 0.001 else "")
        ax.stairs(heights, edges, fill=True, color=_LIGHT, label=name, zorder=0.5)
        return float(heights.max())

    def draw_steps(self, ax: Axes, kind: str, low: float, high: float) -> None:
        values, stop = self.law.values, min(high, self.law.end)
        inside = values[(low < values) & (values <= stop)]
        end = high if self.law.tails[-1] == 0 else stop
        x = np.concatenate([[max(low, 0)], inside, [max(end, low, 0)]])
        tails = self.law.sf(x)
        kept = thinned(2000, tails, np.log(np.maximum(tails, self.least_tail())))
        y = tails if kind == "tail" else 1 - tails
        ax.plot(x[kept], y[kept], drawstyle="steps-post", color=_DARK, lw=1.2, label=self.name)
        if 0 < len(marks := self.sample.censored) <= _BARS:
            y = self.law.sf(marks) if kind == "tail" else 1 - self.law.sf(marks)
            ax.plot(marks, y, "|", color=_DARK, label="censored")


class _Target:
    """A law as the background of its fit, counted in steps where that fit is discrete."""

    def __init__(self, fit: Any) -> None:
        self.law, self.name = fit.law, fit.law.name
        self.unit = float(fit.step) if fit.distribution.discrete else None
        self.scale = self.unit or 1.0
        self.wide = False

    def _isf(self, level: Any) -> Any:
        return self.law.isf(level) / self.scale

    def range(self, kind: str) -> Range:
        if kind == "tail":
            high = float(self._isf(_LAW_TAIL)) * 2
            return (_BEFORE_ONE, max(high, 2)) if self.unit else (float(self._isf(0.5)) / 30, high)
        high = min(self._isf(1 - _BODY) * 1.4, self._isf(0.5) * 10)
        return 0, float(high) + bool(self.unit)

    def least_tail(self) -> float:
        return _LAW_TAIL / 10

    def quantiles(self) -> tuple[Floats, Floats]:
        levels = 1 / (1 + np.geomspace(1e-2, 1e4, 80))
        return levels, self._isf(levels)

    def _grid(self, low: float, high: float, logarithmic: bool) -> Floats:
        """Both sides of each jump are points, so that it is drawn upright."""
        jumps = np.outer(self.law.breaks, [1 - 1e-9, 1 + 1e-9]).ravel() / self.scale
        near = np.geomspace(low if logarithmic else abs(high) * 1e-4, abs(high) or 1, _POINTS)
        x = np.unique(np.concatenate([np.linspace(low, high, _POINTS), near, jumps]))
        return x[(x > 0) & (low <= x) & (x <= high)]

    def draw_density(self, ax: Axes, low: float, high: float, logarithmic: bool) -> float:
        """Draw the density, and return its height away from 0, where it may be unbounded."""
        x = self._grid(low, high, logarithmic)
        y = self.law.pdf(x * self.scale) * self.scale
        ax.plot(x, y, color=_DARK, lw=1.2, label=self.name)
        return float(y[x >= high / 200].max(initial=0))

    def draw_steps(self, ax: Axes, kind: str, low: float, high: float) -> None:
        x = self._grid(low, high, kind == "tail")
        y = (self.law.sf if kind == "tail" else self.law.cdf)(x * self.scale)
        ax.plot(x, y, color=_DARK, lw=1.2, label=self.name)


def draw_fit(
    fit: Any, kind: str, ax: Any, label: str | None, xlim: Any, style: dict[str, Any]
) -> Axes:
    """`label` and `style` are for the fitted law."""
    behind = _Data(fit) if isinstance(fit, Fit) else _Target(fit)
    fitted = fit.distribution
    name = label or f"fitted {type(fitted).__name__}({fitted.order})"
    if kind == "qq":
        return _draw_quantiles(ax, fitted, behind, name, xlim, style)
    low, high = behind.range(kind) if xlim is None else _given_range(xlim, kind)
    logarithmic = kind == "tail" or (behind.wide and xlim is None)
    curve = _curve(fitted, name, kind, low, high, logarithmic)
    ax = draw_curves(axes_for(ax), [curve], kind, style)
    if kind == "density":
        height = behind.draw_density(ax, low, high, logarithmic)
        # A narrow peak of the fit must not flatten everything else.
        top = max(height, min(curve.y.max(), 2 * height)) if height else curve.y.max()
        ax.set_ylim(0, _HEADROOM * top or 1)
    else:
        behind.draw_steps(ax, kind, low, high)
        ax.set_ylim((behind.least_tail(), 1.5) if kind == "tail" else (-0.02, 1.02))
    if logarithmic:
        ax.set(xscale="log", xlim=(low, high))
        _label_decades(ax)
    else:
        margin = (high - low) / 40 if xlim is None else 0
        ax.set_xlim(low - max(margin, 0.6 * (fitted.discrete and xlim is None)), high)
    if logarithmic and kind == "density":
        ax.set_ylabel("density of ln x")
    if behind.unit:
        ax.set_xlabel(f"k, in steps of {behind.unit:g}")
    if kind != "tail" and not fitted.discrete and fitted.mass_at_zero != 0:
        _name_atom(ax, f"P(X = 0) = {brief(fitted.mass_at_zero)}", shown=curve.atom is not None)
    corner = {"density": "upper right", "tail": "lower left"}.get(kind, "best")
    ax.legend(loc=corner, fontsize="small")
    return ax


def _name_atom(ax: Axes, text: str, shown: bool) -> None:
    """The data share the fit's mass at zero. Where 0 is off the axis, the legend still tells it."""
    if not shown:
        ax.plot([], [], linestyle="none", label=text)
    for line in ax.lines:
        if str(line.get_label()).startswith(text):
            line.set_label(text)


def _curve(fitted: Any, name: str, kind: str, low: float, high: float, logarithmic: bool) -> Curve:
    if kind == "tail" and fitted.discrete and low < 1 <= high:  # show the first step down
        steps = trace([(name, fitted)], kind, (low, high))[0].x if fitted.sf(1.0) else [1.0]
        x = np.append(low, steps)
        return Curve(name, True, x, fitted.sf(np.floor(x)), None)
    if kind == "tail" or not logarithmic:
        (curve,) = trace([(name, fitted)], kind, (low, high))
        return curve
    x = np.geomspace(low, high, 2 * _POINTS)
    return Curve(name, False, x, x * fitted.pdf(x) if kind == "density" else fitted.cdf(x), None)


def _draw_quantiles(
    ax: Any, fitted: Any, behind: _Data | _Target, name: str, xlim: Any, style: dict[str, Any]
) -> Axes:
    levels, observed = behind.quantiles()
    expected = np.asarray(fitted.isf(levels), dtype=float)
    if not (shown := (expected > 0) & (observed > 0)).any():
        raise ArgumentError("the fit has too little mass above zero for a Q-Q plot")
    expected, observed = expected[shown], observed[shown]
    least, most = min(expected.min(), observed.min()), max(expected.max(), observed.max())
    median = observed[np.abs(levels[shown] - levels[shown].max() / 2).argmin()]
    logarithmic = behind.wide or most > _SKEWED * median
    low, high = (least / 1.5, most * 1.5) if logarithmic else (0, most * 1.05)
    if xlim is not None:
        low, high = _given_range(xlim, "qq")
        logarithmic = logarithmic and low > 0
    points = Curve(None, False, expected, observed, None)
    look = {"marker": "o", "markersize": 3, "linestyle": "none"}
    ax = draw_curves(axes_for(ax), [points], "qq", look | _spelled_out(style))
    ax.plot([low, high], [low, high], color=_DARK, lw=0.8, zorder=1)
    scale = "log" if logarithmic else "linear"
    ax.set(xscale=scale, yscale=scale, xlim=(low, high), ylim=(low, high))
    unit = f", in steps of {behind.unit:g}" if behind.unit else ""
    ax.set(xlabel=f"quantile: {name}{unit}", ylabel=f"quantile: {behind.name}")
    if logarithmic:
        _label_decades(ax)
    elif fitted.discrete:
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(MaxNLocator("auto", integer=True))
    return ax


def _spelled_out(style: dict[str, Any]) -> dict[str, Any]:
    """matplotlib refuses a property under two of its names."""
    names = {"ms": "markersize", "ls": "linestyle"}
    return {names.get(key, key): value for key, value in style.items()}


def draw_panels(fit: Any, ax: Axes) -> None:
    """Put density, tail and Q-Q side by side in the place of one Axes."""
    figure = ax.figure
    ax.remove()
    for place, kind in enumerate(_PANELS, 1):
        draw_fit(fit, kind, figure.add_subplot(1, len(_PANELS), place), None, None, {})
