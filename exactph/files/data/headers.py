"""Where the titles and headings of a table end and its data begin."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import dropwhile, islice
from typing import NamedTuple

from exactph.arithmetic.text.parsing import quoted
from exactph.files.data.delimiters import SPACE
from exactph.files.data.notation import is_failed_value, is_number, is_value
from exactph.files.data.records import plain_text
from exactph.files.data.reporting import Reporter

_UNIT = re.compile(r"[(\[].*[)\]]|[mnu\xb5\u03bc]?s|secs?|seconds|min|minutes|h|hours|days|bytes|B")


class Row(NamedTuple):
    line: int
    text: str
    cells: list[str]
    # Whether the row counts as data: its table decides if a date or a time is enough.
    has_value: bool = False

    @property
    def has_number(self) -> bool:
        return any(map(is_number, self.cells))


def count_heading_rows(rows: Sequence[Row]) -> int:
    """How many rows lie above the data, of which there must be some.

    These are the rows without a number, and details such as "Rows,40" above a header.
    """
    if _is_numbered_header(rows[0], rows[1:]):
        return 1
    first = next(index for index, row in enumerate(rows) if row.has_value)
    for index in range(first + 1, len(rows)):
        above, row = rows[index - 1], rows[index]
        if above.has_value and (is_value(above.cells[0]) or any(above.cells[2:])):
            break
        is_header = not above.has_value and not any(map(is_failed_value, above.cells[1:]))
        is_unlike_details = is_value(row.cells[0]) or any(row.cells[2:])
        if is_header and row.has_value and is_unlike_details:
            return index
    return first


def _is_numbered_header(row: Row, below: Sequence[Row]) -> bool:
    """pandas heads unnamed columns with ",0,1", above an index that fills the first."""
    names = list(dropwhile(lambda cell: not cell, row.cells))
    is_numbered = len(names) < len(row.cells) and names == list(map(str, range(len(names))))
    is_indexed = bool(below) and all(other.cells[0] and other.has_value for other in below)
    return bool(names) and is_numbered and is_indexed


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether a column goes up by one from each row to the next."""
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return False
    return all(int(cell) == int(cells[0]) + step for step, cell in enumerate(cells))


def has_row_names(header: Row, data: Sequence[Row]) -> bool:
    """Whether a row that is one name short is R's header, and not a title of as many words."""
    first = [row.cells[0] for row in data]
    is_quoted = header.text.startswith('"') and data[0].text.startswith('"')
    is_numbered = all(re.fullmatch(r"[^\W\d]+\d+", name) for name in header.cells)
    is_one_record = first == ["1"] and is_numbered and len(header.cells) > 1
    are_words = all(cell[:1].isalpha() for cell in first)
    return is_quoted or is_one_record or are_words or counts_rows(first)


def listed(choices: Iterable[str]) -> str:
    """The first few choices, for a message."""
    shown = list(islice(choices, 9))
    return ", ".join(shown[:8]) + (", ..." if len(shown) > 8 else "")


def find_heading(name: str, headings: Sequence[str]) -> list[int]:
    """The columns with this name: spelled exactly so or, failing that, in any letter case."""
    if not _key(name):
        return []
    exact = [index for index, heading in enumerate(headings) if heading == name]
    return exact or [i for i, heading in enumerate(headings) if _key(heading) == _key(name)]


def _key(name: str) -> str:
    return unicodedata.normalize("NFKC", plain_text(name)).strip().casefold()


def headings_of(row: Row, delimiter: str, width: int) -> list[str]:
    """The names in a header row. Between aligned columns, a name may have a space in it."""
    if delimiter == SPACE and len(row.cells) > width:
        return re.split(r"\s{2,}|\t", row.text.strip())
    return row.cells


def is_unit(cell: str) -> bool:
    """Whether a cell below the header gives a unit, such as "ms" or "[s]"."""
    return _UNIT.fullmatch(cell) is not None


def pass_over(rows: Sequence[Row], column: int | None, width: int, reporter: Reporter) -> None:
    """Report the rows above the data, and refuse one that may be a mistyped value."""
    for row in rows:
        has_column = column is not None and len(row.cells) >= width > 1
        whole = row.cells[0] if len(row.cells) == 1 else row.text
        cell = row.cells[column or 0] if has_column else whole
        is_index_heading = has_column and column == 0 and len(rows) == 1
        may_be_empty = is_index_heading or row is not rows[-1]
        if not row.has_value and is_failed_value(cell) and (cell or not may_be_empty):
            fault = f"{quoted(cell)} is not a finite number" if cell else "the value is missing"
            raise reporter.error(
                row.line, f"{fault}; correct it, or give --skip {row.line} if this line is a header"
            )
    for row in rows:
        kind = "the header" if row is rows[-1] else "the text"
        reporter.remark(f"skipped {kind} on line {row.line}: {quoted(row.text)}")
