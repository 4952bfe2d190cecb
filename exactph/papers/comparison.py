"""What a paper prints, and the rules by which a computed value is held against it."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Literal, TypeAlias

import sympy
from sympy import Expr, Rational

from exactph.arithmetic.numbers.signs import compare, equal, sign

ComputedValue: TypeAlias = Expr | sympy.Interval | str


class Agreement(StrEnum):
    AGREES = "agrees"
    ERRATUM = "known erratum"
    EXPLAINED = "explained difference"
    DIFFERS = "differs"
    NOT_PRINTED = "not printed"


@dataclass(frozen=True)
class Rule:
    """A paper's convention for its figures. A margin is absolute unless it is `relative`."""

    kind: Literal["exact", "rounded", "cut off", "within", "at most", "at least"]
    margin: str = "0"
    relative: bool = False

    def __str__(self) -> str:
        margin = f"{self.margin}{' of the printed value' if self.relative else ''}"
        if self.kind == "within":
            return f"within {margin}"
        return self.kind if self.margin == "0" else f"{self.kind}, margin {margin}"

    def holds(self, text: str, values: tuple[ComputedValue, ...]) -> bool:
        """Decide, entry by entry, whether values are what the comma-separated text stands for."""
        figures = text.split(", ")
        return len(figures) == len(values) and all(map(self._holds, figures, values))

    def _holds(self, figure: str, value: ComputedValue) -> bool:
        if isinstance(value, str):
            return figure == value
        if isinstance(value, sympy.Interval):
            return self._holds(figure, value.inf) and self._holds(figure, value.sup)
        printed = sympy.sympify(figure, rational=True)
        if self.kind == "exact":
            return equal(value, printed)
        if self.kind == "rounded":
            return compare(abs(value - printed), last_place(figure) / 2) <= 0
        if self.kind == "cut off":
            lost = (value - printed) * (sign(printed) or sign(value))
            return sign(lost) >= 0 and compare(lost, last_place(figure)) < 0
        margin = Rational(self.margin) * (abs(printed) if self.relative else 1)
        return (self.kind == "at least" or compare(value, printed + margin) <= 0) and (
            self.kind == "at most" or compare(value, printed - margin) >= 0
        )


EXACT, ROUNDED, CUT_OFF = Rule("exact"), Rule("rounded"), Rule("cut off")


def last_place(figure: str) -> Expr:
    """Return one unit in the last printed place of a decimal.

    >>> last_place("9.975e-1")
    1/10000
    """
    return Rational(10) ** Decimal(figure).as_tuple().exponent


@dataclass(frozen=True)
class Departure:
    """Why printed texts are not reproduced, and for each of them what must come out instead.

    It is the paper's erratum, or with `Agreement.EXPLAINED` a difference of method or our miss.
    """

    reason: str
    instead: Mapping[str, str]
    status: Agreement = Agreement.ERRATUM
    rule: Rule | None = None


@dataclass(frozen=True)
class PrintedValue:
    """Numbers, formulas or words as a paper has them, separated by commas."""

    text: str
    rule: Rule = EXACT
    departure: Departure | None = None

    def judge(self, values: tuple[ComputedValue, ...]) -> Agreement:
        if self.rule.holds(self.text, values):
            return Agreement.AGREES
        known = self.departure
        if known is None or self.text not in known.instead:
            return Agreement.DIFFERS
        as_recorded = (known.rule or self.rule).holds(known.instead[self.text], values)
        return known.status if as_recorded else Agreement.DIFFERS
