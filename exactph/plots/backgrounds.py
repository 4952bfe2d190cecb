"""What a fit is drawn over: a sample, or a law with a density."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from exactph.fitting.density.discretized_fit import DiscretizedFit
from exactph.fitting.density.result import DensityFit
from exactph.fitting.empirical import empirical_law
from exactph.fitting.likelihood.result import Fit
from exactph.fitting.sample import Floats
from exactph.plots.empirical import even_edges, geometric_edges, own_edges, thinned
from exactph.verdicts.verdict import Verdict

Range = tuple[float, float]
DARK, _LIGHT = "0.3", "0.82"
POINTS = 600
_BODY = 0.995  # the share of the positive mass that a density or a cdf shows at most
_WIDE = 300  # the ratio of the outer deciles from which a linear axis shows only one bar
_BARS = 120
_BEFORE_ONE = 0.7
_LAW_TAIL = 1e-6


class SampleBackground:
    """A sample as the background of its fit, or of a match of its moments."""

    def __init__(self, model: Fit | Verdict[Any]) -> None:
        self.name, self.censored = "data", np.zeros(0)
        if isinstance(model, Fit):
            sample = model._sample
            self.law, self.censored = empirical_law(sample), sample.censored
            self.whole = model.distribution.discrete
            if len(sample.lower) or len(sample.censored):
                self.name = "data (Turnbull)" if len(sample.lower) else "data (Kaplan-Meier)"
        else:
            assert model.requested._observed is not None
            self.law, self.whole = model.requested._observed.law, model._problem.discrete
        self.unit, self.binned = None, own_edges(self.law) is not None
        outer = (0, 1) if self.binned else (0.1, 0.9)
        low, high = map(self.law.quantile, outer)
        self.wide = not self.whole and high > _WIDE * low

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
        """P(X > x) half-way down the jump at each value or at the end of each bin, and the x."""
        law, values = self.law, self.law.values
        levels = law.tails + law.masses / 2
        if law.starts is not None and law.tails[0] > 0:
            levels = np.where(law.starts < np.nextafter(values, 0), law.tails, levels)
        levels, values = levels[levels > 0], values[levels > 0]
        kept = thinned(100, np.log(levels), np.log(values), levels)
        return levels[kept], values[kept]

    def draw_density(self, ax: Axes, low: float, high: float, logarithmic: bool) -> float:
        """Draw a histogram, and return its height."""
        start, stop = max(low, 0), min(high, self.law.end * 2)
        if stop <= start:
            return 0
        if logarithmic:
            edges = geometric_edges(self.law, start, stop)
        elif self.whole and stop - start <= _BARS:
            edges = np.arange(np.floor(start), np.floor(stop) + 2) - 0.5
        else:
            edges = even_edges(self.law, start, stop, self.whole)
        if self.law.tails[-1] > 0:  # a bin past the end of the study would look too low
            last = self.law.end + 0.5 * self.whole
            edges = np.append(edges[edges < last], [last] * bool(edges[-1] >= last))
        if len(edges) < 2:
            return 0
        heights = -np.diff(self.law.sf(edges)) / np.diff(np.log(edges) if logarithmic else edges)
        if self.whole and edges[0] < 0:
            heights[0] = 1 - self.law.positive
        beyond = self.law.sf(max(high, edges[-1]))
        name = self.name + (f", {beyond:.1%} beyond" if beyond >= 0.001 else "")
        ax.stairs(heights, edges, fill=True, color=_LIGHT, label=name, zorder=0.5)
        return float(heights.max())

    def draw_steps(self, ax: Axes, kind: str, low: float, high: float) -> None:
        values, stop = self.law.values, min(high, self.law.end)
        look: dict[str, Any] = {"drawstyle": "steps-post"}
        if self.law.starts is not None:  # nothing is known within a bin
            values, look = np.union1d(self.law.starts, values), {}
        inside = values[(low < values) & (values <= stop)]
        end = high if self.law.tails[-1] == 0 else stop
        x = np.concatenate([[max(low, 0)], inside, [max(end, low, 0)]])
        if self.binned and len(known := inside[(self.law.sf(inside) > 0) | (kind != "tail")]):
            x, look = known, {"marker": "o", "markersize": 4, "linestyle": ":"}
        tails = self.law.sf(x)
        kept = thinned(2000, tails, np.log(np.maximum(tails, self.least_tail())))
        y = tails if kind == "tail" else 1 - tails
        ax.plot(x[kept], y[kept], color=DARK, lw=1.2, label=self.name, **look)
        if 0 < len(marks := self.censored) <= _BARS:
            y = self.law.sf(marks) if kind == "tail" else 1 - self.law.sf(marks)
            ax.plot(marks, y, "|", color=DARK, label="censored")


class LawBackground:
    """A law as the background of its fit, counted in steps where that fit is discrete."""

    def __init__(self, fit: DensityFit | DiscretizedFit) -> None:
        self.law, self.name = fit.law, fit.law.name
        self.unit = float(fit.step) if isinstance(fit, DiscretizedFit) else None
        self.scale = self.unit or 1.0
        self.wide = False

    def _isf(self, level: float) -> float:
        return float(self.law.isf(level) / self.scale)

    def range(self, kind: str) -> Range:
        if kind == "tail":
            high = self._isf(_LAW_TAIL) * 2
            return (_BEFORE_ONE, max(high, 2)) if self.unit else (self._isf(0.5) / 30, high)
        high = min(self._isf(1 - _BODY) * 1.4, self._isf(0.5) * 10)
        return 0, high + bool(self.unit)

    def least_tail(self) -> float:
        return _LAW_TAIL / 10

    def quantiles(self) -> tuple[Floats, Floats]:
        levels = 1 / (1 + np.geomspace(1e-2, 1e4, 80))
        return levels, self.law.isf(levels) / self.scale

    def _grid(self, low: float, high: float, logarithmic: bool) -> Floats:
        """Both sides of each jump are points, so that it is drawn upright."""
        jumps = np.outer(self.law.breaks, [1 - 1e-9, 1 + 1e-9]).ravel() / self.scale
        near = np.geomspace(low if logarithmic else abs(high) * 1e-4, abs(high) or 1, POINTS)
        x = np.unique(np.concatenate([np.linspace(low, high, POINTS), near, jumps]))
        return x[(x > 0) & (low <= x) & (x <= high)]

    def draw_density(self, ax: Axes, low: float, high: float, logarithmic: bool) -> float:
        """Draw the density, and return its height away from 0, where it may be unbounded."""
        x = self._grid(low, high, logarithmic)
        y = self.law.pdf(x * self.scale) * self.scale
        ax.plot(x, y, color=DARK, lw=1.2, label=self.name)
        return float(y[x >= high / 200].max(initial=0))

    def draw_steps(self, ax: Axes, kind: str, low: float, high: float) -> None:
        x = self._grid(low, high, kind == "tail")
        y = (self.law.sf if kind == "tail" else self.law.cdf)(x * self.scale)
        ax.plot(x, y, color=DARK, lw=1.2, label=self.name)
