"""`fit_density`: a CF1 for the body of a law, and exponentials for its tail.

The method is that of Horváth and Telek, "Approximating heavy tailed behaviour with phase type
distributions", with another optimiser.
"""

from dataclasses import replace

import numpy as np

from exactph.aliases import NumberLike, VectorLike
from exactph.arithmetic.text.intake import entries
from exactph.distributions.continuous import PH
from exactph.effort import Progress
from exactph.errors import ArgumentError
from exactph.fitting.density.distances import DISTANCES, Quadrature
from exactph.fitting.density.laws import DensityLike, as_law, tail_level
from exactph.fitting.density.measures import FINE, log_density
from exactph.fitting.density.result import DensityFit
from exactph.fitting.density.search import Search
from exactph.fitting.density.tail import Tail, fit_tail
from exactph.fitting.estimate import Settings, short, short_probabilities
from exactph.limits import Limit

_PHASES = Limit(50, "phases in a fit to a density")
_NEGLIGIBLE = 1e-20


def fit_density(
    density: DensityLike,
    order: int,
    measure: str = "relative_entropy",
    tail: int = 0,
    seed: int = 0,
    *,
    tail_range: VectorLike | None = None,
    cutoff: NumberLike | None = None,
    max_iterations: int = 2000,
    progress: Progress | None = None,
) -> DensityFit:
    """Fit a CF1 to the body of a law, and exponentials to its tail.

    The method is that of Horváth and Telek, "Approximating heavy tailed behaviour with phase type
    distributions".

    Parameters
    ----------
    density : str, scipy distribution, PH or callable
        The law: a name for `benchmark_law`, a frozen scipy distribution, a PH, or a function that
        is a density on [0, oo).
    order : int
        The number of phases in CF1. With 0, the phases of the tail are the whole fit.
    measure : {"relative_entropy", "area", "relative_area"}
        The distance to minimise.
    tail : int
        The number of further phases, which follow the survival function.
    seed : int
        Chooses the random starts. The same seed gives the same fit.
    tail_range : two numbers, optional
        The falling levels of the survival function between which the tail is followed.
    cutoff : number, optional
        The last part of the law's mass, which the distance leaves out: 1e-10 by default, and 1e-4
        for "relative_area".
    max_iterations : int
        The most iterations of one run.
    progress : callable, optional
        Called with the name of a step and the share of it that is done.

    Returns
    -------
    DensityFit
        The PH, its distance from the law, and its measures of fit.

    Raises
    ------
    ExactPHError
        If the law has no density on [0, oo), or an option is out of range.

    Notes
    -----
    The law's median must lie between 1e-80 and 1e80, and a function is read from 1e-30 to 1e30.
    Each of `order` and `tail` is at most 50. The `tail_range` is 1e-2 to 1e-10 by default, and
    starts at 0.8 with order 0. A tail too light for Feldmann and Whitt's recursion is refused.
    Raise `cutoff` if a very heavy tail draws phases from the body.

    The relative area covers the law's support, and divides by at least `cutoff / upper_limit`. It
    fits badly where the density comes near 0. A fit keeps its law, so a fit to a `lambda` cannot be
    pickled, though its `distribution` can.

    Examples
    --------
    >>> fit_density("U1", 1).distribution
    PH([1], [[-2]])
    """
    if not isinstance(measure, str) or measure not in DISTANCES:
        raise ArgumentError(f"measure must be one of {', '.join(DISTANCES)}, not {measure!r:.40}")
    tail = _PHASES.check(tail, "tail", least=0)
    order = _PHASES.check(order, "order", least=0 if tail else 1)
    settings = Settings.of(seed, max_iterations, progress)
    relative = measure == "relative_area"
    usual = 1e-4 if relative else 1e-10
    cutoff = usual if cutoff is None else tail_level(cutoff, "cutoff", 0.01)
    levels = _tail_levels(tail_range, tail, order)

    law = as_law(density)
    far = fit_tail(law, tail, levels, whole=not order) if tail else Tail()
    p, rates, iterations, converged = [], [], 0, True
    if order:
        coarse = Quadrature.of(law, cutoff, 1, relative)
        tolerance = 1e-8 if measure == "relative_entropy" else 1e-6
        search = Search(law, coarse, order, far, replace(settings, tolerance=tolerance))
        run = search.best(DISTANCES[measure])
        shares, speeds = search.parameters(run.point)
        shares[shares < min(_NEGLIGIBLE, cutoff**2)] = 0
        p, rates = (shares * (1 - far.mass)).tolist(), sorted((speeds / search.unit).tolist())
        iterations, converged = run.iterations, run.converged
    found = _rounded(p, rates, far)
    rule = Quadrature.of(law, cutoff, FINE, relative)
    with np.errstate(under="ignore"):
        distance, _ = DISTANCES[measure](rule, log_density(found, rule.times), 0)
    return DensityFit(found, law, measure, distance, rule.end, tail, iterations, converged)


def _tail_levels(given: VectorLike | None, tail: int, order: int) -> tuple[float, float]:
    if given is None:
        return (0.01 if order else 0.8), 1e-10
    if not tail:
        raise ArgumentError("tail_range needs phases for the tail: give tail too")
    levels = [
        tail_level(level, "a level of tail_range", 0.999) for level in entries(given, "tail_range")
    ]
    if len(levels) != 2 or levels[0] <= levels[1]:
        raise ArgumentError("tail_range is two falling probabilities, such as (1e-2, 1e-10)")
    return levels[0], levels[1]


def _rounded(p: list[float], rates: list[float], tail: Tail) -> PH:
    """The series, and beside it each phase of the tail."""
    alpha = short_probabilities([*p, *tail.weights])
    speeds = [short(rate) for rate in (*rates, *tail.rates)]
    if not tail.rates:
        return PH.cf1(alpha, speeds)
    matrix: list[list[NumberLike]] = [[0] * len(speeds) for _ in speeds]
    for i, rate in enumerate(speeds):
        matrix[i][i] = -rate
        if i + 1 < len(p):
            matrix[i][i + 1] = rate
    return PH(alpha, matrix)
