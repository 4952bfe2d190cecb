"""The law of a sample by Kaplan and Meier's estimate, reduced to what a picture can show."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exactph.fitting.sample import Floats, Sample

_FEWEST_BINS, _MOST_BINS = 6, 80


@dataclass(frozen=True, eq=False)
class Empirical:
    """The mass at each positive value, and P(X > value). Without censoring these are the shares.

    `positive` is P(X > 0). Past `end`, the largest time seen, nothing is known.
    """

    values: Floats
    masses: Floats
    tails: Floats
    positive: float
    end: float
    count: float

    @staticmethod
    def of(sample: Sample) -> "Empirical":
        """A time censored at a value was still at risk there."""
        outlasting = np.append(_from_each(sample.censored_weights), 0)
        at_risk = _from_each(sample.weights)
        at_risk = at_risk + outlasting[np.searchsorted(sample.censored, sample.values)]
        hazards = sample.weights / at_risk
        positive = sample.positive_weight / sample.size
        tails = positive * np.cumprod(1 - hazards)
        masses = np.append(positive, tails[:-1]) * hazards
        end = float(sample.censored.max(initial=sample.values[-1]))
        count = max(float(sample.weights.sum()), len(sample.values))
        return Empirical(sample.values, masses, tails, positive, end, count)

    def sf(self, x: float | Floats) -> Floats:
        return np.append(self.positive, self.tails)[np.searchsorted(self.values, x, "right")]

    def quantile(self, share: float) -> float:
        """A quantile of the positive values that were seen."""
        below = np.cumsum(self.masses)
        return float(self.values[np.searchsorted(below, share * below[-1])])

    def even_edges(self, low: float, high: float, whole: bool) -> Floats:
        """Bins of Freedman and Diaconis's width. Rounded data get whole steps of their grid."""
        width = 2 * (self.quantile(0.75) - self.quantile(0.25)) / self.count ** (1 / 3)
        width = width or high - low  # most values are equal
        width = min(max(width, (high - low) / _MOST_BINS), (high - low) / _FEWEST_BINS)
        if step := 1.0 if whole else self._grid_step():
            width = step * math.ceil(width / step)
            low = (math.floor(low / step) + 0.5) * step
        return low + width * np.arange(max(math.ceil((high - low) / width), 1) + 1.0)

    def geometric_edges(self, low: float, high: float) -> Floats:
        bins = min(max(round(2 * self.count ** (1 / 3)), _FEWEST_BINS), _MOST_BINS)
        return np.geomspace(low, high, bins + 1)

    def histogram(self, edges: Floats) -> Floats:
        """The mass of each bin, closed on the right as P(a < X ≤ b) is."""
        return -np.diff(self.sf(edges))

    def _grid_step(self) -> float | None:
        """The unit that tied values were rounded to, if they show one."""
        if not 2 < len(self.values) < self.count:
            return None
        step = float(np.diff(self.values).min())
        if step < self.values[-1] * 1e-9:
            return None
        places = self.values / step
        return step if np.abs(places - np.round(places)).max() < 0.01 else None


def _from_each(weights: Floats) -> Floats:
    return np.cumsum(weights[::-1])[::-1]


def thinned(cells: int, *coordinates: Floats) -> NDArray[np.intp]:
    """The places to keep of a monotone curve: both sides of each move to another cell of a grid."""
    moves = np.zeros(len(coordinates[0]) - 1, bool)
    for values in coordinates:
        if span := np.ptp(values):
            moves |= np.diff(np.floor((values - values.min()) / span * cells)) != 0
    return np.flatnonzero(np.append(True, moves) | np.append(moves, True))
