"""The result of a fit to a density."""

from dataclasses import dataclass
from functools import cached_property
from html import escape

from exactph.arithmetic.display import Show, brief, counted
from exactph.distributions.continuous import PH
from exactph.distributions.outline import outline
from exactph.fitting.laws import DensityLaw
from exactph.fitting.measures import FitMeasures, fit_measures


@dataclass(frozen=True, repr=False)
class DensityFit:
    """A fitted PH with rational entries, whose last `tail` phases follow the tail of the law.

    `distance` is the `measure` of these very entries, over the times up to `upper_limit`.
    """

    distribution: PH
    law: DensityLaw
    measure: str
    distance: float
    upper_limit: float
    tail: int
    iterations: int
    converged: bool

    @property
    def order(self) -> int:
        return self.distribution.order

    @cached_property
    def measures(self) -> FitMeasures:
        """The five measures of fit, over all times."""
        return fit_measures(self.law, self.distribution)

    def _summary(self) -> list[str]:
        body = self.order - self.tail
        parts = [f"{counted(body, 'phase')} in CF1"] * bool(body)
        parts += [f"{counted(self.tail, 'phase')} for the tail"] * bool(self.tail)
        ending = "Converged" if self.converged else "Did not converge"
        return [
            f"Fitted PH({self.order}) to {self.law.name}: {' and '.join(parts)}.",
            f"{self.measure.replace('_', ' ').capitalize()} {self.distance:.4g} "
            f"up to time {self.upper_limit:.4g}."
            + f" {ending} in {counted(self.iterations, 'iteration')}."
            * bool(body),
            *str(self.measures).splitlines(),
        ]

    def _text(self, show: Show) -> str:
        return "\n".join([*self._summary(), *outline(self.distribution, show)])

    def __str__(self) -> str:
        return self._text(brief)

    def __repr__(self) -> str:
        return (
            f"DensityFit(law={self.law.name!r}, order={self.order}, measure={self.measure!r}, "
            f"distance={self.distance:.4g}, converged={self.converged})"
        )

    def _repr_markdown_(self) -> str:
        return "\n\n".join([*map(escape, self._summary()), self.distribution._repr_latex_()])
