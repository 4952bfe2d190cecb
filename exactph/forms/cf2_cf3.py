"""The second and third canonical forms, which start in their first phase.

Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type distributions", section 3.1. On
generators the formulas are the same in both kinds of time.
"""

from dataclasses import dataclass
from itertools import accumulate

from sympy import S

from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.pair import Representation
from exactph.distributions.representation.shapes import first_phase


@dataclass(frozen=True)
class RearrangedCF1(Construction):
    """A CF1 without mass at zero, laid out as "cf2", "cf3" or "reversed"."""

    original: Distribution
    layout: str

    @property
    def order(self) -> int:
        return self.original.order

    def pair(self) -> Representation:
        layouts = {"cf2": _fastest_first, "cf3": _coxian, "reversed": Representation.reversed}
        return layouts[self.layout](self.original._pair)

    def _transform(self) -> RationalFunction:
        return self.original._transform


def _fastest_first(series: Representation) -> Representation:
    """CF2: the last phase comes first, and then chooses where to enter the others."""
    *rates, fastest = series.rates
    first = {0: -fastest} | {
        k: cancellation_safe(p * fastest) for k, p in enumerate(series.alpha[:-1], 1)
    }
    others = Representation.in_series(series.alpha[:-1], rates).rows if rates else ()
    return Representation.of(
        first_phase(series.order), [first, *({j + 1: v for j, v in row.items()} for row in others)]
    )


def _coxian(series: Representation) -> Representation:
    """CF3: the phases in reverse. Phase i leads on if the CF1 was entered before it."""
    entered = [S.Zero, *accumulate(series.alpha)]
    rows = [
        {
            place: -series.rates[i],
            place + 1: cancellation_safe(series.rates[i] * entered[i] / entered[i + 1]),
        }
        for place, i in enumerate(reversed(range(series.order)))
    ]
    return Representation.of(first_phase(series.order), rows)
