"""Where to evaluate a density, a distribution function or a tail so that its picture is true."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exactph.aliases import VectorLike
from exactph.arithmetic.numbers.signs import is_zero
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.doubles import finite_double
from exactph.arithmetic.text.intake import entries, exact, is_sequence
from exactph.distributions.continuous import ME
from exactph.distributions.discrete import MG
from exactph.errors import ArgumentError

_POINTS = 400
_EVERY_STEP = 5_000
_MOST_POINTS = 20_000
_HALVINGS = 40
_MISSED_SHARE, _MISSED_MASS = 0.02, 1e-7  # what a curve may miss between two of its points
_BODY, _TAIL = 0.005, 1e-9  # the share of the positive mass that lies past the default range
_MEDIANS = 40
_WIDEST = 1e300


@dataclass(frozen=True)
class Curve:
    label: str | None
    discrete: bool
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    atom: tuple[float, str] | None  # a continuous law's mass at zero, and its text


def evaluated(
    laws: Sequence[tuple[str | None, ME | MG]], kind: str, xlim: VectorLike | None
) -> list[Curve]:
    """Evaluate each law over one range, and more closely where its own mass lies."""
    own = [_own_range(law, kind) for _, law in laws]
    whole = min(low for low, _ in own), max(high for _, high in own)
    low, high = whole if xlim is None else given_range(xlim, kind)
    curves = []
    for (label, law), (_, end) in zip(laws, own, strict=True):
        stop = end if kind == "tail" and xlim is None else high
        x = _grid(low, stop, end, kind, law)
        x = x if kind == "tail" else _refined(x, law)
        name = {"density": "pmf" if law.discrete else "pdf", "cdf": "cdf", "tail": "sf"}[kind]
        y = np.asarray(getattr(law, name)(x), dtype=float)
        mass = law.mass_at_zero
        shown = not law.discrete and low <= 0 <= high and not is_zero(mass)
        atom = (finite_double(mass), brief(mass)) if shown else None
        if kind == "tail" and not (y > 0).any():
            raise ArgumentError("the tail is 0 over the whole range, so it has no logarithm")
        curves.append(Curve(label, law.discrete, x, y, atom))
    return curves


def _own_range(law: ME | MG, kind: str) -> tuple[float, float]:
    """Search the tail alone, since a representation that is not Markovian may have no quantiles."""
    positive = abs(1 - finite_double(law.mass_at_zero)) or abs(float(law.sf(0.0)))
    if not positive:
        return float(kind == "tail"), 2.0
    scale = abs(finite_double(law.mean())) / positive
    if not 1 / _WIDEST < scale < _WIDEST:
        raise ArgumentError(f"a mean of {brief(law.mean())} is outside the range of a plot")
    level = positive * (_TAIL if kind == "tail" else _BODY)
    end = scale
    for _ in range(200):
        if end > _WIDEST or not abs(law.sf(end)) > level:
            break
        end *= 2
    x = np.geomspace(max(end / 2**48, 1 / _WIDEST), end, 48 * 12 + 1)
    tail = np.abs(law.sf(x))
    median, high = (x[_past(tail, share)] for share in (positive / 2, level))
    x = np.linspace(x[_past(tail, level) - 1], high, _POINTS)  # a steep tail falls far in one step
    median, high = float(median), float(x[_past(np.abs(law.sf(x)), level)])
    if kind != "tail":  # a rare slow branch must not squeeze the bulk into one pixel
        high = min(high, _MEDIANS * median)
    if law.discrete:
        return float(kind == "tail"), math.ceil(high) + 1.0
    return (median / 30 if kind == "tail" else 0.0), high


def _past(tail: NDArray[np.float64], level: float) -> int:
    """Return the place from which the tail stays at or below a level."""
    return int(min(np.flatnonzero(tail > level).max(initial=0) + 1, len(tail) - 1))


def given_range(xlim: VectorLike, kind: str) -> tuple[float, float]:
    given = entries(xlim, "xlim") if is_sequence(xlim) else ()
    ends = [finite_double(exact(end, "xlim")) for end in given]
    if len(ends) != 2 or not -_WIDEST < ends[0] < ends[1] < _WIDEST:
        raise ArgumentError("xlim must be two numbers, the lower first")
    if kind == "tail" and ends[0] <= 0:
        raise ArgumentError("xlim must start above 0 on a logarithmic axis")
    return ends[0], ends[1]


def _grid(low: float, high: float, end: float, kind: str, law: ME | MG) -> NDArray[np.float64]:
    spaced = np.geomspace if kind == "tail" else np.linspace
    parts = [spaced(low, high, _POINTS)]
    if kind == "tail":
        parts.append(np.linspace(low, high, _POINTS))
    else:  # a fast phase makes a peak near 0
        near = np.geomspace(end * 1e-6, end, _POINTS // 4)
        parts += [np.linspace(0, end, _POINTS), near]
    if law.discrete:  # a path with no loop ends within as many steps as there are phases
        parts.append(np.arange(law.order + 2.0))
        if high - low <= _EVERY_STEP:
            parts.append(np.floor(low) + np.arange(high - low + 1))
    x = np.concatenate(parts)
    x = np.unique(np.round(x) if law.discrete else x)
    x = x[(low <= x) & (x <= high)]
    if not len(x):
        raise ArgumentError("xlim holds no whole number, so a discrete law has nothing to show")
    return x


def _refined(x: NDArray[np.float64], law: ME | MG) -> NDArray[np.float64]:
    """Halve each gap whose mass is not what the density at its two ends suggests."""
    density = law.pmf if isinstance(law, MG) else law.pdf
    heights, tails = density(x), law.sf(x)
    for _ in range(_HALVINGS):
        inside = tails[:-1] - tails[1:] - law.discrete * heights[1:]
        drawn = (np.diff(x) - law.discrete) * (heights[:-1] + heights[1:]) / 2
        missed = np.abs(inside - drawn) - _MISSED_SHARE * np.abs(inside)
        middles = np.floor((x[:-1] + x[1:]) / 2) if law.discrete else (x[:-1] + x[1:]) / 2
        gaps = np.flatnonzero((missed > _MISSED_MASS) & (middles > x[:-1]) & (x[1:] > 0))
        gaps = np.sort(gaps[np.argsort(-missed[gaps])[: max(_MOST_POINTS - len(x), 0)]])
        if not len(gaps):
            break
        new = middles[gaps]
        x = np.insert(x, gaps + 1, new)
        heights = np.insert(heights, gaps + 1, density(new))
        tails = np.insert(tails, gaps + 1, law.sf(new))
    return x
