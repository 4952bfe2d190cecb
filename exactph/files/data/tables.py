"""The layout of a data file, decided from its first records and then held to for the rest."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from exactph.arithmetic.parsing import quoted
from exactph.errors import FileError, LimitError
from exactph.files.data.delimiters import NONE, choose_delimiter, iterate_cells, split
from exactph.files.data.headers import (
    Row,
    count_heading_rows,
    find_heading,
    headings_of,
    is_unit,
    pass_over,
)
from exactph.files.data.notation import COMMA, Notation, is_failed_value, is_number
from exactph.files.data.records import LONGEST_RECORD, Record, Records
from exactph.files.data.reporting import Reporter
from exactph.files.data.rows import Cell, assigned_cells, is_list, list_cells, row_cells

HEAD_RECORDS = 200
_HEAD_CHARACTERS = 2 * LONGEST_RECORD
_MOST_COLUMNS = 16_384
_DECLARED_DELIMITER = re.compile(r'"?sep=([,;|\t])"?')
_TERM_NAME = re.compile(r"\d|mean|moment|first|second|third|E[\[(]", re.I)
_SUMMARY = re.compile(r"(?:grand |sub)?totals?:?|(?:sum|summe|mean|average|median|count):?", re.I)


@dataclass(frozen=True)
class _Layout:
    delimiter: str
    width: int
    column: int
    first_line: int


def value_cells(
    records: Records, column: int | str | None, notation: Notation, reporter: Reporter
) -> Iterator[Cell]:
    """The cells that hold a file's values, in order."""
    rest = iter(records)
    head = _read_head(rest)
    if not head:
        raise FileError(f"{reporter.name} is empty: it has no values")
    if column in (None, 1) and is_list(head[0][1]):
        return list_cells(head, rest, notation.mark, reporter)

    if len(head) == 1 and column is None and (assigned := assigned_cells(*head[0])):
        return iter(assigned)

    if len(head) > 1 and (declared := _DECLARED_DELIMITER.fullmatch(head[0][1])):
        reporter.remark(f"took the delimiter from line {head[0][0]}: {quoted(head[0][1])}")
        delimiter, head = declared[1], head[1:]
    else:
        delimiter = choose_delimiter(head, notation.mark, column, reporter)
    rows = _split_head(head, delimiter)
    width = _table_width(rows, head, reporter)
    start = count_heading_rows(rows)
    above, data = rows[:start], rows[start:]
    body = chain((record for record in head if record[0] >= data[0].line), rest)

    names = above[-1].cells if above and _is_header(above[-1], data[0]) else []
    if column is None and _is_one_row(data, names):
        pass_over(above, None, width, reporter)
        return row_cells(body, delimiter, names, reporter)

    if isinstance(column, str):
        comment = Row(0, records.opening_comment, split(records.opening_comment, delimiter))
        index = _named_column(column, above or [comment], delimiter, width, data[0], reporter)
    elif column is None:
        index = _only_numeric_column(data, names, width, reporter)
    elif (index := column - 1) >= width:
        raise reporter.error(data[0].line, f"--column {column} is past the last column, {width}")
    pass_over(above, index, width, reporter)
    if not above:
        _refuse_numeric_header(data, index, reporter)
    if column is None and width > 1:
        reporter.remark(f"read column {index + 1} of {width}, the only one with numbers")
    layout = _Layout(delimiter, width, index, data[0].line)
    return _column_cells(body, layout, notation, reporter)


def _read_head(records: Iterator[Record]) -> list[Record]:
    head, size = [], 0
    for record in islice(records, HEAD_RECORDS):
        head.append(record)
        size += len(record[1])
        if size >= _HEAD_CHARACTERS:
            break
    return head


def _split_head(head: Sequence[Record], delimiter: str) -> list[Row]:
    """The rows that have something in them, each by its first record."""
    rows: list[Row] = []
    for line, text in head:
        cells = list(islice(iterate_cells(text, delimiter), _MOST_COLUMNS))
        if (any(cells) or len(cells) == 1) and not (rows and rows[-1].line == line):
            rows.append(Row(line, text, cells))
    return rows


def _table_width(rows: Sequence[Row], head: Sequence[Record], reporter: Reporter) -> int:
    """The usual number of cells in a row of data, without columns at the end that are empty."""
    widths = Counter(len(row.cells) for row in rows if row.has_number)
    if not widths:
        line, text = next(((row.line, row.text) for row in rows if _looks_like_data(row)), head[0])
        where = "in the file" if len(head) < HEAD_RECORDS else "near the top (see --skip)"
        raise reporter.error(
            line, f"{quoted(text)} is not a finite number, and there are no values {where}"
        )
    [(width, _)] = widths.most_common(1)
    full = [row.cells for row in rows if len(row.cells) == width]
    while not any(cells[width - 1] for cells in full):
        width -= 1
    return width


def _looks_like_data(row: Row) -> bool:
    return any(map(is_failed_value, row.cells))


def _is_header(row: Row, first: Row) -> bool:
    """Whether a row names the cells below it. A title padded with empty cells does not."""
    return len(row.cells) >= len(first.cells) and (len(row.cells) == 1 or any(row.cells[1:]))


