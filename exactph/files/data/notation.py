"""Cells as numbers: what looks like one, and whether a point or a comma marks its decimals."""

import re
from collections.abc import Iterable

from flint import fmpq

from exactph.arithmetic.text.parsing import parse_rational, quoted
from exactph.errors import FileError, NumberError
from exactph.files.data.reporting import Reporter
from exactph.files.data.times import is_measure

POINT, COMMA = ".", ","
_OTHER = {POINT: COMMA, COMMA: POINT}
_NAMES = {POINT: "point", COMMA: "comma"}


def _number_pattern(mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:(?:[{_OTHER[mark]}'\u2019][0-9]{{3}})++|(?: [0-9]{{3}})++)"
    whole = rf"(?:{grouped}|[0-9]++)"
    # A comma needs digits on both sides, or it would be a separator as well.
    digits = rf"{whole}(?:,[0-9]++)?" if mark == COMMA else rf"(?:{whole}(?:\.[0-9]*+)?|\.[0-9]++)"
    decimal = rf"[+-]?{digits}(?:`[0-9.]*+)?(?:(?:[eEdD]|\*\^)[+-]?[0-9]++)?"
    return re.compile(rf"{decimal}(?: */ *{decimal})?")


_NUMBER = {mark: _number_pattern(mark) for mark in (POINT, COMMA)}
_TO_PLAIN = {
    POINT: str.maketrans("dD", "ee", ",'\u2019 "),
    COMMA: str.maketrans(",dD", ".ee", ".'\u2019 "),
}
_MISSING = re.compile(
    r"|n/?a|nat|n\.a\.|null|none|nil|missing|<na>|[-?.\u2013\u2014]+|#.*[!?]|#n/?[av]", re.I
)
_NOT_FINITE = re.compile(r"[+-]?(?:s?nan|inf|infinity|\u221e)", re.I)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}")
_WORD = re.compile(r"[^\W\d_]{2,}")
_DAMAGED_NUMBER = re.compile(
    r"\W*+\d.*|[OolI\d.,]*\d[OolI\d.,]*|(?i:about|approx|ca|circa)\W*\d.*|\D*+\d++[.,]\d++", re.S
)
_SPACE_GROUP = re.compile(r"[0-9] [0-9]{3}")
_SHORT = 100
_POWERS_OF_TEN = {k: fmpq(10) ** k for k in range(-2 * _SHORT, _SHORT)}
_SCIENTIFIC = re.compile(r"([0-9]{1,40})\.([0-9]{1,40})[eE]([+-]?[0-9]{1,2})")


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return bool(_NUMBER[POINT].fullmatch(cell) or _NUMBER[COMMA].fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a time or a number with its unit."""
    return is_number(cell) or is_measure(cell)


def has_space_groups(cell: str) -> bool:
    """Whether the cell is a value only if spaces separate its thousands."""
    return _SPACE_GROUP.search(cell) is not None and is_value(cell)


def is_written_with(mark: str, cell: str) -> bool:
    """Whether the cell is a number if `mark` is the decimal mark."""
    return _NUMBER[mark].fullmatch(cell) is not None


def is_failed_value(cell: str) -> bool:
    """Whether text stands for a value, mistyped or missing, and so cannot be a heading.

    >>> [is_failed_value(cell) for cell in ("1O", "1.2.3", "NaN", "n/a", "m1", "Run 3")]
    [True, True, True, True, False, False]
    """
    if _MISSING.fullmatch(cell) or _NOT_FINITE.fullmatch(cell):
        return True
    if _DATE.match(cell):
        return ":" in cell and not (is_measure(cell) or _WORD.search(cell))
    if len(_WORD.findall(cell)) > 1:
        return False
    return _DAMAGED_NUMBER.fullmatch(cell[:_SHORT]) is not None


def _only_mark(cell: str) -> str | None:
    """The decimal mark that a cell proves: none for 12, 1,234 and text."""
    with_point, with_comma = is_written_with(POINT, cell), is_written_with(COMMA, cell)
    return None if with_point == with_comma else POINT if with_point else COMMA


class Notation:
    """Reads the values of one file, and holds them all to one decimal mark.

    Until a value proves the mark, 1.234 is taken to have a decimal point; a decimal comma that
    turns up later is then an error. 1,234 is never guessed.
    """

    def __init__(self, mark: str | None, reporter: Reporter) -> None:
        self.mark = mark
        # False where a space may as well separate two values.
        self.spaces_may_group = True
        self._has_grouped = False
        self._reporter = reporter
        self._groups_thousands = mark is not None
        self._proof: tuple[int, str] | None = None
        self._assumed_point: tuple[int, str] | None = None
        self._comma_nearby: tuple[int, str] | None = None

    def preview(self, line: int, cell: str) -> None:
        """Learn from a value before it is read, for the sake of those above it."""
        if (mark := _only_mark(cell)) and self.mark in (None, mark):
            self._learn(mark, line, cell)

    def observe(self, line: int, row: Iterable[str]) -> None:
        """Look for a decimal comma in any column of a row."""
        if self._comma_nearby is None:
            for cell in row:
                if COMMA in cell and _only_mark(cell) == COMMA:
                    self._comma_nearby = line, cell
                    if self._assumed_point:
                        raise self._ambiguous(*self._assumed_point)
                    return

    def plain_pattern(self, delimiter: str) -> str:
        """A pattern of the short decimals that `read` would now take, and learn nothing from."""
        if self.mark is None and self._assumed_point:
            return r"(?:[1-9][0-9]{0,2}\.[0-9]{3}|[0-9]{1,25}+)"
        has_decimals = self.mark not in (None, delimiter)
        decimals = f"(?:[{self.mark}][0-9]{{1,25}}+)?+" if has_decimals else ""
        return f"[0-9]{{1,25}}+{decimals}(?:[eE][-+]?+0?[0-9]{{1,2}})?+"

    def read(self, line: int, cell: str) -> fmpq:
        """The exact value of a cell. The two commonest forms bypass the general parser."""
        whole, _, decimals = cell.partition(self.mark) if self.mark else (cell, "", "")
        digits = whole + decimals
        if whole and digits.isdigit() and len(digits) < _SHORT and digits.isascii():
            return _POWERS_OF_TEN[-len(decimals)] * int(digits)
        if self.mark == POINT and (scientific := _SCIENTIFIC.fullmatch(cell)):
            whole, decimals, exponent = scientific.groups()
            return _POWERS_OF_TEN[int(exponent) - len(decimals)] * int(whole + decimals)
        return parse_rational(self._plain(line, cell), f"{self._reporter.place(line)}: the value")

    def _plain(self, line: int, cell: str) -> str:
        """The cell with a decimal point and no separators between thousands."""
        if " " in cell and has_space_groups(cell):
            self._accept_space_groups(line, cell)
        if self.mark and _OTHER[self.mark] not in cell and is_written_with(self.mark, cell):
            return cell.translate(_TO_PLAIN[self.mark])
        if not is_number(cell):
            if _MISSING.fullmatch(cell):
                shown = f" ({quoted(cell)})" if cell else ""
                raise NumberError(
                    f"{self._reporter.place(line)}: the value is missing{shown}; "
                    "fill it in or remove it"
                )
            return cell
        if mark := _only_mark(cell):
            if self.mark not in (None, mark):
                raise self._conflict(line, cell)
            self._learn(mark, line, cell)
        elif POINT in cell or COMMA in cell:
            mark = self._decide(line, cell)
        return cell.translate(_TO_PLAIN[mark or POINT])

    def _accept_space_groups(self, line: int, cell: str) -> None:
        if not self.spaces_may_group:
            raise self._reporter.error(
                line,
                f"{quoted(cell)} may be one number or several; if spaces group its digits, "
                "give --decimal point or --decimal comma",
            )
        if not self._has_grouped:
            self._has_grouped = True
            self._reporter.remark(f"read spaces as grouping digits on line {line}: {quoted(cell)}")

    def _learn(self, mark: str, line: int, cell: str) -> None:
        if self.mark is None:
            if mark == COMMA and self._assumed_point:
                self._comma_nearby = line, cell
                raise self._ambiguous(*self._assumed_point)
            self.mark, self._proof = mark, (line, cell)
            if mark == COMMA:
                self._reporter.remark(
                    f"read commas as decimal marks, as on line {line}: {quoted(cell)}"
                )
        self._groups_thousands |= _OTHER[mark] in cell

    def _decide(self, line: int, cell: str) -> str:
        """The decimal mark for a cell such as 1.234 or 1,234."""
        if self.mark and self._groups_thousands:
            return self.mark
        if self.mark is None and COMMA in cell and self._comma_nearby:
            self._learn(COMMA, *self._comma_nearby)
            return COMMA
        if self.mark is None and COMMA not in cell and not self._comma_nearby:
            self._assumed_point = self._assumed_point or (line, cell)
            return POINT
        raise self._ambiguous(line, cell)

    def _ambiguous(self, line: int, cell: str) -> FileError:
        doubt = self._proof or self._comma_nearby
        reason = f", as line {doubt[0]} has {quoted(doubt[1])}" if doubt else ""
        return self._reporter.error(
            line,
            f"{quoted(cell)} may have decimals or thousands{reason}; "
            "give --decimal point or --decimal comma",
        )

    def _conflict(self, line: int, cell: str) -> FileError:
        assert self.mark is not None
        name = _NAMES[self.mark]
        if self._proof is None:
            return self._reporter.error(line, f"{quoted(cell)} does not fit --decimal {name}")
        return self._reporter.error(
            line,
            f"{quoted(cell)} does not fit the decimal {name} of {quoted(self._proof[1])} on line "
            f"{self._proof[0]}; write every value with the same decimal mark, one to a row",
        )
