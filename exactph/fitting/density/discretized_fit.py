"""`fit_discretized`: the ADPH that is likeliest for a law on a grid, and its measures of fit.

Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type distributions", sections 6 and 7.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sympy import Expr

from exactph.aliases import NumberLike
from exactph.arithmetic.text.display import brief, counted
from exactph.arithmetic.text.doubles import nearest_double
from exactph.distributions.discrete import DPH
from exactph.effort import Progress
from exactph.errors import ArgumentError
from exactph.fitting.density.discretization import Discretized, discretize
from exactph.fitting.density.laws import DensityLaw, DensityLike
from exactph.fitting.density.measures import FitMeasures, with_moment_errors
from exactph.fitting.likelihood.fit import fit
from exactph.fitting.report import Report, ending
from exactph.fitting.sample import Floats
from exactph.limits import whole_number

_NEGLIGIBLE = 1e-200


@dataclass(frozen=True, repr=False)
class DiscretizedFit(Report):
    """The result of `fit_discretized`.

    Attributes
    ----------
    distribution : DPH
        The fit, with rational entries. It counts steps: its time is `step` times that.
    discretized : Discretized
        The law on its grid.
    iterations : int
        The number of iterations of the run that won.
    converged : bool
        Whether that run ended because it gained no more.

    Examples
    --------
    >>> fit_discretized("U1", "1/2", 1).step
    1/2
    """

    distribution: DPH
    discretized: Discretized
    iterations: int
    converged: bool

    @property
    def law(self) -> DensityLaw:
        """The law before it was put on the grid."""
        return self.discretized.law

    @property
    def step(self) -> Expr:
        """The time that one step stands for."""
        return self.discretized.step

    @cached_property
    def measures(self) -> FitMeasures:
        """The paper's table 5: moments against the law, area and cross entropy against the grid.

        As in its table 9, a logarithm is of the mass per unit of time. `entropy` is the least
        cross entropy that any distribution has on this grid.
        """
        found, grid = self.distribution, self.discretized
        values, masses = _held(grid)
        log_step = math.log(nearest_double(self.step))
        logs = found.logpmf(values)
        # |f - g| = f + g - 2 min(f, g), and g sums to 1 over all steps.
        area = 1 + masses.sum() - 2 * np.minimum(masses, np.exp(logs)).sum()
        cross_entropy = masses @ (log_step - logs)
        entropy = masses @ (log_step - np.log(masses / masses.sum()))
        moments = [found.moment(k) * self.step**k for k in (1, 2, 3)]
        return with_moment_errors(
            self.law, moments, float(area), float(cross_entropy), float(entropy)
        )

    def _summary(self) -> list[str]:
        grid = self.discretized
        left_out = f", which leave out {grid.left_out:.2g} of the mass" * bool(grid.left_out)
        return [
            f"Fitted DPH({self.order}) to {self.law.name}, counted in steps of {brief(self.step)}.",
            f"{ending(self.converged, self.iterations)} "
            f"on {counted(grid.points, 'point')}{left_out}.",
            *str(self.measures).splitlines(),
        ]

    def __repr__(self) -> str:
        return (
            f"DiscretizedFit(law={self.law.name!r}, step={brief(self.step)}, order={self.order}, "
            f"converged={self.converged})"
        )


def fit_discretized(
    density: DensityLike,
    step: NumberLike,
    order: int,
    seed: int = 0,
    *,
    cutoff: NumberLike | None = None,
    points: int | None = None,
    max_iterations: int = 2000,
    progress: Progress | None = None,
) -> DiscretizedFit:
    """Put a law on a grid as `discretize` does, and fit a discrete CF1 by maximum likelihood.

    The method is that of Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type
    distributions".

    Parameters
    ----------
    density : str, scipy distribution, PH or callable
        The law, as for `fit_density`.
    step : number
        The distance between two points of the grid.
    order : int
        The number of phases.
    seed : int
        Chooses the random starts. The same seed gives the same fit.
    cutoff : number, optional
        The grid ends nearest to the time beyond which this much mass lies: 0.005 by default.
    points : int, optional
        The number of points, in place of `cutoff`.
    max_iterations : int
        The most iterations of one run.
    progress : callable, optional
        Called with the name of a step and the share of it that is done.

    Returns
    -------
    DiscretizedFit
        The DPH, which counts steps, and its measures of fit.

    Raises
    ------
    ExactPHError
        If `discretize` refuses the grid, or the law has no mass on it.

    Notes
    -----
    The measures are those of the paper's table 5. The errors of the moments are against the law,
    and the area difference and the cross entropy are against the masses. The cross entropy takes
    the logarithm of the fitted mass over the step, and `entropy` is the least that it can be on the
    grid.

    Examples
    --------
    >>> fit_discretized("U1", "1/2", 2).distribution.pmf([1, 2]).tolist()
    [0.75, 0.25]
    """
    order = whole_number(order, "order")
    grid = discretize(density, step, cutoff=cutoff, points=points)
    values, masses = _held(grid)
    if not len(values):
        raise ArgumentError(
            f"{grid.law.name} has no mass on {counted(grid.points, 'point')} of step "
            f"{brief(grid.step)}; take more points or a longer step"
        )
    found = fit(
        values,
        "adph",
        order,
        seed,
        weights=masses,
        max_iterations=max_iterations,
        progress=progress,
    )
    return DiscretizedFit(found.distribution, grid, found.iterations, found.converged)


def _held(grid: Discretized) -> tuple[Floats, Floats]:
    """The points that have mass, and their masses."""
    held = grid.masses > _NEGLIGIBLE
    return grid.values[held], grid.masses[held]
