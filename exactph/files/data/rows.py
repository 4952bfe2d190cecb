"""Values written side by side: one row of any length, or a pasted list such as [1, 2, 6]."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, repeat
from operator import itemgetter

from exactph.arithmetic.text.parsing import quoted
from exactph.errors import LimitError
from exactph.files.data.delimiters import COMMA_SPACE, LABEL, SPACE, split
from exactph.files.data.notation import COMMA, is_failed_value, is_value
from exactph.files.data.records import LONGEST_RECORD, Record, plain_text
from exactph.files.data.reporting import Reporter
from exactph.limits import NUMBER_DIGITS

# The line of a value, its text, and the label beside or above it, if any.
Cell = tuple[int, str, str]

_LIST_OPENING = re.compile(
    r"(?:\w+ *(?:=|<-) *)?(?:(?:np\.|numpy\.)?array\(\[|c\(|[\[({])(?=\s*(?:$|[\"']?[-+.\d]))"
)
_LIST_CLOSING = re.compile(r"[\])}]\)?;?\s*$")
_ASSIGNMENT = re.compile(r"\b([^\W\d]\w*+) *=")
_CHUNK = 1 << 15


def is_list(text: str) -> bool:
    """Whether a record opens a pasted list. A numbered line such as "[1] 0.5" does not."""
    return bool(_LIST_OPENING.match(text)) and not re.search(r"[\])}],?\s+[-+.\d]", text)


def list_cells(
    head: Sequence[Record], rest: Iterable[Record], mark: str | None, reporter: Reporter
) -> Iterator[Cell]:
    """The entries of a list in brackets, which may run over several lines."""
    first_line, text = head[0]
    head = [(first_line, _LIST_OPENING.sub("", text, count=1)), *head[1:]]
    commas = COMMA_SPACE if mark == COMMA else COMMA
    found = (d for d in (";", commas) if any(d in text.rstrip(";") for _, text in head))
    delimiter = next(found, SPACE)
    is_closed = False
    for line, pieces in groupby(chain(head, rest), itemgetter(0)):
        for cell in _line_cells(line, map(itemgetter(1), pieces), delimiter, reporter):
            if is_closed:
                raise reporter.error(line, f"{quoted(cell)} follows the end of the list")
            if cell[-1:] in "])};" and (closing := _LIST_CLOSING.search(cell)):
                cell, is_closed = cell[: closing.start()].rstrip(), True
            if cell or not is_closed:
                yield line, cell.strip("\"'"), ""
    if not is_closed:
        raise reporter.error(first_line, "the bracket that opens the list is never closed")


def assigned_cells(line: int, text: str) -> list[Cell]:
    """The values of a line such as "m1 = 1, m2 = 2", or none if it is another kind of line."""
    before, *parts = _ASSIGNMENT.split(text)
    if before or len(parts) < 4:
        return []
    pairs = zip(parts[::2], parts[1::2], strict=True)
    return [(line, value.strip(" \t,;"), label) for label, value in pairs]


def row_cells(
    records: Iterable[Record], delimiter: str, headings: Sequence[str], reporter: Reporter
) -> Iterator[Cell]:
    """The values of a file's only row, after any labels at its start."""
    lines = groupby(records, itemgetter(0))
    line, pieces = next(lines)
    labels = chain(headings, repeat(""))
    has_begun = False
    for cell in _line_cells(line, map(itemgetter(1), pieces), delimiter, reporter):
        label = next(labels)
        is_row_name = bool(headings) and not label and not has_begun
        if has_begun or (not is_row_name and (is_value(cell) or is_failed_value(cell))):
            has_begun = True
            yield line, cell, label
        elif cell:
            reporter.remark(f"skipped the label on line {line}: {quoted(cell)}")
    if label := next(labels):
        raise reporter.error(line, f"the value under {quoted(label)} is missing")
    for later, pieces in lines:
        text = next(pieces)[1]
        if not any(split(text, delimiter)):
            reporter.remark(f"skipped the row of empty cells on line {later}")
        else:
            raise reporter.error(
                later,
                f"{quoted(text)} follows the row of values on line {line}; "
                "write one row or one column",
            )


def _line_cells(
    line: int, pieces: Iterable[str], delimiter: str, reporter: Reporter
) -> Iterator[str]:
    """The cells of one line, without the empty ones at its end."""
    empty = 0
    for chunk in _chunks(line, pieces, delimiter, reporter):
        for cell in split(chunk if chunk.isascii() else plain_text(chunk), delimiter):
            if not cell:
                empty += 1
                continue
            if empty:
                yield from repeat("", empty)
                empty = 0
            yield cell


def _chunks(line: int, pieces: Iterable[str], delimiter: str, reporter: Reporter) -> Iterator[str]:
    """Cut a line at delimiters into parts that are small enough to split at once."""
    pending = ""
    for piece in pieces:
        for start in range(0, len(piece), _CHUNK):
            pending += piece[start : start + _CHUNK]
            cut = pending.rfind(delimiter) if len(pending) >= _CHUNK else -1
            if cut >= 0 and pending.count('"', 0, cut) % 2:
                cut = pending.rfind(delimiter, 0, pending.rfind('"', 0, cut))
            if cut >= 0 and delimiter != LABEL:
                yield pending[:cut]
                pending = pending[cut + len(delimiter) :]
            elif len(pending) > LONGEST_RECORD:
                raise LimitError(
                    f"{reporter.place(line)}: the value is past the limit of "
                    f"{NUMBER_DIGITS.most:,} {NUMBER_DIGITS.unit}"
                )
    yield pending
