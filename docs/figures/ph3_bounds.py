"""Redraw figures 5 to 10 of "On the canonical representation of phase type distributions".

Run `python docs/figures/ph3_bounds.py`. The pictures are written beside this file. A dot is an
exact bound, and the line between dots is interpolated. With the argument `ends`, it instead tries
n3 on both sides of each end of its range.
"""

import sys
from functools import cache
from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from PIL import Image
from scipy.interpolate import Akima1DInterpolator
from sympy import N, Rational, Symbol, lambdify

import exactph as ep

FAMILIES = {"aph": "APH(3)", "ph": "PH(3)"}
BLUE, PALE_BLUE, ORANGE = "#0072b2", "#cfe8f7", "#d55e00"
NARROW = ["1.35", "1.375", "1.4", "1.425", "1.45", "1.475", "1.5"]  # n2 where n3 is bounded
WIDE = ["1.55", "1.7", "2", "2.5"]
MARGIN = Rational(1, 10**8)  # keeps a rounded end inside its range


def feedback_n3(n2):
    """Return n3 of the Erlang(3) that starts again with probability 3 n2 / 2 - 2."""
    return 4 + n2 / 2 - 4 / n2


@cache
def n4_range(n2, n3, family):
    values = ep.bounds([n2, n3], family)
    return float(values.inf), float(values.sup)


def grid(low, high, count):
    """Return rationals from just above low to just below high, denser towards both ends."""
    low, high = float(low + MARGIN), float(high - MARGIN)
    shares = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    return [Rational(f"{low + share * (high - low):.8f}") for share in shares]


def along(n2, points, family):
    """Return the lower and the upper bounds of n4 at these values of n3."""
    return np.array([n4_range(n2, n3, family) for n3 in points]).T


def curve(ax, points, values, **style):
    """Interpolate in a grid's index, where a square root at an end is smooth."""
    pairs = np.column_stack([np.array(points, float), values])
    index = np.arange(len(pairs))
    line = Akima1DInterpolator(index, pairs)(np.linspace(0, index[-1], 300))
    ax.plot(*line.T, linewidth=1.2, **style)
    ax.plot(*pairs.T, ".", markersize=3, color=style["color"])


def coloured(values):
    shades = colormaps["viridis"](np.linspace(0, 0.85, len(values)))
    return [(Rational(v), f"$n_2$ = {v}", shade) for v, shade in zip(values, shades, strict=True)]


def panels(count, **options):
    figure = Figure(figsize=(10 if count > 1 else 7.5, 4.2), layout="constrained")
    return figure, figure.subplots(1, count, **options)


def figure_5():
    figure, (left, right) = panels(2)
    n2 = Symbol("n2")
    formulas = ep.bounds([n2]).args
    x = np.union1d(np.linspace(4 / 3 + 1e-9, 2.1, 600), [1.5, 1.5 + 1e-9])
    low, high = np.full((2, len(x)), np.nan)
    for interval, condition in formulas:
        holds = lambdify(n2, condition)(x)
        low[holds] = lambdify(n2, interval.start)(x[holds])
        high[holds] = lambdify(n2, interval.end)(x[holds])
    narrow = np.isfinite(high)
    left.fill_between(x, low, np.minimum(high, 4), color=PALE_BLUE, label="APH(3)")
    left.plot(x, low, x[narrow], high[narrow], color=BLUE, linewidth=1)
    left.plot(x[narrow], feedback_n3(x[narrow]), color=ORANGE, linewidth=1, label="Cyclic PH(3)")
    left.set(xlabel="$n_2$", ylabel="$n_3$", title="Feasible $n_3$")
    left.set(xlim=(1.3, 2.1), ylim=(1.6, 3.2))
    left.legend(loc="lower right")
    excess = feedback_n3(x[narrow]) - high[narrow]
    right.fill_between(x[narrow], 0, excess, color="#f7dfcc")
    right.plot(x[narrow], excess, color=ORANGE, label="Erlang(3) with feedback")
    right.set(xlabel="$n_2$", ylabel="$n_3$ minus the APH(3) upper bound", ylim=(0, 0.0105))
    right.set_title("Where a PH(3) exists and no APH(3)")
    right.legend(loc="upper left")
    return figure


def figure_6():
    figure, (left, right) = panels(2)
    for n2, label, colour in coloured(WIDE):
        turn = ep.bounds([n2], order=2).inf
        parts = grid(ep.bounds([n2]).inf, turn, 7), grid(turn, turn + Rational(3, 2), 29)
        for points, name in zip(parts, (None, label), strict=True):
            acyclic, general = (along(n2, points, family)[0] for family in FAMILIES)
            curve(left, points, general, color=colour, label=name)
            curve(right, points, acyclic - general, color=colour)
    for n2, label in (("1.4", r"$n_2$ = 1.4, 1.5"), ("1.5", None)):
        points = shared_grid(Rational(n2))
        acyclic, general = (along(Rational(n2), points, family)[0] for family in FAMILIES)
        curve(left, points, general, color=ORANGE, label=label)
        curve(right, points, acyclic - general, color=ORANGE)
    left.set(xlabel="$n_3$", ylabel="$n_4$", ylim=(2, 9), title="Least $n_4$ of a PH(3)")
    right.set(xlabel="$n_3$", ylabel="Difference in $n_4$", title="Least $n_4$: APH(3) minus PH(3)")
    left.legend(loc="lower right")
    return figure


