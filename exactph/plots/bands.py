"""The band in which the cdf or the tail of every law with given moments lies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray
from sympy import Rational

from exactph.aliases import VectorLike
from exactph.arithmetic.numbers.signs import accurate_ball, is_zero, rounded_rational
from exactph.arithmetic.text.display import brief, counted
from exactph.arithmetic.text.doubles import finite_double
from exactph.errors import ArgumentError
from exactph.moments.sequence import Moments
from exactph.plots.curve_points import Curve, given_range
from exactph.plots.curves import label_decades
from exactph.plots.figures import draw_legend
from exactph.regions.cdf_bounds import CdfLimits

_POINTS = 160
_DIGITS = 60
_WIDEST = 1e290


@dataclass(frozen=True)
class Band:
    label: str
    x: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]


def evaluated_bands(
    named: Sequence[tuple[str | None, Moments]],
    curves: Sequence[Curve],
    kind: str,
    xlim: VectorLike | None,
) -> list[Band]:
    """Evaluate over the range of the curves that go in front, if there are any."""
    limits = [CdfLimits(_shortened(moments)) for _, moments in named]
    if xlim is not None:
        start, stop = given_range(xlim, kind)
    else:
        ranges = [(c.x[0], c.x[-1]) for c in curves] or [_own_range(m, kind) for _, m in named]
        start, stop = min(low for low, _ in ranges), max(high for _, high in ranges)
    grid = (np.geomspace if kind == "tail" else np.linspace)(start, stop, _POINTS)
    bands = []
    for (label, moments), limit in zip(named, limits, strict=True):
        atoms = np.array([finite_double(atom) for atom in limit.only_law or [Rational(0)]])
        steps = np.outer(atoms, [1 - 1e-9, 1 + 1e-9]).ravel()
        x = np.union1d(grid, steps[(start <= steps) & (steps <= stop)])
        pairs = (limit.at(rounded_rational(Rational(point), 12)) for point in x)
        if kind == "tail":
            pairs = ((1 - high, 1 - low) for low, high in pairs)
        low, high = np.array([[float(accurate_ball(p, 30)) for p in pair] for pair in pairs]).T
        name = label or f"any law with {counted(len(moments), 'moment')} as given"
        bands.append(Band(name, x, low, high))
    return bands


def _shortened(moments: Moments) -> Moments:
    """Round irrational moments far below what shows, unless they lie on or next to a border."""
    if all(moment.is_Rational for moment in moments):
        return moments
    near = Moments([rounded_rational(moment, _DIGITS + len(moments)) for moment in moments])
    return near if moments.stieltjes() == near.stieltjes() == "inside" else moments


def _own_range(moments: Moments, kind: str) -> tuple[float, float]:
    mean = 1.0 if is_zero(moments[0]) else finite_double(moments[0])
    if not 1 / _WIDEST < mean < _WIDEST:
        raise ArgumentError(f"a mean of {brief(moments[0])} is outside the range of a plot")
    has_spread = len(moments) > 1 and not is_zero(moments[0])
    scv = min(finite_double(moments[1] / moments[0] ** 2 - 1), 100) if has_spread else 1
    end = mean * (1.5 + 4.5 * scv**0.5)
    return (mean / 30, 10 * end) if kind == "tail" else (0, end)


def draw_bands(ax: Axes, bands: Sequence[Band], kind: str, color: Any) -> Axes:
    """Shade in grey, so that bands of more moments show darker inside those of fewer."""
    for place, band in enumerate(bands):
        shade = color or str(0.6 * (1 - place / len(bands)))
        look: dict[str, Any] = {"facecolor": (shade, 0.3), "edgecolor": shade, "linewidth": 0.8}
        ax.fill_between(band.x, band.low, band.high, label=band.label, zorder=1, **look)
    if kind == "tail":
        label_decades(ax)
    draw_legend(ax)
    return ax
