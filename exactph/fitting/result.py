"""The result of a fit to samples."""

import math
from dataclasses import dataclass, field
from html import escape
from typing import Any

from exactph.arithmetic.display import Show, brief, counted
from exactph.distributions.outline import outline, table
from exactph.fitting.sample import Sample


@dataclass(frozen=True, repr=False)
class Fit:
    """A fitted distribution with rational entries. Its scores are those of these very entries.

    `history` is the log-likelihood of the positive values after each iteration, before rounding.
    Where the order was chosen by BIC, `comparison` holds the fit of every order tried.
    """

    distribution: Any
    method: str
    log_likelihood: float
    parameters: int
    converged: bool
    history: tuple[float, ...]
    form: str | None
    _sample: Sample = field(compare=False)
    comparison: tuple["Fit", ...] = ()

    @property
    def order(self) -> int:
        return self.distribution.order

    @property
    def size(self) -> float:
        """The number of observations, counting each by its weight."""
        return self._sample.size

    @property
    def iterations(self) -> int:
        return len(self.history)

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return self.parameters * math.log(self.size) - 2 * self.log_likelihood

    def _summary(self) -> list[str]:
        ending = "Converged" if self.converged else "Did not converge"
        lines = [
            f"Fitted {type(self.distribution).__name__}({self.order}) by {self.method}"
            f"{f' ({self.form})' if self.form else ''} to {self.size:,.10g} observations.",
            f"Log-likelihood {self.log_likelihood:.3f}, AIC {self.aic:.3f}, BIC {self.bic:.3f}. "
            f"{ending} in {counted(self.iterations, 'iteration')}.",
        ]
        if self._sample.zeros:
            mass = brief(self.distribution.mass_at_zero)
            lines.append(f"The zeros ({self._sample.zeros:,.10g}) became mass {mass} at zero.")
        return lines

    def _compared(self) -> list[str]:
        rows = [
            [
                str(fit.order),
                str(fit.parameters),
                f"{fit.log_likelihood:.3f}",
                f"{fit.bic:.3f}",
                "chosen" * (fit.distribution is self.distribution),
            ]
            for fit in self.comparison
        ]
        header = ["order", "parameters", "log-likelihood", "BIC", ""]
        return ["The order was chosen by BIC:", *table(header, rows)] if rows else []

    def _text(self, show: Show) -> str:
        return "\n".join([*self._summary(), *outline(self.distribution, show), *self._compared()])

    def __str__(self) -> str:
        return self._text(brief)

    def __repr__(self) -> str:
        return (
            f"Fit(method={self.method!r}, order={self.order}, "
            f"log_likelihood={self.log_likelihood:.3f}, converged={self.converged})"
        )

    def _repr_markdown_(self) -> str:
        compared = ["\n".join(["```", *self._compared(), "```"])] if self.comparison else []
        return "\n\n".join(
            [*map(escape, self._summary()), self.distribution._repr_latex_(), *compared]
        )
