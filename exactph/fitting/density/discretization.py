"""A law with a density, put on the multiples of a step.

Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type distributions", (36) and section 7.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from sympy import Expr

from exactph.aliases import NumberLike
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.doubles import nearest_double
from exactph.arithmetic.text.intake import exact
from exactph.errors import ArgumentError, LimitError
from exactph.fitting.density.laws import DensityLaw, DensityLike, as_law, tail_level
from exactph.fitting.sample import Floats
from exactph.limits import Limit

_POINTS = Limit(1_000_000, "points")
_CUTOFF = 0.005  # the paper's


@dataclass(frozen=True, repr=False)
class Discretized:
    """The `masses` of a law at 1, 2, ..., `points` steps. With `left_out` they sum to 1."""

    law: DensityLaw = field(compare=False)
    step: Expr
    _masses: bytes  # which, unlike an array, compare, hash and stay read-only in a copy

    @property
    def masses(self) -> Floats:
        """The mass at each point."""
        return np.frombuffer(self._masses)

    @property
    def points(self) -> int:
        """The number of points."""
        return len(self.masses)

    @property
    def values(self) -> Floats:
        """The points, counted in steps."""
        return np.arange(1.0, self.points + 1)

    @property
    def left_out(self) -> float:
        """The law's mass beyond the last point's share."""
        return float(self.law.sf((self.points + 0.5) * nearest_double(self.step)))

    def __repr__(self) -> str:
        return f"Discretized(law={self.law.name!r}, step={brief(self.step)}, points={self.points})"


def discretize(
    density: DensityLike,
    step: NumberLike,
    *,
    cutoff: NumberLike | None = None,
    points: int | None = None,
) -> Discretized:
    """Give each multiple of `step` the mass that is nearest to it; the first also has that near 0.

    This is (36) of Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type distributions".

    Parameters
    ----------
    density : str, scipy distribution, PH or callable
        The law, as for `fit_density`.
    step : number
        The distance between two points of the grid.
    cutoff : number, optional
        The grid ends nearest to the time beyond which this much mass lies: 0.005 by default.
    points : int, optional
        The number of points, in place of `cutoff`.

    Returns
    -------
    Discretized
        The `masses` at the `values` 1, 2, ... steps, and the mass that is `left_out`.

    Raises
    ------
    ExactPHError
        If the step is not positive or needs too many points, or the grid is given two ends.

    Notes
    -----
    The masses are not scaled to sum to 1. A grid has at most 1,000,000 points.

    Examples
    --------
    >>> discretize("U1", "1/4").masses.tolist()
    [0.375, 0.25, 0.25, 0.125]
    """
    width = exact(step, "step")
    if not 1e-300 < nearest_double(width) < 1e300:
        raise ArgumentError(f"step must be positive, from 1e-300 to 1e300, not {brief(width)}")
    if cutoff is not None and points is not None:
        raise ArgumentError("cutoff and points both say where the grid ends: give one of them")
    level = _CUTOFF if cutoff is None else tail_level(cutoff, "cutoff", 0.5)
    law = as_law(density)
    if points is not None:
        return _on_grid(law, width, _POINTS.check(points, "points"))
    end = float(law.isf(level))
    if not (steps := end / nearest_double(width)) <= _POINTS.most:
        raise LimitError(
            f"the step {brief(width)} needs {steps:.3g} points to reach time {end:.4g}, past the "
            f"limit of {_POINTS.most:,}; take a longer step"
        )
    return _on_grid(law, width, max(math.floor(steps + 0.5), 1))


def _on_grid(law: DensityLaw, step: Expr, points: int) -> Discretized:
    """Differences of the cdf up to the median, and of sf beyond, keep small masses accurate."""
    edges = (np.arange(points) + 1.5) * nearest_double(step)
    below = law.cdf(edges)
    rising, falling = np.diff(below, prepend=0), -np.diff(law.sf(edges), prepend=1)
    return Discretized(law, step, np.maximum(np.where(below <= 0.5, rising, falling), 0).tobytes())
