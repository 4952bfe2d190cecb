"""The documented limits, and the checks that refuse past them before anything is allocated."""

import operator
from dataclasses import dataclass

from exactph.errors import ArgumentError, LimitError


def whole_number(value: object, name: str, least: int = 1) -> int:
    """Return `value` as an `int` of at least `least`, or say what is wrong with it."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise ArgumentError(f"{name} must be a whole number, not {_brief(value)}")
    if hasattr(value, "mask") and value.mask.any():
        raise ArgumentError(f"{name} is missing: it is masked")
    try:
        number = operator.index(value)
    except TypeError:
        raise ArgumentError(f"{name} must be a whole number, not {_brief(value)}") from None
    if number < least:
        raise ArgumentError(f"{name} must be at least {least}, not {_brief(number)}")
    return number


def _brief(value: object) -> str:
    if isinstance(value, int) and abs(value) >= 10**30:
        return "a number of over 30 digits"
    return repr(value)[:40] if isinstance(value, int | float | str) else type(value).__name__


@dataclass(frozen=True)
class Limit:
    """The most there may be of something."""

    most: int
    unit: str

    def check(self, value: object, name: str, least: int = 1) -> int:
        """Return `value` as an `int` between `least` and this limit."""
        number = whole_number(value, name, least)
        if number > self.most:
            raise LimitError(
                f"{name} is {_brief(number)}, past the limit of {self.most:,} {self.unit}"
            )
        return number


def check_entries(count: int) -> None:
    """Refuse a result with more non-zero entries than the largest dense matrix has."""
    Limit(DENSE_PHASES.most**2, "non-zero entries").check(count, "the size of the result", least=0)


MOMENTS = Limit(1_023, "moments")
DIGITS = Limit(100_000, "digits")
NUMBER_DIGITS = Limit(1_000_000, "digits in one number")
NESTING = Limit(400, "levels in a formula")
FORMULA_TERMS = Limit(100_000, "terms in a formula that is written out")
DRAWS = Limit(10**9, "draws")
PHASES = Limit(10_000, "phases")
DENSE_PHASES = Limit(2_000, "phases for dense exact algebra")
