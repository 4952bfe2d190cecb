"""Three distances from a law to a density g, as sums over the nodes of a quadrature."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from exactph.errors import ArgumentError
from exactph.fitting.density.laws import DensityLaw
from exactph.fitting.density.tabulated import panel_rule
from exactph.fitting.sample import Floats

_SPAN = 1e60  # of the times, on either side of the median


@dataclass(frozen=True, eq=False)
class Quadrature:
    """Nodes from the start of a law's support to `end`, beyond which `cutoff` of its mass lies."""

    times: Floats
    widths: Floats
    masses: Floats
    end: float
    cutoff: float

    @staticmethod
    def of(law: DensityLaw, cutoff: float, fineness: int, dips: bool = False) -> "Quadrature":
        """With `dips`, panels are halved where the reciprocal of the density changes fast."""
        edges = _edges(law, cutoff, fineness)
        for _ in range(12 * dips):
            samples, _widths = panel_rule(edges[:-1], edges[1:])
            heights = np.maximum(law.pdf(samples), cutoff / edges[-1])
            steep = heights.max(axis=1) > (1 + 2 / math.sqrt(fineness)) * heights.min(axis=1)
            edges = np.union1d(edges, (edges[:-1] + edges[1:])[steep][:1000] / 2)
        times, widths = panel_rule(edges[:-1], edges[1:], 4)
        masses = widths * np.nan_to_num(law.pdf(times), posinf=0)
        # Next to a pole of the density the rule misses mass, which the cdf knows.
        found, known = masses.sum(axis=1), np.diff(law.cdf(edges))
        missed = (abs(found - known) > 1e-10) & (found > 0) & (known > 0)
        masses[missed] *= (known[missed] / found[missed])[:, None]
        return Quadrature(times.ravel(), widths.ravel(), masses.ravel(), float(edges[-1]), cutoff)


def _edges(law: DensityLaw, cutoff: float, fineness: int) -> Floats:
    """Panels are short both in log t and in probability, and end at the law's breaks."""
    (start, stop), median = law.support(), law.median()
    end = stop if math.isfinite(stop) else float(law.isf(cutoff))
    if not (end < median * _SPAN and start < end):
        raise ArgumentError(
            f"{law.name} is out of range: its median is {median:.3g}, and {cutoff:g} of its mass "
            f"lies beyond {end:.3g}"
        )
    rare = np.geomspace(1e-5 if fineness == 1 else 1e-12, 0.03, 8 * fineness)
    quantiles = np.append(law.ppf(rare), law.ppf(np.linspace(0, 1, 24 * fineness + 1)[1:-1]))
    first = max(quantiles[0], median * (1e-12 if fineness == 1 else 1 / _SPAN))
    spaced = np.geomspace(first, end, math.ceil(2 * fineness * math.log2(end / first)) + 2)
    upper = law.isf(np.geomspace(cutoff, 0.03, 16 * fineness))
    inner = np.concatenate([quantiles, spaced, upper, law.breaks])
    return np.union1d([start, end], inner[(inner >= first) & (inner < end)])


# From log g at the nodes to a distance and its derivatives. The last argument rounds the corner
# of |f - g| off, over that share of f.
Distance = Callable[[Quadrature, Floats, float], tuple[float, Floats]]


def relative_entropy(rule: Quadrature, log_g: Floats, _rounding: float) -> tuple[float, Floats]:
    held = rule.masses > 0
    log_f = np.log(rule.masses[held]) - np.log(rule.widths[held])
    return float(np.sum(rule.masses[held] * (log_f - log_g[held]))), -rule.masses


def area(rule: Quadrature, log_g: Floats, rounding: float) -> tuple[float, Floats]:
    """Both densities have mass 1, so the area between them is twice that where f is above g."""
    fitted = rule.widths * np.exp(log_g)
    size, sign = _absolute(fitted - rule.masses, rounding * rule.masses)
    return float(np.sum(size + rule.masses - fitted)), (sign - 1) * fitted


def relative_area(rule: Quadrature, log_g: Floats, rounding: float) -> tuple[float, Floats]:
    """The integral of |f - g| / f, kept finite by a floor of cutoff / end under the divisor."""
    f, g = rule.masses / rule.widths, np.exp(log_g)
    divisor = np.maximum(f, rule.cutoff / rule.end)
    size, sign = _absolute((g - f) / divisor, rounding)
    return float(np.sum(rule.widths * size)), rule.widths * sign * (g / divisor)


def _absolute(x: Floats, corner: Floats | float) -> tuple[Floats, Floats]:
    size = np.hypot(x, corner)
    return size, x / np.maximum(size, 1e-300)


DISTANCES: dict[str, Distance] = {
    "relative_entropy": relative_entropy,
    "area": area,
    "relative_area": relative_area,
}
