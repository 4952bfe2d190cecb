"""How a distribution with irrational entries was made.

Its law is often rational all the same. The construction knows that law, so moments and transforms
never pass through the irrational entries.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from sympy import Expr

from exactph.arithmetic.algebra.series import RationalFunction
from exactph.distributions.representation.companion import companion_pair
from exactph.distributions.representation.pair import Representation

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Construction(ABC):
    """A frozen dataclass whose fields determine a representation and its transform."""

    @property
    @abstractmethod
    def order(self) -> int:
        """The number of phases, known before they are built."""

    @abstractmethod
    def pair(self) -> Representation: ...

    @abstractmethod
    def _transform(self) -> RationalFunction: ...

    @cached_property
    def transform(self) -> RationalFunction:
        """R(x) = sum r_k x^k, in lowest terms."""
        return self._transform()

    @property
    def is_informative(self) -> bool:
        """Whether it knows more than its entries tell."""
        return True

    @property
    def has_quick_moments(self) -> bool:
        """Whether its series is worth keeping even where the entries tell as much."""
        return False

    @cached_property
    def float_steps(self) -> "NDArray[np.float64] | None":
        """The rows of a DPH's B and then alpha, each with its chance of ending, to a few ulps.

        A construction gives them where they cost far less than its exact entries.
        """
        return None

    @cached_property
    def stand_in(self) -> Representation:
        """A pair for the same law, rational if the law is, and seldom Markovian."""
        return companion_pair(self.transform)

    def at(self, x: Expr) -> Expr:
        """Return R(x)."""
        return self.transform.at(x)

    def series(self, count: int) -> tuple[Expr, ...]:
        """Return r_0, ..., r_(count-1)."""
        return self.transform.series(count)


@dataclass(frozen=True)
class CompanionForm(Construction):
    """Van de Liefvoort's pair for a transform."""

    function: RationalFunction

    @property
    def order(self) -> int:
        return max(len(self.function.denominator) - 1, 1)

    def pair(self) -> Representation:
        return self.stand_in

    def _transform(self) -> RationalFunction:
        return self.function
