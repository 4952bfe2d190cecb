"""The result of fitting a MAP: the process, and each target beside the value that it reaches."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from exactph.arithmetic.text.intake import entries
from exactph.distributions.representation.outline import table
from exactph.errors import ArgumentError
from exactph.fitting.sample import Floats
from exactph.traffic.map.process import MAP
from exactph.traffic.trace import Trace, positive_float

MET = 1e-3


class Target(NamedTuple):
    """`reached` is computed from the rounded process in ball arithmetic."""

    name: str
    wanted: float
    reached: float

    @property
    def error(self) -> float:
        """The relative error, or the absolute one where 0 is wanted."""
        return (self.reached - self.wanted) / (abs(self.wanted) or 1)

    @property
    def met(self) -> bool:
        return abs(self.error) <= MET


@dataclass(frozen=True, repr=False)
class TrafficFit:
    """A MAP with rational entries. `parameters` are those of its structure."""

    process: MAP
    method: str
    targets: tuple[Target, ...]
    parameters: Mapping[str, Any] = field(compare=False)
    trace: Trace | None = field(compare=False)

    def __str__(self) -> str:
        missed = sum(not target.met for target in self.targets)
        errors = [abs(target.error) for target in self.targets]
        if self.method == "cube":
            outcome = f"the Haar moments are off by {sum(errors) / len(errors):.1%} on average"
            remarks = [f"{target.error:+.1%}" for target in self.targets]
        else:
            outcome = f"{len(errors) - missed} of its {len(errors)} targets are met"
            remarks = ["" if target.met else "not reached" for target in self.targets]
        rows = [
            [target.name, f"{target.wanted:.4g}", f"{target.reached:.4g}", remark]
            for target, remark in zip(self.targets, remarks, strict=True)
        ]
        title = f"Fitted a MAP({self.process.order}) as a {self.method}: {outcome}."
        return "\n".join([title, *table(["target", "wanted", "reached", ""], rows)])

    def __repr__(self) -> str:
        return f"TrafficFit(method={self.method!r}, order={self.process.order})"


def two_floats(given: Any, name: str) -> Floats:
    values = list(islice(entries(given, name), 3))
    if len(values) != 2:
        raise ArgumentError(f"{name} must be two numbers")
    return np.array([positive_float(value, f"a value of {name}") for value in values])


def rising_pair(given: Any, name: str) -> Floats:
    pair = two_floats(given, name)
    if not pair[0] < pair[1]:
        raise ArgumentError(f"{name} must rise, but {pair[0]:g} is followed by {pair[1]:g}")
    return pair
