"""The answers on distributions: one that is typed or loaded, and a combination of two."""

import pickle
from collections.abc import Callable
from operator import add, mul
from typing import NamedTuple

import exactph as ep
from exactph.app.answers.inputs import Upload, cells, rows, uploaded_model
from exactph.app.answers.recipes import Recipe, library, operator
from exactph.app.answers.typesetting import entries, exports, first_moments, pictures
from exactph.app.blocks import Answer, Headline, Paragraph
from exactph.effort import Progress
from exactph.errors import FileError

Operation = Callable[[Recipe, Recipe, str], Recipe]

KINDS = {
    "PH": "PH: continuous",
    "DPH": "DPH: discrete",
    "ME": "ME: matrix-exponential",
    "MG": "MG: matrix-geometric",
}
EXAMPLES = {"erlang": (2, "3/2"), "exponential": (3,)}

# Each operation, whether it has a second operand, and the label and start of its number.
OPERATIONS: dict[str, tuple[Operation, bool, tuple[str, str] | None]] = {
    "Maximum": (lambda x, y, _: library("maximum").call(x, y), True, None),
    "Minimum": (lambda x, y, _: library("minimum").call(x, y), True, None),
    "Sum": (lambda x, y, _: operator("+", add, x, y), True, None),
    "Mixture": (
        lambda x, y, w: library("mixture").call([x, y], cells(w)),
        True,
        ("Weights", "1/3 2/3"),
    ),
    "Scaled": (lambda x, _, k: operator("*", mul, x, k), False, ("Factor", "2")),
    "Geometric sum": (
        lambda x, _, p: x.attribute("geometric_sum").call(p),
        False,
        ("Probability of stopping", "1/2"),
    ),
    "Residual time": (
        lambda x, _, t: x.attribute("residual").call(t),
        False,
        ("Time survived", "1"),
    ),
    "Equilibrium residual time": (lambda x, *_: x.attribute("equilibrium").call(), False, None),
}


class Kept(NamedTuple):
    """One of the examples, or a `Recipe` that an earlier job pickled."""

    name: str
    pickled: bytes | None = None

    def recipe(self) -> Recipe:
        if self.pickled is None:
            return library(f"PH.{self.name}").call(*EXAMPLES[self.name]).named(self.name)
        made: Recipe = pickle.loads(self.pickled)
        return made.named(self.name)


def typed_answer(progress: Progress, kind: str, alpha: str, matrix: str, tolerance: str) -> Answer:
    yield from _described(
        library(kind).call(cells(alpha), rows(matrix), tolerance=tolerance or None)
    )


def loaded_answer(progress: Progress, file: Upload, tolerance: str) -> Answer:
    model = uploaded_model(file, tolerance)
    if not isinstance(model.value, ep.ME | ep.MG):
        raise FileError(
            f"the file {file.name} holds a {type(model.value).__name__}, not a distribution"
        )
    yield from _described(model)


def combined_answer(progress: Progress, name: str, first: Kept, second: Kept, text: str) -> Answer:
    operands = {kept.name: kept.recipe() for kept in (first, second)}
    for label, operand in operands.items():
        yield Paragraph(f"**{label}** is {_summary(operand.value)}")
    yield from _described(OPERATIONS[name][0](operands[first.name], operands[second.name], text))


def _summary(law: ep.ME | ep.MG) -> str:
    kind = f"{'a' if law.markovian else 'an'} {type(law).__name__}"
    return f"{kind} of order {law.order:,}, with {first_moments(law)}."


def _described(made: Recipe) -> Answer:
    law = made.value
    yield Headline(f"The result is {_summary(law)}")
    yield from entries(law)
    yield from pictures(law)
    yield exports(made.named("d"))
