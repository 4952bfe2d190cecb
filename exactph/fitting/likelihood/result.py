"""The result of a fit to samples."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic

from sympy import Rational

from exactph.arithmetic.text.display import Show, brief
from exactph.distributions.representation.outline import table
from exactph.fitting.empirical import empirical_law, raw_moments
from exactph.fitting.estimate import Fitted_co
from exactph.fitting.likelihood.advice import better_options, most_phases, suggestion
from exactph.fitting.report import Report, ending
from exactph.fitting.sample import Sample
from exactph.moments.empirical_law import COMPARED_MOMENTS
from exactph.verdicts.goodness import Goodness
from exactph.verdicts.verdict import Advice


@dataclass(frozen=True, repr=False)
class Fit(Report, Generic[Fitted_co]):
    """The result of `fit`: a distribution with rational entries, and the scores of these entries.

    Attributes
    ----------
    distribution : PH or DPH
        A DPH for the method "adph", and otherwise a PH.
    method : str
        The estimator that was used.
    log_likelihood : float
        That of the whole sample, with its zeros and censored values.
    parameters : int
        The number of free parameters, as AIC and BIC count them.
    converged : bool
        Whether the run ended because it gained no more.
    history : tuple of float
        The log-likelihood of the positive values after each iteration, before rounding.
    form : str or None
        What a search over shapes chose.
    comparison : tuple of Fit
        The fit of every order tried, where BIC chose the order.
    moments : int or None
        The number of first moments that are exactly the sample's, if that was asked for.
    stopped_at_max_order : bool
        Whether the search for an order ended at `max_order`, and not because BIC stopped improving.

    Notes
    -----
    AIC and BIC count 2n - 1 parameters for "ph" and "cf1" with n phases, and 2m - 1 for a mixture
    of m branches. The matrix of "ph" is one of many for its law, so its entries have no meaning of
    their own. A branch that the sample does not need can end with weight 0, or as a copy of
    another.

    The `form` of a hyper-Erlang law gives the phases of each branch, by ascending mean. That of
    "ph3" refers to the generator ``[[-x1, 0, x13], [x2, -x2, 0], [0, x3, -x3]]``: "f1" has x13 = 0
    and wins a tie, "f2" has x1 = x2, and "f3" has no entry into phase 2.

    Where the search ran on a summary of a large sample, `history` and `iterations` cover only the
    last run, on the sample itself. Beyond 2^20 distinct values, the mixtures and "ph3" first merge
    values that differ by less than 0.005%, and `history` is scored on those.

    For tied values, the warning about `ks_distance` allows half the largest tie on top. A match
    from samples keeps a sketch of at most 32,768 groups of values, so on a larger sample its
    distance may be low by the share of one group.

    Examples
    --------
    >>> import exactph as ep
    >>> found = ep.fit([1, 2, 3, 6], "hyperexponential", order=1)
    >>> found.parameters, round(found.log_likelihood, 3)
    (1, -8.394)
    """

    distribution: Fitted_co
    method: str
    log_likelihood: float
    parameters: int
    converged: bool
    history: tuple[float, ...]
    form: str | None
    _sample: Sample = field(compare=False)
    comparison: tuple["Fit[Fitted_co]", ...] = ()
    moments: int | None = None
    stopped_at_max_order: bool = False
    _max_order: int = field(default=0, compare=False)  # that the call allowed

    @property
    def size(self) -> float:
        """The number of observations, counting each by its weight."""
        return self._sample.size

    @property
    def iterations(self) -> int:
        """The number of iterations of the run that won."""
        return len(self.history)

    @property
    def aic(self) -> float:
        """Akaike's information criterion. Lower is better."""
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """The Bayesian information criterion. Lower is better."""
        return self.parameters * math.log(self.size) - 2 * self.log_likelihood

    @property
    def censored(self) -> float:
        """The number of observations that only outlasted their value, by weight."""
        return float(self._sample.censored_weights.sum())

    @property
    def ks_distance(self) -> float:
        """The largest distance between the cdf of the fit and that of the data, in floats."""
        return self._goodness.ks_distance

    @property
    def moment_errors(self) -> tuple[float, ...]:
        """The relative errors of m1, m2 and m3; none where values are censored or grouped."""
        return self._goodness.moment_errors

    @cached_property
    def _goodness(self) -> Goodness:
        sample, unit = self._sample, Rational(self._sample.longest)
        scaled = (
            [] if sample.distinct > len(sample.values) else raw_moments(sample, COMPARED_MOMENTS)
        )
        moments = [Rational(value) * unit**k for k, value in enumerate(scaled, 1) if value]
        return Goodness.of(self.distribution, empirical_law(sample), moments)

    def _advice(self) -> list[Advice]:
        """Warn in one line, and name the options that would do better."""
        advice, last, goodness = [], self._max_order, self._goodness
        if warning := goodness.warning():
            order = last if self.stopped_at_max_order else self.order
            options = better_options(goodness, self._sample, self.method, order, last)
            advice.append(suggestion(warning, options))
        if self.stopped_at_max_order:
            cut = f"The search stopped at the most phases allowed, {last}, and more may do better"
            more = min(2 * last, most_phases(self.method))
            advice.append(suggestion(cut, {"max_order": more} if more > last else {}))
        return advice

    def _summary(self) -> list[str]:
        ended = ending(self.converged, self.iterations) if self.history else "No iteration was run"
        lines = [
            f"Fitted {type(self.distribution).__name__}({self.order}) by {self.method}"
            f"{f' ({self.form})' if self.form else ''} to {self.size:,.10g} "
            f"observation{'s' * (self.size != 1)}.",
            f"Log-likelihood {_score(self.log_likelihood)}, AIC {_score(self.aic)}, "
            f"BIC {_score(self.bic)}. {ended}.",
            str(self._goodness),
        ]
        grouped = self._sample.interval_weights.sum()
        known = [
            (self.censored, "was censored" if self.censored == 1 else "were censored"),
            (grouped, "lies in an interval" if grouped == 1 else "lie in intervals"),
        ]
        if told := [f"{count:,.10g} {how}" for count, how in known if count]:
            lines.append(f"Of the observations, {' and '.join(told)}.")
        if self.moments:
            first = "mean is" if self.moments == 1 else f"first {self.moments} moments are"
            lines.append(f"Its {first} exactly the sample's.")
        if self._sample.zeros:
            mass = brief(self.distribution.mass_at_zero)
            lines.append(f"The zeros ({self._sample.zeros:,.10g}) became mass {mass} at zero.")
        if len(self._sample.censored) and (mean := self.distribution.mean()) > self._sample.longest:
            lines.append(
                f"The mean, {brief(mean, 3)}, lies past the longest time observed: with this "
                "censoring it is an extrapolation."
            )
        return lines

    def _compared(self) -> list[str]:
        rows = [
            [
                str(fit.order),
                str(fit.parameters),
                _score(fit.log_likelihood),
                _score(fit.bic),
                "chosen" * (fit.distribution is self.distribution),
            ]
            for fit in self.comparison
        ]
        header = ["order", "parameters", "log-likelihood", "BIC", ""]
        return ["The order was chosen by BIC:", *table(header, rows)] if rows else []

    def _tables(self, show: Show) -> list[str]:
        return [*super()._tables(show), *self._compared()]

    def __repr__(self) -> str:
        return (
            f"Fit(method={self.method!r}, order={self.order}, "
            f"log_likelihood={_score(self.log_likelihood)}, converged={self.converged})"
        )


def _score(value: float) -> str:
    return format(value, ".3f" if abs(value) < 1e12 else ".6g")
