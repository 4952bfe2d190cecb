"""What `describe` is asked to evaluate, as lines of text and as JSON. Every digit is certified."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import mpmath
import sympy
from flint import arb
from sympy import Expr

from exactph.arithmetic.numbers.decimals import round_ball
from exactph.arithmetic.numbers.lazy_reals import ExactReal
from exactph.arithmetic.text import intake
from exactph.arithmetic.text.display import DEFAULT_DIGITS, full_text
from exactph.cli.reports.formulas import formula_text
from exactph.cli.reports.verdict import json_value, number_style
from exactph.distributions.continuous import ME
from exactph.distributions.discrete import MG
from exactph.distributions.evaluation.evaluator import Quantile
from exactph.distributions.evaluation.points import point
from exactph.distributions.representation.outline import table
from exactph.errors import ArgumentError
from exactph.files.documents import DOUBLE_DIGITS
from exactph.limits import DIGITS, Limit

_EXACT_STEPS = 40  # up to here a discrete law's values may be short fractions
_ROUNDED_DIGITS = Limit(DIGITS.most - 1_000, "digits for a function's value")


class _Cell(NamedTuple):
    text: str
    json: object


def _labels(given: list[str], values: list[Expr]) -> list[str]:
    """Keep the arguments as they were typed; beside a fraction, a decimal becomes one too."""
    has_fraction = any("/" in text for text in given)
    return [
        full_text(value) if has_fraction and value.is_Rational else text
        for text, value in zip(given, values, strict=True)
    ]


class Evaluations:
    """Collects lines and JSON keys, so that nothing is printed if a later point is refused."""

    def __init__(self, digits: int | None, exact: bool) -> None:
        self.lines: list[str] = []
        self.document: dict[str, object] = {}
        self._digits, self._exact = digits, exact
        self._show = number_style(digits, exact)

    def add_points(self, model: ME | MG, given: list[str]) -> None:
        names = ["pmf" if model.discrete else "pdf", "cdf", "sf", "hazard"]
        rows, points = [], [point(text, "--at") for text in given]
        for text, x in zip(_labels(given, points), points, strict=True):
            short = model._pair.is_rational and x <= (_EXACT_STEPS if model.discrete else 0)
            exactly = self._exact or short or x.is_infinite or bool(model._pair.symbols)
            cells = [self._value(getattr(model, name), x, exactly) for name in names[:3]]
            try:
                cells.append(self._value(model.hazard, x, exactly))
            except ArgumentError:  # a ratio whose divisor is 0
                cells.append(_Cell("undefined", None))
            rows.append(
                [_Cell(text, str(float(x)) if x.is_infinite else json_value(x, None)), *cells]
            )
        self._add_table("at", "Values:", ["x", *names], rows)

    def add_quantiles(self, model: ME | MG, given: list[str]) -> None:
        levels = [intake.exact(text, "--quantile") for text in given]
        for text, q in zip(given, levels, strict=True):
            if not 0 <= q <= 1:
                raise ArgumentError(f"--quantile must be between 0 and 1, not {text[:40]}")
        rows = [
            [_Cell(text, json_value(q, None)), self._quantile(model, q)]
            for text, q in zip(_labels(given, levels), levels, strict=True)
        ]
        self._add_table("quantiles", "Quantiles:", ["q", "x"], rows)

    def add_transform(self, model: ME | MG) -> None:
        kind, name = ("pgf", "z") if model.discrete else ("laplace", "s")
        while name in map(str, model._pair.symbols):
            name += "_"
        formula = getattr(model, kind)(sympy.Symbol(name))
        left = f"E[{name}^X]" if model.discrete else f"E[exp(-{name} X)]"
        self.lines += ["Transform:", f"  {left} = {formula_text(formula, self._show)}"]
        text = formula_text(formula, number_style(self._digits, self._exact or not self._digits))
        self.document["transform"] = {"kind": kind, "variable": name, "text": text}

    def _add_table(self, key: str, title: str, names: list[str], rows: list[list[_Cell]]) -> None:
        self.lines += [title, *table(names, [[cell.text for cell in row] for row in rows])]
        self.document[key] = [
            {name: cell.json for name, cell in zip(names, row, strict=True)} for row in rows
        ]

    def _quantile(self, model: ME | MG, q: Expr) -> _Cell:
        return self._value(model.ppf, q, self._exact or model.discrete or bool(model._pair.symbols))

    def _value(self, function: Callable[..., Any], x: Expr, exactly: bool) -> _Cell:
        if exactly:
            value = function(x, exact=True)
            members = value.atoms(ExactReal)
            if value.free_symbols or not any(isinstance(m.vector, Quantile) for m in members):
                return self._exact_cell(value)
        if self._digits:
            _ROUNDED_DIGITS.check(self._digits, "--digits")
        certified = cache(lambda digits: function(x, digits=digits))
        least = (self._digits or DOUBLE_DIGITS) + 30
        if not certified(least) or not mpmath.isfinite(certified(least)):
            return self._exact_cell(
                sympy.S(float(certified(least))) if certified(least) else sympy.S.Zero
            )

        def ball(bits: int) -> arb:
            # Rounding a rounded number again can go wrong, so its error is carried along.
            return certified(max(least, math.ceil(bits * math.log10(2)) + 3)).ball

        decimal = str(round_ball(ball, self._digits or DOUBLE_DIGITS))
        text = round_ball(ball, self._digits or DEFAULT_DIGITS)
        return _Cell(f"{'~' * self._exact}{text}", {"decimal": decimal, "text": f"~{decimal}"})

    def _exact_cell(self, value: Expr) -> _Cell:
        if value.is_infinite:
            name = "-inf" if value.is_extended_negative else "inf"
            return _Cell(name, name)
        return _Cell(self._show(value), json_value(value, self._digits))
