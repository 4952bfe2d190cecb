"""How every kind of fit shows itself: a few sentences, and the distribution in decimals."""

from abc import ABC, abstractmethod
from html import escape

from exactph.arithmetic.text.display import Show, counted, decimal
from exactph.distributions.continuous import PH
from exactph.distributions.discrete import DPH
from exactph.distributions.representation.outline import outline
from exactph.verdicts.verdict import Advice


class Report(ABC):
    """The text of a fit, for a terminal and for a notebook."""

    distribution: PH | DPH

    @property
    def order(self) -> int:
        """The number of phases."""
        return self.distribution.order

    @abstractmethod
    def _summary(self) -> list[str]: ...

    def _tables(self, show: Show) -> list[str]:
        return outline(self.distribution, show)

    def _advice(self) -> list[Advice]:
        return []

    def _sentences(self, shell: bool = False) -> list[str]:
        return [*self._summary(), *(advice.text(shell) for advice in self._advice())]

    def _text(self, show: Show, shell: bool = False) -> str:
        return "\n".join([*self._sentences(shell), *self._tables(show)])

    def __str__(self) -> str:
        return self._text(decimal)

    def _repr_markdown_(self) -> str:
        tables = "\n".join(["```", *self._tables(decimal), "```"])
        return "\n\n".join([*map(escape, self._sentences()), tables])


def ending(converged: bool, iterations: int) -> str:
    return (
        f"{'Converged' if converged else 'Did not converge'} in {counted(iterations, 'iteration')}"
    )