def shared_grid(n2, count=17):
    """Return values of n3 that both families reach."""
    third = ep.bounds([n2])
    return grid(third.inf, third.sup, count)


def figure_7():
    figure, ax = panels(1)
    for n2, label, colour in coloured(NARROW):
        points = shared_grid(n2)
        acyclic, general = (along(n2, points, family)[1] for family in FAMILIES)
        curve(ax, points, general - acyclic, color=colour, label=label)
    ax.axhline(0.004, color=ORANGE, linestyle="--", linewidth=1, label="The paper's 0.004")
    ax.set(xlabel="$n_3$", ylabel="Difference in $n_4$", title="Greatest $n_4$: PH(3) minus APH(3)")
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def figure_8():
    figure, axes = panels(2, sharex=True, sharey=True)
    for n2, label, colour in coloured(NARROW):
        # The APH(3) range has corners and needs the finer grid. What a PH(3) adds to it is smooth.
        fine = shared_grid(n2, 65)
        coarse, x = fine[::4], np.array(fine, float)
        acyclic = np.ptp(along(n2, fine, "aph"), axis=0)
        general = np.ptp(along(n2, coarse, "ph"), axis=0)
        added = Akima1DInterpolator(x[::4], general - acyclic[::4])(x)
        curve(axes[0], fine, acyclic, color=colour, label=label)
        axes[1].plot(x, acyclic + added, color=colour, linewidth=1.2)
        axes[1].plot(x[::4], general, ".", color=colour, markersize=3)
        beyond = grid(ep.bounds([n2]).sup, feedback_n3(n2), 4)
        low, high = along(n2, beyond, "ph")
        curve(axes[1], beyond, high - low, color=ORANGE, label="No APH(3)")
    for ax, name in zip(axes, FAMILIES.values(), strict=True):
        ax.set(xlabel="$n_3$", title=f"Range of $n_4$, {name}")
    axes[0].set(ylabel="Greatest $n_4$ minus least $n_4$")
    axes[0].legend(loc="upper left", fontsize="small")
    axes[1].legend(*([item[-1]] for item in axes[1].get_legend_handles_labels()), loc="upper left")
    return figure


def forms(given, whole, detail):
    figure, axes = panels(2)
    for ax, window in zip(axes, (whole, detail), strict=True):
        ep.plot(ep.region([*given, *window], "ph", size=1000), ax=ax)
        ax.images[0].set_interpolation("antialiased")
    axes[0].get_legend().remove()
    axes[1].set_title("Detail")
    corner, far = np.array(detail, float).T
    axes[0].indicate_inset((*corner, *(far - corner)), edgecolor="black", alpha=1)
    return figure


def figure_9():
    whole, detail = [("3.8", "4.05"), ("4.7", 6)], [("3.824", "3.85"), ("4.775", "4.845")]
    return forms(["1.91696", "2.8699"], whole, detail)


def figure_10():
    whole, detail = (
        [("2.495", "2.527"), ("3.004", "3.096")],
        [("2.517", "2.526"), ("3.066", "3.094")],
    )
    return forms(["1.49", "1.99"], whole, detail)


def draw_all():
    for number, draw in enumerate((figure_5, figure_6, figure_7, figure_8, figure_9, figure_10), 5):
        picture = BytesIO()
        draw().savefig(picture, dpi=100)
        small = Image.open(picture).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
        small.save(Path(__file__).with_name(f"ph3-figure-{number}.png"), optimize=True)
    print(f"{n4_range.cache_info().currsize} ranges of n4 computed")


def try_ends():
    """Print the width of the PH(3) range of n4 about 1e-30 below and above each end of n3."""
    for n2 in map(Rational, ("1.35", "1.4", "1.45", "1.5", "1.6", "1.75", "2", "3")):
        ends = {"lower": Rational(str(N(ep.bounds([n2]).inf, 32)))}
        if n2 <= Rational(3, 2):
            ends["upper"] = feedback_n3(n2)
        for name, end in ends.items():
            sets = (ep.bounds([n2, end + Rational(side, 10**30)], "ph") for side in (-1, 1))
            widths = ["empty" if s.is_empty else N(N(s.sup, 60) - N(s.inf, 60), 2) for s in sets]
            print(f"n2 = {n2}, {name} end:", *widths, flush=True)


if __name__ == "__main__":
    try_ends() if sys.argv[1:] == ["ends"] else draw_all()
