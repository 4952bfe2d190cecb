"""The bins of a histogram, and the points of a curve that a picture can show."""

import math

import numpy as np
from numpy.typing import NDArray

from exactph.moments.empirical_law import EmpiricalLaw, Floats

_FEWEST_BINS, _MOST_BINS = 6, 80


def own_edges(law: EmpiricalLaw) -> Floats | None:
    """The edges of data that came in a few bins."""
    if law.starts is None or len(law.values) > _MOST_BINS:
        return None
    edges = np.union1d(law.starts, law.values)
    return edges if (np.diff(edges) > 1e-9 * edges[1:]).all() else None


def even_edges(law: EmpiricalLaw, low: float, high: float, whole: bool) -> Floats:
    """Bins of Freedman and Diaconis's width. Rounded data get whole steps of their grid."""
    if (edges := own_edges(law)) is not None:
        return edges
    width = 2 * (law.quantile(0.75) - law.quantile(0.25)) / law.count ** (1 / 3)
    width = width or high - low  # most values are equal
    width = min(max(width, (high - low) / _MOST_BINS), (high - low) / _FEWEST_BINS)
    if step := 1.0 if whole else _grid_step(law):
        width = step * math.ceil(width / step)
        low = (math.floor(low / step) + 0.5) * step
    return low + width * np.arange(max(math.ceil((high - low) / width), 1) + 1.0)


def geometric_edges(law: EmpiricalLaw, low: float, high: float) -> Floats:
    if (edges := own_edges(law)) is not None:
        return np.unique(np.maximum(edges, low))
    bins = min(max(round(2 * law.count ** (1 / 3)), _FEWEST_BINS), _MOST_BINS)
    return np.geomspace(low, high, bins + 1)


def _grid_step(law: EmpiricalLaw) -> float | None:
    """The unit that tied values were rounded to, if they show one."""
    if law.starts is not None or not 2 < len(law.values) < law.count:
        return None
    step = float(np.diff(law.values).min())
    if step < law.values[-1] * 1e-9:
        return None
    places = law.values / step
    return step if np.abs(places - np.round(places)).max() < 0.01 else None


def thinned(cells: int, *coordinates: Floats) -> NDArray[np.intp]:
    """The places to keep of a monotone curve: both sides of each move to another cell of a grid."""
    moves = np.zeros(len(coordinates[0]) - 1, bool)
    for values in coordinates:
        if span := np.ptp(values):
            moves |= np.diff(np.floor((values - values.min()) / span * cells)) != 0
    return np.flatnonzero(np.append(True, moves) | np.append(moves, True))
