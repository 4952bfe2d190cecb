"""`fit`: check the request, run the estimator, and score what it returns."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from sympy import Rational

from exactph.distributions.algebra import mixture
from exactph.errors import ArgumentError
from exactph.fitting.adph import fit_adph
from exactph.fitting.em import fit_cf1, fit_ph
from exactph.fitting.estimate import Estimate, Settings, short_probabilities
from exactph.fitting.hyper_erlang import fit_hyper_erlang, fit_hyperexponential
from exactph.fitting.result import Fit
from exactph.fitting.sample import Sample
from exactph.fitting.unicyclic import fit_ph3
from exactph.limits import Limit, whole_number
from exactph.matching.effort import Progress

_PATIENCE = 2  # orders without a better BIC, after which the search ends


@dataclass(frozen=True)
class Method:
    """An estimator, the most phases it takes, and whether it knows censoring."""

    estimator: Callable[[Sample, int, Settings], Estimate]
    most: int
    censoring: bool = False
    least: int = 1


METHODS = {
    "ph": Method(fit_ph, 50, censoring=True),
    "cf1": Method(fit_cf1, 200, censoring=True),
    "hyperexponential": Method(fit_hyperexponential, 200),
    "hyper_erlang": Method(fit_hyper_erlang, 200),
    "ph3": Method(fit_ph3, 3, least=3),
    "adph": Method(fit_adph, 200),
}


def fit(
    samples: Iterable[Any],
    method: str = "hyper_erlang",
    order: int | None = None,
    seed: int = 0,
    *,
    weights: Iterable[Any] | None = None,
    censored: Iterable[Any] | None = None,
    max_order: int = 10,
    max_iterations: int = 2000,
    progress: Progress | None = None,
) -> Fit:
    """Fit a distribution to samples by maximum likelihood.

    With no `order`, orders up to `max_order` are compared by BIC. A weight counts an observation
    that many times. Where `censored` is true, the observation only outlasted its value. Zeros
    become mass at zero.

    >>> fit([1, 2, 3, 6], "hyperexponential", order=1).distribution
    PH([1], [["-333333/1000000"]])
    """
    if not isinstance(method, str) or method not in METHODS:
        raise ArgumentError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    chosen = METHODS[method]
    limit = Limit(chosen.most, f"phases for the method {method}")
    orders = (
        range(
            chosen.least,
            max(min(whole_number(max_order, "max_order"), chosen.most), chosen.least) + 1,
        )
        if order is None
        else [limit.check(order, "order", chosen.least)]
    )
    if progress is not None and not callable(progress):
        raise ArgumentError("progress must be a function of a text and a share from 0 to 1")
    settings = Settings(
        whole_number(seed, "seed", least=0),
        whole_number(max_iterations, "max_iterations"),
        progress=progress,
    )
    sample = Sample.of(samples, weights, censored)
    if len(sample.censored) and not chosen.censoring:
        raise ArgumentError(f"the method {method} takes no censored values; ph and cf1 do")

    fits: list[Fit] = []
    for phases in orders:
        fits.append(_scored(chosen.estimator(sample, phases, settings), method, sample))
        best = min(fits, key=lambda tried: tried.bic)
        if all(best is not recent for recent in fits[-_PATIENCE:]):
            break
    return replace(best, comparison=tuple(fits)) if len(orders) > 1 else best


def _scored(estimate: Estimate, method: str, sample: Sample) -> Fit:
    found = estimate.distribution
    if sample.zeros:
        found = mixture([found], [_positive_share(sample)])
    density = found.logpmf if found.discrete else found.logpdf
    score = float(sample.weights @ density(sample.values))
    if len(sample.censored):
        score += float(sample.censored_weights @ found.logsf(sample.censored))
    if sample.zeros:
        score += sample.zeros * found.logcdf(0)
    parameters = estimate.parameters + bool(sample.zeros)
    return Fit(
        found,
        method,
        score,
        parameters,
        estimate.converged,
        estimate.history,
        estimate.form,
        sample,
    )


def _positive_share(sample: Sample) -> Any:
    """Counts give their exact fraction; other weights a short one."""
    if sample.zeros.is_integer() and sample.positive_weight.is_integer():
        return Rational(
            int(sample.positive_weight), int(sample.positive_weight) + int(sample.zeros)
        )
    return short_probabilities([sample.positive_weight, sample.zeros])[0]
