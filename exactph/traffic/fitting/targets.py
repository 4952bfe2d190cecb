"""The result of fitting a MAP: the process, and each target beside the value that it reaches."""

from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple, TypedDict

import numpy as np
from sympy import Expr

from exactph.aliases import VectorLike
from exactph.arithmetic.text.intake import entries
from exactph.distributions.continuous import PH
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
        """Whether the error is at most 0.001."""
        return abs(self.error) <= MET


class StructureParameters(TypedDict, total=False):
    """A cube has the arguments of `MAP.cube`, and a superposition has the last three."""

    variability: tuple[Expr, ...]
    slowest: Expr
    ratio: Expr
    rate: Expr
    renewal: PH
    mmpp: MAP
    tail_index: float


@dataclass(frozen=True, repr=False)
class TrafficFit:
    """The result of `fit_cube` and `fit_superposition`.

    Attributes
    ----------
    process : MAP
        The fitted process, with rational entries.
    method : str
        "cube" or "superposition".
    targets : tuple of Target
        Each has a `name`, the values `wanted` and `reached`, their `error`, and `met`.
    parameters : dict
        The arguments of `MAP.cube`, or else `renewal`, `mmpp` and `tail_index`.
    trace : Trace or None
        The trace that was fitted.

    Examples
    --------
    >>> from exactph.traffic import fit_cube
    >>> fit = fit_cube(MAP.ipp(3, 1, 2).simulate(200, random_state=0), 1, scales=(1, 10))
    >>> fit.process.order, fit.targets[0].name
    (2, 'Haar level 1')
    """

    process: MAP
    method: str
    targets: tuple[Target, ...]
    parameters: StructureParameters = field(compare=False)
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


def two_floats(given: VectorLike, name: str) -> Floats:
    values = list(islice(entries(given, name), 3))
    if len(values) != 2:
        raise ArgumentError(f"{name} must be two numbers")
    return np.array([positive_float(value, f"a value of {name}") for value in values])


def rising_pair(given: VectorLike, name: str) -> Floats:
    pair = two_floats(given, name)
    if not pair[0] < pair[1]:
        raise ArgumentError(f"{name} must rise, but {pair[0]:g} is followed by {pair[1]:g}")
    return pair
