"""The cdf, quantiles and moments of a law that is known by its density alone."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactph.errors import ArgumentError, ExactPHError
from exactph.fitting.sample import Floats

Rule = tuple[Floats, Floats] | int
_OCTAVES = 100  # the table spans 2^-100 to 2^100
_PER_OCTAVE = 16
_HALVINGS = 36
_MOST_PANELS = 50_000
_MASS_TOLERANCE = 1e-4
_LOBATTO = (
    np.array([-1, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1]),
    np.array([9, 49, 64, 49, 9]) / 90,
)
_gauss = cache(np.polynomial.legendre.leggauss)


def panel_rule(left: Floats, right: Floats, rule: Rule = 8) -> tuple[Floats, Floats]:
    """Return nodes and weights, a row for each panel. A number stands for Gauss's rule."""
    nodes, weights = _gauss(rule) if isinstance(rule, int) else rule
    half = (right - left)[..., None] / 2
    return left[..., None] + half * (1 + nodes), half * weights


class Inverted(ABC):
    """Extends formulas for finite t >= 0 to every t, and finds quantiles by bisection."""

    @abstractmethod
    def _pdf(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _cdf(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _sf(self, t: Floats) -> Floats: ...

    def _ends(self) -> tuple[float, float]:
        return 0, math.inf

    def pdf(self, t: Floats) -> Floats:
        return _extended(self._pdf, t, 0, 0)

    def cdf(self, t: Floats) -> Floats:
        return _extended(self._cdf, t, 0, 1)

    def sf(self, t: Floats) -> Floats:
        return _extended(self._sf, t, 1, 0)

    def ppf(self, q: Floats) -> Floats:
        return self._quantile(q, 1 - q)

    def isf(self, q: Floats) -> Floats:
        return self._quantile(1 - q, q)

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        low, high = np.full(below.shape, 1e-300), np.full(below.shape, 1e300)
        for _ in range(64):
            middle = np.sqrt(low) * np.sqrt(high)
            past = np.where(below < above, self.cdf(middle) >= below, self.sf(middle) <= above)
            low, high = np.where(past, low, middle), np.where(past, middle, high)
        cases = [below == 0, above == 0, (below > 0) & (above > 0)]
        return np.select(cases, [*self._ends(), high], np.nan)


def _extended(
    function: Callable[[Floats], Floats], t: Floats, before: float, after: float
) -> Floats:
    values = np.select([t < 0, t == np.inf], [before, after], np.nan)
    inside = (t >= 0) & (t < np.inf)
    values[inside] = function(t[inside])
    return values


class Tabulated(Inverted):
    """Integrates a function over panels, halved until Gauss's and Lobatto's rules agree."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._total = function, 1.0
        with np.errstate(all="ignore"):
            self._edges, self.jumps = self._panels()
            masses = self._mass(self._edges[:-1], self._edges[1:])
        total = float(masses.sum())
        if not abs(total - 1) <= _MASS_TOLERANCE:
            raise ArgumentError(
                f"the density integrates to {total:.6g} over [0, oo), not to 1"
                + "; give a very narrow one as a scipy distribution" * (total < _MASS_TOLERANCE)
            )
        self._total, self._masses = total, masses / total
        self._below = np.append(0, np.cumsum(self._masses))
        self._above = np.append(np.cumsum(self._masses[::-1])[::-1], 0)

    def _panels(self) -> tuple[Floats, tuple[float, ...]]:
        grid = 2 ** np.linspace(-_OCTAVES, _OCTAVES, 2 * _OCTAVES * _PER_OCTAVE + 1)
        edges, left, right = [grid], grid[:-1], grid[1:]
        jumps = np.empty(0)
        for depth in range(_HALVINGS):
            mass = self._mass(left, right)
            rough = abs(mass - self._mass(left, right, _LOBATTO)) > 1e-14 + 1e-10 * mass
            left, right = left[rough], right[rough]
            if not 0 < len(left) < _MOST_PANELS:
                break
            middle = (left + right) / 2
            if depth >= _HALVINGS * 2 // 3:  # only a jump stays rough for so long
                known = abs(jumps[:, None] / middle[:100] - 1).min(axis=1, initial=1) < 1e-6
                jumps = np.append(jumps[~known], middle[:100])
            edges.append(middle)
            left, right = np.append(left, middle), np.append(middle, right)
        return np.unique(np.concatenate(edges)), tuple(np.unique(jumps).tolist())

    def _mass(self, left: Floats, right: Floats, rule: Rule = 8) -> Floats:
        nodes, weights = panel_rule(left, right, rule)
        return (self._pdf(nodes) * weights).sum(axis=-1)

    def _pdf(self, t: Floats) -> Floats:
        """An overflow or a NaN counts as 0. The total mass shows whether that was right."""
        points = t.ravel()
        try:
            values = np.asarray(self._function(points.copy()))
            vectorised = values.shape == points.shape and values.dtype.kind in "biuf"
        except Exception:  # a function of one number at a time fails in any manner
            vectorised = False
        if not vectorised:
            values = np.array([self._one(x) for x in points.tolist()])
        if (wrong := np.flatnonzero(values < 0)).size:
            worst = wrong[np.argmin(values[wrong])]
            if values[worst] * points[worst] < -1e-14:
                raise ArgumentError(f"the density is negative at {points[worst]:.6g}")
        usable = np.isfinite(values) & (values > 0)
        return np.where(usable, values, 0).reshape(t.shape) / self._total

    def _one(self, x: float) -> float:
        try:
            if np.iscomplexobj(value := self._function(x)):
                raise TypeError("its value is complex")
            return float(value)
        except (OverflowError, ZeroDivisionError):
            return 0
        except ExactPHError:
            raise
        except (TypeError, ValueError) as error:
            if x == 0:
                return 0
            cause = str(error).partition("\n")[0][:80]
            raise ArgumentError(f"the density gives no real number at {x:.6g}: {cause}") from error

    def _located(self, t: Floats) -> tuple[Floats, NDArray[np.intp]]:
        t = np.clip(t, self._edges[0], self._edges[-1])
        return t, np.minimum(np.searchsorted(self._edges, t, "right"), len(self._masses)) - 1

    def _cdf(self, t: Floats) -> Floats:
        t, panel = self._located(t)
        return np.minimum(self._below[panel] + self._mass(self._edges[panel], t), 1)

    def _sf(self, t: Floats) -> Floats:
        t, panel = self._located(t)
        return np.minimum(self._above[panel + 1] + self._mass(t, self._edges[panel + 1]), 1)

    def _ends(self) -> tuple[float, float]:
        """A density that only underflows has not ended."""
        first, last = np.flatnonzero(self._masses)[[0, -1]]
        starts = first > 0 and self._masses[first] > 1e-100
        ends = last < len(self._masses) - 1 and self._masses[last] > 1e-100
        return self._edges[first] * starts, self._edges[last + 1] if ends else math.inf

    def moment(self, k: int) -> float:
        """The last two octaves are continued as a geometric series, which may diverge."""
        nodes, weights = panel_rule(self._edges[:-1], self._edges[1:])
        with np.errstate(all="ignore"):
            parts = np.exp(np.log(self._pdf(nodes) * weights) + k * np.log(nodes))
        octave = np.floor(_OCTAVES - np.log2(nodes))
        last, before = (float(parts[octave == j].sum()) for j in (0, 1))
        if last and last >= before * (1 - 1e-9):
            return math.inf
        return float(parts.sum()) + (last * last / (before - last) if last else 0)
