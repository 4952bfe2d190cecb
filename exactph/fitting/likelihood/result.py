"""The result of a fit to samples."""

import math
from dataclasses import dataclass, field
from typing import Generic

from exactph.arithmetic.text.display import Show, brief
from exactph.distributions.representation.outline import table
from exactph.fitting.estimate import Fitted_co
from exactph.fitting.report import Report, ending
from exactph.fitting.sample import Sample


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

    def _summary(self) -> list[str]:
        lines = [
            f"Fitted {type(self.distribution).__name__}({self.order}) by {self.method}"
            f"{f' ({self.form})' if self.form else ''} to {self.size:,.10g} observations.",
            f"Log-likelihood {_score(self.log_likelihood)}, AIC {_score(self.aic)}, "
            f"BIC {_score(self.bic)}. {ending(self.converged, self.iterations)}.",
        ]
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
