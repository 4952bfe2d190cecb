"""How near a model is to a sample: the Kolmogorov-Smirnov distance and the first moments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Expr

from exactph.arithmetic.text.doubles import nearest_double
from exactph.moments.empirical_law import EmpiricalLaw, Floats

_LARGE_ERRORS = (0.05, 0.1, 0.25)
_LARGE_DISTANCE = 0.05
_CHANCE = 1.63  # the true law passes this over the root of the sample's size once in a hundred
_STRIDE = 256


@dataclass(frozen=True)
class Goodness:
    """`moment_errors` are relative, and empty where the sample's moments are not known."""

    ks_distance: float
    moment_errors: tuple[float, ...]
    has_wrong_shape: bool

    @staticmethod
    def of(model: Any, law: EmpiricalLaw, moments: Sequence[Expr]) -> "Goodness":
        reached = model.moments(len(moments)) if moments else ()
        errors = (nearest_double(a / b - 1) for a, b in zip(reached, moments, strict=True))
        distance, jump = _ks_distance(model, law)
        # No density follows a jump of rounded data more closely than to half its height.
        unavoidable = 0 if model.discrete else jump / 2
        limit = max(_LARGE_DISTANCE, _CHANCE / math.sqrt(law.count)) + unavoidable
        noticed = tuple(error if abs(error) > 1e-12 else 0.0 for error in errors)
        return Goodness(distance, noticed, distance > limit)

    @property
    def wrong_moment(self) -> int | None:
        """The order of the first moment whose error is large."""
        pairs = enumerate(zip(self.moment_errors, _LARGE_ERRORS, strict=False), 1)
        return next((k for k, (error, large) in pairs if abs(error) > large), None)

    def __str__(self) -> str:
        distance = f"The Kolmogorov-Smirnov distance from the data is {self.ks_distance:.3g}"
        errors = [f"m{k} {signed_percent(error)}" for k, error in enumerate(self.moment_errors, 1)]
        return f"{distance}; errors: {', '.join(errors)}." if errors else f"{distance}."

    def warning(self) -> str | None:
        """Name what is far off, without the end of the sentence."""
        faults = [f"the cdf is off by up to {self.ks_distance:.2g}"] * self.has_wrong_shape
        if k := self.wrong_moment:
            error = self.moment_errors[k - 1]
            faults.append(
                f"m{k} is {signed_percent(abs(error))[1:]} too {'high' if error > 0 else 'low'}"
            )
        return f"Warning: {', and '.join(faults)}" if faults else None


def signed_percent(error: float) -> str:
    if not error:
        return "0%"
    if abs(error) < 0.0005:
        return "0.0%"
    return f"{error:+.{int(abs(error) < 0.1)}%}" if abs(error) < 100 else f"{100 * error:+.2g}%"


def _ks_distance(model: Any, law: EmpiricalLaw) -> tuple[float, float]:
    """Return the distance, and the highest jump of the sample's cdf that was met.

    Both functions are monotone, so most stretches of a large sample are ruled out by their ends.
    """

    def sf(x: Floats) -> Floats:
        return np.asarray(model.sf(np.floor(x) if model.discrete else x), dtype=float)

    def at(places: Any) -> tuple[float, float]:
        values, after = law.values[places], law.tails[places]
        before = np.where(places > 0, law.tails[places - 1], law.positive)
        starts = np.nextafter(values, 0) if law.starts is None else law.starts[places]
        gaps = np.r_[sf(starts) - before, sf(values) - after]
        is_jump = starts == np.nextafter(values, 0)
        return float(abs(gaps).max(initial=0)), float((before - after)[is_jump].max(initial=0))

    marks = np.unique(np.r_[0 : len(law.values) : _STRIDE, len(law.values) - 1])
    ends = sf(np.array([0, law.end])) - [law.positive, law.tails[-1]]
    distance, jump = at(marks)
    distance = max(distance, float(abs(ends).max()))
    ours, theirs = sf(law.values[marks]), law.tails[marks]
    reach = np.maximum(ours[:-1] - theirs[1:], theirs[:-1] - ours[1:])
    for first in np.array_split(marks[:-1][reach > distance], len(marks) // 256 + 1):
        places = (first[:, None] + np.arange(_STRIDE)).ravel()
        if len(places):
            found = at(places[places < len(law.values)])
            distance, jump = max(distance, found[0]), max(jump, found[1])
    return distance, jump