def _is_one_row(data: Sequence[Row], names: Sequence[str]) -> bool:
    """Whether the values stand side by side, and are not a table of one record."""
    first, *below = data
    numeric = [index for index, cell in enumerate(first.cells) if is_number(cell)]
    if any(row.has_number for row in below) or (below and len(numeric) == 1):
        return False
    if not names:
        return len(first.cells) > 1
    is_sequence = [bool(_TERM_NAME.search(name)) for name in names]
    return sum(is_sequence) > 1 and all(is_sequence[index] for index in numeric)


def _named_column(
    name: str, above: Sequence[Row], delimiter: str, width: int, first: Row, reporter: Reporter
) -> int:
    for position, row in reversed(list(enumerate(above))):
        headings = headings_of(row, delimiter, width)
        if not (found := find_heading(name, headings)):
            continue
        line = row.line or first.line
        if len(found) > 1:
            raise reporter.error(
                line, f"several columns are named {quoted(name)}; give --column a number"
            )
        if len(headings) < width or any(headings[width:]):
            raise reporter.error(
                line,
                f"the header has {len(headings)} names for {width} columns; give --column a number",
            )
        for below in above[position + 1 :]:
            if not is_unit(cell := "".join(below.cells[found[0] : found[0] + 1])):
                raise reporter.error(
                    below.line,
                    f"the value {quoted(cell)} is not a finite number; correct it, or give "
                    f"--skip {below.line} --column {found[0] + 1} if this line is a header",
                )
        return found[0]
    header = above[-1]
    if not header.line:
        raise reporter.error(
            first.line, f"there is no header to find {quoted(name)} in; give --column a number"
        )
    hint = "" if header.text.isascii() else ", or the file's --encoding"
    raise reporter.error(
        header.line,
        f"no column is named {quoted(name)}; give --column a number or one of "
        f"{_listed(quoted(cell) for cell in header.cells if cell)}{hint}",
    )


def _only_numeric_column(
    data: Sequence[Row], names: Sequence[str], width: int, reporter: Reporter
) -> int:
    """A column counts if it has any number, so that a typing error cannot rule it out."""
    full = [row for row in data if len(row.cells) >= width]
    numeric = [i for i in range(width) if any(is_number(row.cells[i]) for row in full)]
    if len(numeric) == 1:
        return numeric[0]
    names = [*names, *[""] * width]
    choices = _listed(f"{i + 1} ({quoted(names[i])})" if names[i] else str(i + 1) for i in numeric)
    raise reporter.error(
        data[0].line, f"several columns hold numbers; choose one with --column: {choices}"
    )


def _listed(choices: Iterable[str]) -> str:
    shown = list(islice(choices, 9))
    return ", ".join(shown[:8]) + (", ..." if len(shown) > 8 else "")


def _refuse_numeric_header(data: Sequence[Row], column: int, reporter: Reporter) -> None:
    """A first row such as "id,2024", with a word above a column of numbers, may be a header."""
    first, *below = data
    for index, cell in enumerate(first.cells):
        if index == column or is_number(cell) or is_failed_value(cell) or not below:
            continue
        if all(index < len(row.cells) and is_number(row.cells[index]) for row in below):
            raise reporter.error(
                first.line,
                f"{quoted(first.text)} may be a header or data; give --skip {first.line} "
                f"if it is a header, or correct {quoted(cell)}",
            )


def _column_cells(
    body: Iterable[Record], layout: _Layout, notation: Notation, reporter: Reporter
) -> Iterator[Cell]:
    delimiter, width, column = layout.delimiter, layout.width, layout.column
    beside = 0 if column else width - 1
    label, labelled_line, empty_rows = "", 0, 0
    for line, text in body:
        if len(text) >= LONGEST_RECORD:
            raise LimitError(
                f"{reporter.place(line)}: the line is past the limit of {LONGEST_RECORD:,} "
                "characters for a row of a table"
            )
        if delimiter == NONE and text[-1].isdigit() and text[0] != "\t":
            yield line, text, ""
            continue
        cells = split(text.rstrip(",;") or text if delimiter == NONE else text, delimiter)
        if not text.strip(",;|\t ") or (len(cells) > 1 and not any(cells)):
            empty_rows += 1
            continue
        if len(cells) != width and (len(cells) < width or any(cells[width:])):
            raise _ragged(line, text, len(cells), layout, reporter)
        if notation.mark is None and COMMA in text and (delimiter != COMMA or '"' in text):
            notation.observe(line, cells)
        label, labelled_line = cells[beside] if width > 1 else "", line
        yield line, cells[column], label
    if _SUMMARY.fullmatch(label) and labelled_line > layout.first_line:
        raise reporter.error(
            labelled_line, f"the last row, {quoted(label)}, sums up the others; remove it"
        )
    if empty_rows:
        reporter.remark(f"skipped rows of empty cells: {empty_rows:,}")


def _ragged(line: int, text: str, count: int, layout: _Layout, reporter: Reporter) -> FileError:
    hint = "; if commas mark decimals, give --decimal comma" if layout.delimiter == COMMA else ""
    cells = "1 cell" if count == 1 else f"{count} cells"
    return reporter.error(
        line, f"{quoted(text)} has {cells} where other rows have {layout.width}{hint}"
    )
