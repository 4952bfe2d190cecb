"""The steps and series forms of a reduction, and their tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from sympy import Expr

from exactph.arithmetic.text.display import Show, brief, latex_number
from exactph.distributions.continuous import PH
from exactph.matching.horvath_telek.equations import b_equation

Row = list[str]

_HEADING = ("index", "a", "b", "moments left")
_SHOWN_MOMENTS = 4


@dataclass(frozen=True, repr=False)
class Step:
    """One phase split off the end: `a`, `b`, and the normalized moments n2, n3, ... that are left.

    `index` numbers the distinct roots chosen so far, each from 1 for the smallest b.
    """

    index: tuple[int, ...]
    a: Expr
    b: Expr
    normalized: tuple[Expr, ...]
    _before: tuple[Expr, ...]

    @cached_property
    def equation(self) -> Expr:
        """The monic polynomial in the symbol `b` that this step's b is a root of."""
        return b_equation(self._before)

    def __repr__(self) -> str:
        return (
            f"Step(index={self.index}, a={brief(self.a)}, b={brief(self.b)}, "
            f"normalized=({_listed(self.normalized, brief)}))"
        )

    def _repr_latex_(self) -> str:
        return f"${latex_table(step_rows([self], latex_number))}$"


@dataclass(frozen=True, repr=False)
class SeriesPath:
    """A path from the root of the tree, and the series form at its end.

    `p` and `rates` are None where the path stops early. `reason` is a stable code, and `message`
    says the same to a person.
    """

    index: tuple[int, ...]
    steps: tuple[Step, ...]
    reason: str
    message: str
    p: tuple[Expr, ...] | None = None
    rates: tuple[Expr, ...] | None = None
    distribution: PH | None = field(default=None, compare=False)

    @property
    def proper(self) -> bool | None:
        """Whether the form is a Markov chain; None where that could not be decided."""
        return None if self.reason == "undecided" else self.reason == "proper"

    def _vectors(self, show: Show) -> list[Row]:
        if self.p is None or self.rates is None:
            return []
        return [["p", *map(show, self.p)], ["rates", *map(show, self.rates)]]

    def __repr__(self) -> str:
        vectors = "".join(f", {name}=({', '.join(row)})" for name, *row in self._vectors(brief))
        return f"SeriesPath(index={self.index}, reason={self.reason!r}{vectors})"

    def __str__(self) -> str:
        tables = [step_rows(self.steps, brief), self._vectors(brief)]
        return "\n".join([self.message, *(text_table(rows) for rows in tables if rows)])

    def _repr_latex_(self) -> str:
        tables = [step_rows(self.steps, latex_number), self._vectors(latex_number)]
        lines = [rf"\text{{{self.message}}}", *(latex_table(rows) for rows in tables if rows)]
        return r"$\begin{array}{l}" + r" \\ ".join(lines) + r"\end{array}$"


def index_text(index: Sequence[int]) -> str:
    return ",".join(map(str, index))


def _listed(values: Iterable[Expr] | None, show: Show) -> str:
    return ", ".join(map(show, values or ()))


def _step_cells(step: Step, show: Show) -> Row:
    more = ", ..." if len(step.normalized) > _SHOWN_MOMENTS else ""
    moments = _listed(step.normalized[:_SHOWN_MOMENTS], show) + more
    return [index_text(step.index), show(step.a), show(step.b), moments]


def step_rows(steps: Sequence[Step], show: Show) -> list[Row]:
    """Return a heading and a row for each step, or nothing if there is no step."""
    rows = [_step_cells(step, show) for step in steps]
    return [[*_HEADING], *rows] if rows else []


def tree_rows(paths: Iterable[SeriesPath]) -> list[Row]:
    """Return a row for each step, once; the row that ends a path also has its form."""
    table: dict[tuple[int, ...], Row] = {}
    for path in paths:
        for step in path.steps:
            table.setdefault(step.index, _step_cells(step, brief))
        last = table.setdefault(path.index, [index_text(path.index), "", "", ""])
        last += [_listed(path.p, brief), _listed(path.rates, brief), path.reason]
    return [[*_HEADING, "p", "rates", "outcome"], *table.values()]


def text_table(rows: Sequence[Row]) -> str:
    widths = [max(len(row[j]) for row in rows if j < len(row)) for j in range(len(rows[0]))]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def latex_table(rows: Sequence[Row]) -> str:
    def cell(text: str) -> str:
        words = len(text) > 1 and text.replace(" ", "").isalpha()
        return rf"\text{{{text}}}" if words else text.replace(", ", r",\ ")

    body = r" \\ ".join(" & ".join(map(cell, row)) for row in rows)
    return rf"\begin{{array}}{{{'l' * len(rows[0])}}}{body}\end{{array}}"
