"""The result of a fit to a density."""

from dataclasses import dataclass, field
from functools import cached_property

from exactph.arithmetic.text.display import counted
from exactph.distributions.continuous import PH
from exactph.fitting.density.laws import DensityLaw
from exactph.fitting.density.measures import FitMeasures, fit_measures
from exactph.fitting.report import Report, ending


@dataclass(frozen=True, repr=False)
class DensityFit(Report):
    """The result of `fit_density`.

    Attributes
    ----------
    distribution : PH
        The fit, with rational entries.
    law : DensityLaw
        The law that was fitted.
    measure : str
        The name of the distance.
    distance, upper_limit : float
        The distance of these very entries, and the time up to which it is taken.
    tail : int
        How many of the last phases follow the tail of the law.
    iterations : int
        The number of iterations of the run that won.
    converged : bool
        Whether that run ended because it gained no more.

    Examples
    --------
    >>> import exactph as ep
    >>> ep.fit_density("U1", 1).measure
    'relative_entropy'
    """

    distribution: PH
    law: DensityLaw = field(compare=False)
    measure: str
    distance: float
    upper_limit: float
    tail: int
    iterations: int
    converged: bool

    @cached_property
    def measures(self) -> FitMeasures:
        """The five measures of fit, over all times."""
        return fit_measures(self.law, self.distribution)

    def _summary(self) -> list[str]:
        body = self.order - self.tail
        parts = [f"{counted(body, 'phase')} in CF1"] * bool(body)
        parts += [f"{counted(self.tail, 'phase')} for the tail"] * bool(self.tail)
        return [
            f"Fitted PH({self.order}) to {self.law.name}: {' and '.join(parts)}.",
            f"{self.measure.replace('_', ' ').capitalize()} {self.distance:.4g} "
            f"up to time {self.upper_limit:.4g}."
            + f" {ending(self.converged, self.iterations)}."
            * bool(body),
            *str(self.measures).splitlines(),
        ]

    def __repr__(self) -> str:
        return (
            f"DensityFit(law={self.law.name!r}, order={self.order}, measure={self.measure!r}, "
            f"distance={self.distance:.4g}, converged={self.converged})"
        )
