"""Drawing densities, distribution functions and tails."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D
from matplotlib.ticker import (
    LogFormatterSciNotation,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    StrMethodFormatter,
)

from exactph.errors import ArgumentError
from exactph.plots.curve_points import Curve
from exactph.plots.figures import draw_legend

_STEMS = 120
_FEW_DECADES = 2.5


def label_decades(ax: Axes) -> None:
    """Label 1, 2 and 5 on a short logarithmic axis, where matplotlib's own labels collide."""
    low, high = sorted(np.log10(ax.get_xlim()))
    short = high - low < _FEW_DECADES and low > -4 and high < 6
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if short else (1,)))
    ax.xaxis.set_major_formatter(
        StrMethodFormatter("{x:g}") if short else LogFormatterSciNotation()
    )
    plain = short or high - low > 1
    ax.xaxis.set_minor_formatter(NullFormatter() if plain else LogFormatterSciNotation())


def draw_curves(ax: Axes, curves: Sequence[Curve], kind: str, style: dict[str, Any]) -> Axes:
    try:
        style = normalize_kwargs(style, Line2D)
        Line2D([], [], **style)
    except (AttributeError, TypeError, ValueError) as error:
        raise ArgumentError(f"matplotlib refuses the style: {error}".splitlines()[0]) from None
    if kind == "tail":
        ax.set_xscale("log")
        ax.set_yscale("log", nonpositive="clip")
    for curve in curves:
        _draw(ax, curve, kind, style)
    discrete = bool(curves) and all(curve.discrete for curve in curves)
    x = "k" if discrete else "x"
    density = "density or probability" if any(curve.discrete for curve in curves) else "density"
    names = {"density": "P(X = k)" if discrete else density, "cdf": f"P(X ≤ {x})"}
    ax.set(xlabel=x, ylabel=names.get(kind, f"P(X > {x})"))
    if kind == "tail":
        label_decades(ax)
    elif discrete:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    draw_legend(ax)
    return ax


def _draw(ax: Axes, curve: Curve, kind: str, style: dict[str, Any]) -> None:
    stems = curve.discrete and kind == "density" and len(curve.x) <= _STEMS
    look: dict[str, Any] = {"label": curve.label}
    if stems:
        look |= {"linestyle": "none", "marker": "o", "markersize": 4}
    elif curve.discrete:
        look["drawstyle"] = "steps-mid" if kind == "density" else "steps-post"
    (line,) = ax.plot(curve.x, curve.y, **look | style)
    color = line.get_color()
    if stems:
        ax.vlines(curve.x, 0, curve.y, color=color, linewidth=1, alpha=0.6)
    elif kind != "tail":
        ax.update_datalim([(curve.x[0], 0)])
        ax.autoscale_view()
    if curve.atom is None:
        return
    mass, text = curve.atom
    name = f"P(X = 0) = {text}" + (f" ({curve.label})" if curve.label else "")
    if kind == "cdf":
        ax.plot([0, 0], [0, mass], ":o", color=color, markevery=[1], label=name)
    else:  # an atom has no height as a density, so its arrow is measured against the Axes
        place = ax.get_xaxis_transform()
        ax.plot(
            [0, 0], [0.045, 0.97], ":^", color=color, markevery=[1], label=name, transform=place
        )
