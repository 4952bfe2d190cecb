"""A map of two moments, with its legend."""

from textwrap import wrap

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch
from matplotlib.typing import ColorType
from sympy import Rational

from exactph.arithmetic.numbers.rationals import fraction_text, from_fmpq
from exactph.arithmetic.numbers.signs import rounded
from exactph.arithmetic.text.display import brief
from exactph.regions.grid import INFEASIBLE, UNDECIDED, Axis
from exactph.regions.region_map import Region

# From Okabe and Ito's palette. They differ in lightness too, as viridis does for the orders.
_COLOURS = {
    INFEASIBLE: "#ffffff",
    UNDECIDED: "#bbbbbb",
    "f1": "#56b4e9",
    "f2": "#d55e00",
    "f3": "#000000",
}
_FORMS = {"f1": "f1 (acyclic)", "f2": "f2 ($x_1 = x_2$)", "f3": r"f3 ($\pi_2 = 0$)"}
_PLAIN_DIGITS = 4  # an axis whose ends share more digits than this is drawn as offsets
_LINE, _LEGEND_ROWS = 48, 16


def draw_region(ax: Axes, region: Region) -> Axes:
    grid, labels = region._grid, list(region.counts)
    colours = _colours(labels)
    code = {label: index for index, label in enumerate(labels)}
    columns = [
        np.repeat(np.array([code[label] for label, _ in runs], np.uint8), [n for _, n in runs])
        for runs in region._columns
    ]
    (x_label, across), (y_label, up) = _scale(grid.x), _scale(grid.y)
    ax.imshow(
        (255 * to_rgba_array(colours)).round().astype(np.uint8)[np.transpose(columns)],
        origin="lower",
        extent=(*across, *up),
        aspect="auto",
        interpolation="nearest",
    )
    ax.set(xlabel=x_label, ylabel=y_label)
    ax.ticklabel_format(useOffset=False)
    ax.locator_params(axis="x", nbins=5)
    subject = "PH(3) forms" if grid.family.has_cycles else "Least APH order"
    fixed = ", ".join(f"$n_{{{k}}}$ = {_short(value)}" for k, value in grid.fixed[:4])
    more = ", ..." if len(grid.fixed) > 4 else ""
    ax.set_title(f"{subject} at {fixed}{more}" if fixed else subject, wrap=True)
    names = {INFEASIBLE: f"no {grid.family.name}({grid.order})", **_FORMS}
    ax.legend(
        [Patch(facecolor=colour, edgecolor="black", linewidth=0.5) for colour in colours],
        [f"APH({label})" if label.isdigit() else names.get(label, label) for label in labels],
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        ncols=-(-len(labels) // _LEGEND_ROWS),
        fontsize="medium" if len(labels) <= _LEGEND_ROWS else "xx-small",
    )
    return ax


def _colours(labels: list[str]) -> list[ColorType]:
    orders = [label for label in labels if label.isdigit()]
    shades = colormaps["viridis"](np.linspace(0, 1, len(orders)))
    colours: dict[str, ColorType] = {
        **_COLOURS,
        **dict(zip(orders, map(tuple, shades), strict=True)),
    }
    return [colours[label] for label in labels]


def _scale(axis: Axis) -> tuple[str, tuple[float, float]]:
    """Return an axis's label and extent: n_k itself, or (n_k - origin) / unit in a narrow window.

    The subtraction is exact, so doubles only ever hold the offsets.
    """
    name, width = f"$n_{{{axis.k}}}$", axis.high - axis.low
    power = rounded(width, 3).exponent + 2
    origin, unit, label = Rational(0), Rational(1), name
    if width * 10**_PLAIN_DIGITS < abs(axis.low) or abs(power) > _PLAIN_DIGITS:
        unit = Rational(10) ** power
        units = _roundest((axis.low / unit).floor(), (axis.high / unit).floor())
        origin = units * unit
        text = _decimal(units, power)
        label = f"({name} $-$ c) / $10^{{{power}}}$, where c ="
        label += "\n" + "\n".join(wrap(text, _LINE)) if len(text) > 12 else f" {text}"
    low, high = axis.low - axis.step / 2, axis.high + axis.step / 2
    return label, (float((low - origin) / unit), float((high - origin) / unit))


def _roundest(first: Rational, last: Rational) -> Rational:
    """Return a multiple of ten from first to last if there is one, else first."""
    return max(last - last % 10, first)


def _decimal(units: Rational, power: int) -> str:
    """Write units * 10^power exactly; past three lines, only its two ends."""
    digits = fraction_text(abs(units))
    if power < 0:
        digits = digits.rjust(1 - power, "0")
        digits = f"{digits[:power]}.{digits[power:]}".rstrip("0").rstrip(".")
    elif units:
        digits += f"e{power}"
    if len(digits) > 3 * _LINE:
        digits = f"{digits[:20]}...{digits[-20:]}"
    return f"-{digits}" if units < 0 else digits


def _short(value: Rational) -> str:
    """Write a short decimal or fraction as it is, and mark anything else as rounded."""
    for digits in range(1, 9):
        if from_fmpq((near := rounded(value, digits)).as_rational()) == value and value.q > 1:
            return str(near)
    text = brief(value)
    return text if text == fraction_text(value) else f"~{text}"
