"""Exponentials that follow a heavy tail, one for each time scale.

The recursion is that of Feldmann and Whitt, "Fitting mixtures of exponentials to long-tail
distributions to analyze network performance models".
"""

import math
from dataclasses import dataclass

import numpy as np

from exactph.errors import ArgumentError
from exactph.fitting.density.laws import DensityLaw
from exactph.fitting.sample import Floats


@dataclass(frozen=True)
class Tail:
    """Weighted exponentials, the slowest first."""

    weights: tuple[float, ...] = ()
    rates: tuple[float, ...] = ()

    @property
    def mass(self) -> float:
        return sum(self.weights)

    def sf(self, t: float) -> float:
        return sum(w * math.exp(-r * t) for w, r in zip(self.weights, self.rates, strict=True))

    def logpdf(self, times: Floats) -> Floats:
        terms = np.log(self.weights) + np.log(self.rates) - np.outer(times, self.rates)
        return np.logaddexp.reduce(terms, axis=1, initial=-np.inf)


def fit_tail(law: DensityLaw, phases: int, levels: tuple[float, float], whole: bool) -> Tail:
    """Match the survival function at two points for each phase, from the far end inward.

    The points span the times at which it takes the two `levels`. In a `whole` distribution the
    last phase takes the mass that is left, and so matches one point only.
    """
    near, far = law.isf(levels).tolist()
    if not 0 < near < far < 1e300:
        raise ArgumentError(f"{law.name} has no tail between {near:g} and {far:g}")
    stretch = min(2, (far / near) ** (0.5 / max(phases - 1, 1)))
    points = np.geomspace(near, far, phases)[::-1].tolist()
    tail = Tail()
    for t in points:
        closing = whole and t == points[-1]
        first, second = (0, t) if closing else (t, stretch * t)
        higher, lower = (float(law.sf(x)) - tail.sf(x) for x in (first, second))
        if not higher > lower > 0:
            raise _too_light(law, phases, t)
        rate = (math.log(higher) - math.log(lower)) / (second - first)
        weight = math.exp(min(math.log(higher) + rate * first, 0))
        tail = Tail((*tail.weights, weight), (*tail.rates, rate))
        if tail.mass >= 1 and not closing:
            raise _too_light(law, phases, t)
    return tail


def _too_light(law: DensityLaw, phases: int, t: float) -> ArgumentError:
    return ArgumentError(
        f"the tail of {law.name} is too light near {t:.4g} for tail={phases}; "
        "try fewer tail phases, another tail_range, or no tail"
    )
