"""Numbers, distributions and figures as blocks. Every digit that is shown is correct."""

import io
import pickle
import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from matplotlib.figure import Figure
from sympy import Expr

import exactph as ep
from exactph.app.answers.recipes import Recipe
from exactph.app.answers.wording import remark
from exactph.app.blocks import (
    Answer,
    Equation,
    Exports,
    Group,
    PageTable,
    Paragraph,
    Picture,
    Remark,
)
from exactph.arithmetic.numbers.signs import is_zero
from exactph.arithmetic.text.display import counted, decimal, latex_number
from exactph.errors import ExactPHError
from exactph.files.documents import to_document
from exactph.files.model import json_text
from exactph.files.verdicts import verdict_document
from exactph.plots.phase_layout import layout

# The most phases that fit a laptop's width: as a matrix, with powers of ten, and beside the vector.
_MATRIX_ORDER, _WITH_POWERS, _SIDE_BY_SIDE = 8, 6, 3
_MOST_ROWS, _MOST_IN_ROW = 200, 6
_SHORT = 10**4
_PIXELS = 88  # to an inch of a figure
_TITLES = {"density": "Density", "tail": "Tail", "qq": "Quantiles", "cdf": "Distribution function"}


def _is_short(value: Expr) -> bool:
    most = _SHORT**2 if value.is_Integer else _SHORT
    return bool(value.is_Rational and max(abs(value.p), value.q) < most)


def _decimal(value: Expr) -> str:
    if value.free_symbols:
        return latex_number(value)
    return re.sub(r"e(.+)", r" \\cdot 10^{\1}", decimal(value))


def _alike(values: Iterable[Expr]) -> dict[Expr, str]:
    """Write LaTeX for values that stand together: all as fractions, or all as decimals."""
    distinct = set(values)
    if _relation(distinct) == "=":
        return {value: latex_number(value).replace(r"\frac", r"\tfrac") for value in distinct}
    return {value: _decimal(value) for value in distinct}


def number(value: Expr) -> str:
    """Write Markdown for one value."""
    return f"${value if _is_short(value) else _decimal(value)}$"


def _relation(values: Iterable[Expr]) -> str:
    return "=" if all(_is_short(value) or value.free_symbols for value in values) else r"\approx"


def entries(law: ep.ME | ep.MG) -> Answer:
    """Show a small pair as matrices, and a large one as a table."""
    parts = []
    if law.order <= _MATRIX_ORDER:
        parts = [_matrix(r"\alpha", [law._pair.alpha]), _matrix("A", law._table())]
    if not parts or (law.order > _WITH_POWERS and any("10^" in part for part in parts)):
        yield from _phases(law)
    else:
        yield from map(Equation, [r" \qquad ".join(parts)] if law.order <= _SIDE_BY_SIDE else parts)
    if not law._pair.symbols and not is_zero(law.mass_at_zero):
        yield Paragraph(f"It has mass {number(law.mass_at_zero)} at zero.")


def _matrix(name: str, rows: Sequence[Sequence[Expr]]) -> str:
    texts = _alike(value for row in rows for value in row)
    body = r" \\[3pt] ".join(" & ".join(texts[value] for value in row) for row in rows)
    return rf"{name} {_relation(texts)} \begin{{bmatrix}}{body}\end{{bmatrix}}"


def _phases(law: ep.ME | ep.MG) -> Answer:
    """Give a line to each phase, or to each run of phases that are alike."""
    starts, texts = _alike(law._pair.alpha), _alike(law._entries.values())
    rows: list[dict[int, str]] = [{} for _ in range(law.order)]
    for (i, j), value in sorted(law._entries.items()):
        rows[i][j] = f"${texts[value]}$"

    def cells(i: int) -> list[str]:
        moves = [
            f"{text} to {'the next' if j == i + 1 else f'phase {j + 1}'}"
            for j, text in rows[i].items()
            if j != i
        ]
        if (more := len(moves) - _MOST_IN_ROW) > 0:
            moves[_MOST_IN_ROW:] = [f"and {more} more"]
        start = f"${starts[law._pair.alpha[i]]}$"
        return [start, rows[i].get(i, "$0$"), ", ".join(moves) or "none"]

    lines = []
    for shared, group in groupby(range(law.order), cells):
        first, *others = group
        lines.append([f"{first + 1} to {others[-1] + 1}" if others else str(first + 1), *shared])
    header = ["Phase", r"Entry of $\alpha$", "Diagonal of $A$", "Other entries in its row"]
    yield PageTable(header, lines[:_MOST_ROWS])
    if (left := len(lines) - _MOST_ROWS) > 0:
        yield Paragraph(f"The table leaves out {counted(left, 'line')}. The download has them all.")


def first_moments(law: ep.ME | ep.MG) -> str:
    moments = enumerate(law.moments(3), 1)
    return ", ".join(f"$m_{k} {_relation([m])} {number(m).strip('$')}$" for k, m in moments)


def picture(
    subject: Any, kind: str | None, inches: Sequence[float] = (3.8, 2.9)
) -> Picture | Remark:
    """One picture that cannot be drawn leaves the others."""
    try:
        width, height = layout(subject).inches if kind == "phases" else inches
        figure = Figure(figsize=(width, height), layout="constrained")
        axes = ep.plot(subject, kind, figure.add_subplot())
    except ExactPHError as error:
        return remark(str(error))
    if kind in _TITLES:
        is_mass = kind == "density" and getattr(subject, "distribution", subject).discrete
        axes.set_title("Probabilities" if is_mass else _TITLES[kind], loc="left", fontsize="medium")
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=2 * _PIXELS)
    return Picture(png.getvalue(), round(_PIXELS * width))


def pictures(law: ep.ME | ep.MG, over_data: object = None) -> Answer:
    """Draw a law, or the fit or verdict that holds it over its data."""
    kinds = ("density", "cdf", "tail") if over_data is None else ("density", "tail", "qq")
    drawn = [picture(law if over_data is None else over_data, kind) for kind in kinds]
    yield Group(list(dict.fromkeys(drawn)))
    if law.markovian:
        yield Group([picture(law, "phases")], "Phase diagram")


def exports(result: Recipe, verdict: "ep.Verdict[Any] | None" = None) -> Exports:
    """Offer a distribution, a verdict with its certificate, or both, in one file."""
    if verdict is None:
        files = {"Download the model": ("model.json", json_text(to_document(result.value)) + "\n")}
    else:
        text = json_text(verdict_document(verdict)) + "\n"
        files = {"Download the verdict": ("verdict.json", text)}
    is_law = isinstance(result.value, ep.ME | ep.MG)
    return Exports(result.script(), files, pickle.dumps(result) if is_law else None)
