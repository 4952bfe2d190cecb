"""The five measures of fit of Bobbio and Telek, "A benchmark for PH estimation algorithms"."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sympy import Expr

from exactph.distributions.continuous import PH
from exactph.errors import ArgumentError
from exactph.fitting.density.distances import Quadrature, area
from exactph.fitting.density.laws import DensityLaw, DensityLike, as_law
from exactph.fitting.sample import Floats

FINE = 12  # panels for each one of a search
_CUTOFF = 1e-14


@dataclass(frozen=True)
class FitMeasures:
    """How close a distribution is to a law, in floats, by quadrature or by sums on a grid.

    The measures are those of Bobbio and Telek, "A benchmark for PH estimation algorithms".

    Attributes
    ----------
    mean_error, variance_error, third_moment_error : float or None
        The relative errors of the mean and of two central moments. None where the law has none.
    area_difference : float
        The area between the two densities.
    cross_entropy, entropy : float
        The first is at least the second, which is the law's own, and is infinite if its mean is.
    symmetric : bool
        Whether the law's third central moment is 0, so that its error is absolute.

    Examples
    --------
    >>> fit_measures("EX", PH.exponential(2)).mean_error
    0.5
    """

    mean_error: float | None
    variance_error: float | None
    third_moment_error: float | None
    area_difference: float
    cross_entropy: float
    entropy: float
    symmetric: bool = False

    def __str__(self) -> str:
        errors = {
            "Relative error of the mean": self.mean_error,
            "Relative error of the variance": self.variance_error,
            f"{'Absolute' if self.symmetric else 'Relative'} error of the third central moment": (
                self.third_moment_error
            ),
        }
        lines = [
            f"{name}: {'the law has no such moment' if error is None else format(error, '.3g')}"
            for name, error in errors.items()
        ]
        lines.append(f"Area difference: {self.area_difference:.4f}")
        lines.append(f"Cross entropy: {self.cross_entropy:.4f} (entropy {self.entropy:.4f})")
        return "\n".join(lines)


def fit_measures(density: DensityLike, distribution: PH) -> FitMeasures:
    """Measure how close a PH is to a law with a density.

    Parameters
    ----------
    density : str, scipy distribution, PH or callable
        The law, as for `fit_density`.
    distribution : PH
        The approximation.

    Returns
    -------
    FitMeasures
        The errors of three moments, the area difference and the cross entropy.

    Raises
    ------
    ExactPHError
        If the law has no density on [0, oo), or the distribution is no PH with mass above zero.

    Examples
    --------
    >>> round(fit_measures("EX", PH.exponential(2)).area_difference, 4)
    0.5
    """
    if not isinstance(distribution, PH):
        raise ArgumentError(f"the distribution must be a PH, not {type(distribution).__name__}")
    if distribution.mass_at_zero == 1:
        raise ArgumentError("the distribution has all its mass at zero")
    law = as_law(density)
    rule = Quadrature.of(law, _CUTOFF, FINE)
    log_g = log_density(distribution, rule.times)
    held = rule.masses > 0
    masses = rule.masses[held]
    with np.errstate(under="ignore"):
        between = area(rule, log_g, 0)[0] - float(distribution.mass_at_zero)
        cross_entropy = _beyond(law, rule, distribution) - float(np.sum(masses * log_g[held]))
        entropy = float(np.sum(masses * (np.log(rule.widths[held]) - np.log(masses))))
    moments = [distribution.moment(k) for k in (1, 2, 3)]
    return with_moment_errors(law, moments, between, cross_entropy, entropy)


def with_moment_errors(
    law: DensityLaw, moments: Sequence[Expr], between: float, cross_entropy: float, entropy: float
) -> FitMeasures:
    """Complete the measures from the first three raw moments of a fit, and the area `between`."""
    wanted = central([law.moment(k) for k in (1, 2, 3)])
    reached = [float(moment) for moment in central(moments)]
    symmetric = math.isfinite(wanted[2]) and abs(wanted[2]) < 1e-12 * law.moment(3)
    sizes = [*wanted[:2], 1 if symmetric else abs(wanted[2])]
    first, second, third = (
        abs(ours - theirs) / size if math.isfinite(theirs) and size > 0 else None
        for ours, theirs, size in zip(reached, wanted, sizes, strict=True)
    )
    return FitMeasures(first, second, third, max(between, 0), cross_entropy, entropy, symmetric)


def log_density(distribution: PH, times: Floats) -> Floats:
    """`logpdf` works hard for the digits of a logarithm near 0, which no integral needs."""
    density = distribution.pdf(times)
    logs, tiny = np.log(np.maximum(density, 1e-300)), density < 1e-300
    if tiny.any():
        logs[tiny] = distribution.logpdf(times[tiny])
    return logs


def central(raw: Sequence[Expr | float]) -> list[Expr | float]:
    """Return the mean and the second and third central moments."""
    mean, second, third = raw
    return [mean, second - mean * mean, third - 3 * mean * second + 2 * mean * mean * mean]


def _beyond(law: DensityLaw, rule: Quadrature, distribution: PH) -> float:
    """Past the last node -log g is linear, so what a heavy tail adds follows from its mean."""
    mean = law.mean()
    if math.isinf(mean):
        return math.inf
    missing = mean - float(np.sum(rule.masses * rule.times))
    heavy = rule.end * _CUTOFF > 1e-9 * mean
    return max(missing, 0) * float(distribution.hazard(rule.end)) if heavy else 0
