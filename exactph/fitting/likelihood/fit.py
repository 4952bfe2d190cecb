"""`fit`: check the request, run the estimator, and score what it returns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, overload

from sympy import Expr, Rational

from exactph.aliases import VectorLike
from exactph.distributions.closure import mixture
from exactph.distributions.continuous import PH
from exactph.distributions.discrete import DPH
from exactph.effort import Progress
from exactph.errors import ArgumentError
from exactph.fitting.estimate import Estimate, Settings, short
from exactph.fitting.likelihood.adph import fit_adph
from exactph.fitting.likelihood.constrained.fit import KeptMoments
from exactph.fitting.likelihood.em import fit_cf1, fit_ph
from exactph.fitting.likelihood.hyper_erlang import fit_hyper_erlang, fit_hyperexponential
from exactph.fitting.likelihood.result import Fit
from exactph.fitting.likelihood.unicyclic import fit_ph3
from exactph.fitting.sample import Sample, ends_of, is_censored_data
from exactph.limits import Limit, whole_number
from exactph.moments.empirical import empirical_moments

_PATIENCE = 2  # orders without a better BIC, after which the search ends
_KEPT = Limit(12, "moments that a fit keeps")


@dataclass(frozen=True)
class FittingMethod:
    """An estimator, the most phases it takes, and whether it knows censoring."""

    estimator: Callable[[Sample, int, Settings], Estimate]
    max_order: int
    censoring: bool = False
    min_order: int = 1


METHODS = {
    "ph": FittingMethod(fit_ph, 50, censoring=True),
    "cf1": FittingMethod(fit_cf1, 200, censoring=True),
    "hyperexponential": FittingMethod(fit_hyperexponential, 200),
    "hyper_erlang": FittingMethod(fit_hyper_erlang, 200),
    "ph3": FittingMethod(fit_ph3, 3, min_order=3),
    "adph": FittingMethod(fit_adph, 200),
}


@overload
def fit(
    samples: VectorLike,
    method: Literal["ph", "cf1", "hyperexponential", "hyper_erlang", "ph3"] | None = ...,
    order: int | None = ...,
    seed: int = ...,
    *,
    weights: VectorLike | None = ...,
    censored: VectorLike | None = ...,
    upper: VectorLike | None = ...,
    moments: int | None = ...,
    max_order: int = ...,
    max_iterations: int = ...,
    progress: Progress | None = ...,
) -> Fit[PH]: ...
@overload
def fit(
    samples: VectorLike,
    method: Literal["adph"],
    order: int | None = ...,
    seed: int = ...,
    *,
    weights: VectorLike | None = ...,
    censored: VectorLike | None = ...,
    upper: VectorLike | None = ...,
    moments: int | None = ...,
    max_order: int = ...,
    max_iterations: int = ...,
    progress: Progress | None = ...,
) -> Fit[DPH]: ...
@overload
def fit(
    samples: VectorLike,
    method: str | None,
    order: int | None = ...,
    seed: int = ...,
    *,
    weights: VectorLike | None = ...,
    censored: VectorLike | None = ...,
    upper: VectorLike | None = ...,
    moments: int | None = ...,
    max_order: int = ...,
    max_iterations: int = ...,
    progress: Progress | None = ...,
) -> Fit[PH | DPH]: ...
def fit(
    samples: VectorLike,
    method: str | None = None,
    order: int | None = None,
    seed: int = 0,
    *,
    weights: VectorLike | None = None,
    censored: VectorLike | None = None,
    upper: VectorLike | None = None,
    moments: int | None = None,
    max_order: int = 10,
    max_iterations: int = 2000,
    progress: Progress | None = None,
) -> Fit:
    """Fit a distribution to samples by maximum likelihood.

    Parameters
    ----------
    samples : vector of numbers
        The observations, none negative. Zeros become mass at zero. It may be scipy's
        `CensoredData`.
    method : str, optional
        "hyper_erlang", "hyperexponential", "ph3", "ph", "cf1", or "adph" for whole numbers. The
        default is "hyper_erlang", or "cf1" where values are censored or lie in intervals.
    order : int, optional
        The number of phases. Without it, BIC chooses.
    seed : int
        Chooses the random starts. The same seed gives the same fit.
    weights : vector of numbers, optional
        How many times each observation counts.
    censored : vector of bool, optional
        True where an observation only outlasted its value. For "ph" and "cf1".
    upper : vector of numbers, optional
        Each observation then lies in (sample, upper], or is exact where the two are equal. An end
        of infinity censors it. For "ph" and "cf1".
    moments : int, optional
        The fit is then the likeliest law found whose first moments, so many, are exactly the
        sample's.
    max_order : int
        The most phases that BIC may choose.
    max_iterations : int
        The most iterations of one run.
    progress : callable, optional
        Called with the name of a step and the share of it that is done.

    Returns
    -------
    Fit
        Its `distribution` is a DPH for "adph", and otherwise a PH. The maximum may be a local one.

    Raises
    ------
    ExactPHError
        If an observation is negative or no number, the method cannot take an option, or the
        order is too low for the moments.

    Notes
    -----
    Values and weights are 0 or lie between 1e-300 and 1e300, and "adph" takes values up to 1e15.
    Weights count in the BIC too, so shares, or any weights that sum to less than 2, need an
    `order`. With `upper`, a sample of 0 is left-censored. With dozens of phases, lower
    `max_iterations`.

    Up to twelve `moments` can be kept. Keeping K takes K + 1 entered phases, so a law with fewer
    branches gets tiny probabilities at inner phases too. The entries are rational from K phases on,
    and as a rule irrational below. Where no hyper-Erlang law is found, phases in series are tried,
    and last a plain match; the result's `form` then says so.

    Examples
    --------
    >>> fit([1, 2, 3, 6], "hyperexponential", order=1).distribution
    PH([1], [["-333333/1000000"]])
    >>> fit([1, 2, 3, 14], order=3, moments=2).distribution.moments(2)
    Moments([5, "105/2"])
    """
    if moments is not None:
        _KEPT.check(moments, "moments")
        samples = list(samples) if isinstance(samples, Iterator) else samples
        weights = list(weights) if isinstance(weights, Iterator) else weights
    sample = Sample.of(samples, weights, censored, upper)
    is_censored = bool(len(sample.censored) or len(sample.lower))
    if method is None:
        method = "cf1" if is_censored else "hyper_erlang"
    if not isinstance(method, str) or method not in METHODS:
        raise ArgumentError(f"method must be one of {', '.join(METHODS)}, not {method!r:.40}")
    chosen = METHODS[method]
    orders = _orders(method, order, max_order)
    settings = Settings.of(seed, max_iterations, progress)
    if is_censored and moments is not None:
        raise ArgumentError("censored values and intervals leave the sample's moments unknown")
    if is_censored and not chosen.censoring:
        raise ArgumentError(
            f"the method {method} takes no censored values or intervals; ph and cf1 do"
        )
    if len(orders) > 1 and weights is not None and sample.size < 2:
        raise ArgumentError(
            f"the weights sum to {sample.size:.3g}, but BIC reads them as counts of observations; "
            "give an order, or scale them to sum to the size of the sample"
        )
    kept = None
    if moments is not None:
        values = ends_of(samples)[0] if is_censored_data(samples) else samples
        own = empirical_moments(values, moments, weights)
        kept = KeptMoments(own, 1 - _mass_at_zero(sample), method, sample)

    fits: list[Fit] = []
    for phases in orders:
        if kept and kept.is_ruled_out(phases):
            continue
        free = chosen.estimator(sample, phases, settings)
        if estimate := kept.estimate(free, settings) if kept else free:
            scored = _scored(estimate, method, sample)
            fits.append(replace(scored, moments=moments, _max_order=orders[-1]))
        if fits and _by_bic(fits) < len(fits) - _PATIENCE:
            break
    if kept and not fits:
        raise kept.refusal(orders[-1])
    if len(orders) == 1:
        return replace(fits[0], stopped_at_max_order=order is None and method != "ph3")
    best = _by_bic(fits)
    was_cut = best >= len(fits) - _PATIENCE
    return replace(fits[best], comparison=tuple(fits), stopped_at_max_order=was_cut)


def _by_bic(fits: list[Fit]) -> int:
    return min(range(len(fits)), key=lambda place: fits[place].bic)


def _orders(method: str, order: int | None, max_order: int) -> range:
    chosen = METHODS[method]
    if order is None:
        last = min(whole_number(max_order, "max_order", chosen.min_order), chosen.max_order)
        return range(chosen.min_order, last + 1)
    only = Limit(chosen.max_order, f"phases for the method {method}").check(
        order, "order", chosen.min_order
    )
    return range(only, only + 1)


def _scored(estimate: Estimate, method: str, sample: Sample) -> Fit:
    found = estimate.distribution
    if sample.zeros:
        found = mixture([found], [1 - _mass_at_zero(sample)])
    parameters = estimate.parameters + bool(sample.zeros)
    return Fit(
        found,
        method,
        sample.log_likelihood(found),
        parameters,
        estimate.converged,
        estimate.history,
        estimate.form,
        sample,
    )


def _mass_at_zero(sample: Sample) -> Expr:
    """Counts give their exact fraction. With other weights the lesser share keeps six digits."""
    zeros, others = Rational(sample.zeros), Rational(sample.positive_weight)
    share = zeros / (zeros + others)
    if zeros.is_Integer and others.is_Integer and sample.size < 2**53:
        return share
    return short(share) if zeros < others else 1 - short(1 - share)
