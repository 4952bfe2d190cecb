"""The layout of a data file, decided from its first records and then held to for the rest."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from exactph.arithmetic.text.parsing import quoted
from exactph.errors import FileError, LimitError
from exactph.files.data.choice import choose_column, joined_dates, measure_spans
from exactph.files.data.delimiters import NONE, choose_delimiter, iterate_cells, split
from exactph.files.data.headers import (
    Row,
    count_heading_rows,
    find_heading,
    has_row_names,
    headings_of,
    is_unit,
    listed,
    pass_over,
)
from exactph.files.data.notation import COMMA, POINT, Notation, is_failed_value, is_number, is_value
from exactph.files.data.records import LONGEST_RECORD, Record, Records
from exactph.files.data.reporting import Reporter
from exactph.files.data.rows import Cell, assigned_cells, is_list, list_cells, row_cells
from exactph.files.data.times import CLOCK, STAMP, is_measure, is_stamp

HEAD_RECORDS = 200
_HEAD_CHARACTERS = 2 * LONGEST_RECORD
_MOST_COLUMNS = 16_384
_DECLARED_DELIMITER = re.compile(r'"?sep=([,;|\t])"?')
_TERM_NAME = re.compile(r"\d|mean|moment|first|second|third|E[\[(]", re.I)
_SUMMARY = re.compile(r"(?:grand |sub)?totals?:?|(?:sum|summe|mean|average|median|count):?", re.I)


@dataclass(frozen=True)
class Layout:
    delimiter: str
    width: int
    columns: range
    first_line: int


def value_cells(
    records: Records,
    column: int | str | None,
    cumulative: bool,
    notation: Notation,
    reporter: Reporter,
) -> tuple[Iterator[Cell], Layout | None]:
    """The cells that hold a file's values, in order, and their layout if they are a column."""
    rest = iter(records)
    head = _read_head(rest)
    if not head:
        raise FileError(f"{reporter.name} is empty: it has no values")
    if column in (None, 1) and is_list(head[0][1]) and not STAMP.match(head[0][1]):
        notation.spaces_may_group = False
        return list_cells(head, rest, notation.mark, reporter), None

    if len(head) == 1 and column is None and (assigned := assigned_cells(*head[0])):
        return iter(assigned), None

    if cumulative and column in (None, 1) and _is_log(head):
        reporter.remark("read the time stamp at the start of each line")
        return ((line, _log_stamp(text) or text, "") for line, text in chain(head, rest)), None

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

    spans = measure_spans(data, width, delimiter)
    names = _names(above[-1], data, spans) if above else []
    if cumulative:
        spans = joined_dates(spans, data[0], names)
    if delimiter == NONE:
        notation.spaces_may_group = bool(notation.mark or above) or any(
            COMMA in r.text for r in data
        )
    if column is None and len(spans) == width and _is_one_row(data, names):
        pass_over(above, None, width, reporter)
        return row_cells(body, delimiter, names, reporter), None

    if isinstance(column, str):
        comment = Row(0, records.opening_comment, split(records.opening_comment, delimiter))
        headers = [*above[:-1], above[-1]._replace(cells=names)] if names else above
        index = _named_column(column, headers or [comment], delimiter, width, data[0], reporter)
    elif column is None:
        index = choose_column(data, names, spans, delimiter, cumulative, reporter)
    elif (index := column - 1) >= width:
        raise reporter.error(data[0].line, f"--column {column} is past the last column, {width}")
    pass_over(above, index, width, reporter)
    if not above:
        _refuse_numeric_header(data, index, reporter)
        if not cumulative:
            _remark_on_numbered_header(data, index, reporter)
    layout = Layout(delimiter, width, next(span for span in spans if index in span), data[0].line)
    return _column_cells(body, layout, notation, reporter), layout


def _is_log(head: Sequence[Record]) -> bool:
    """Whether each line is a time stamp and a message, which is more than a number."""
    stamped = [text[len(stamp) :].strip() for _, text in head if (stamp := _log_stamp(text))]
    return len(stamped) == len(head) and not all(map(is_value, stamped))


def _log_stamp(text: str) -> str:
    """The time stamp that opens a line of a log, whatever words follow it."""
    found = STAMP.match(text) or CLOCK.match(text)
    is_whole = (
        found and found["hour"] and re.match(r":? +(?!\s|[+-]\d)|:[A-Z]", text[found.end() :])
    )
    return found[0] if found and is_whole else ""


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
    # A date or a time makes a row data only if most rows have one there. Titles have them too.
    places = [_measure_places(row) for row in rows]
    counts = Counter(chain.from_iterable(places))
    total = sum(bool(found) or row.has_number for row, found in zip(rows, places, strict=True))
    return [
        row._replace(has_value=row.has_number or any(2 * counts[place] > total for place in found))
        for row, found in zip(rows, places, strict=True)
    ]


def _measure_places(row: Row) -> set[tuple[int, bool, bool]]:
    return {
        (index, is_stamp(cell), len(row.cells) > 1)
        for index, cell in enumerate(row.cells)
        if is_measure(cell)
    }


def _table_width(rows: Sequence[Row], head: Sequence[Record], reporter: Reporter) -> int:
    """The usual number of cells in a row of data, without columns at the end that are empty."""
    widths = Counter(len(row.cells) for row in rows if row.has_value)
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


def _names(header: Row, data: Sequence[Row], spans: Sequence[range]) -> list[str]:
    """A name for each cell, if the row is a header. A title padded with empty cells is none."""
    names, count = header.cells, len(data[0].cells)
    if len(names) >= count:
        return names if len(names) == 1 or any(names[1:]) else []
    if len(names) == len(spans) - 1 and has_row_names(header, data):
        names = ["", *names]
    if len(names) != len(spans):
        return []
    return [
        name if index == span.start else ""
        for name, span in zip(names, spans, strict=True)
        for index in span
    ]


def _is_one_row(data: Sequence[Row], names: Sequence[str]) -> bool:
    """Whether the values stand side by side, and are not a table of one record."""
    first, *below = data
    numeric = [index for index, cell in enumerate(first.cells) if is_value(cell)]
    if any(row.has_value for row in below) or (below and len(numeric) == 1):
        return False
    if not names:
        return len(first.cells) > 1 and len({is_measure(first.cells[i]) for i in numeric}) == 1
    is_sequence = [bool(_TERM_NAME.search(name)) for name in names]
    return sum(is_sequence) > 1 and all(
        is_sequence[index] for index in numeric if any(names[: index + 1])
    )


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
        f"{listed(quoted(cell) for cell in header.cells if cell)}{hint}",
    )


def _refuse_numeric_header(data: Sequence[Row], column: int, reporter: Reporter) -> None:
    """A first row such as "id,2024", with a word above a column of numbers, may be a header."""
    first, *below = data
    for index, cell in enumerate(first.cells):
        if index == column or is_value(cell) or is_failed_value(cell) or not below:
            continue
        if all(index < len(row.cells) and is_number(row.cells[index]) for row in below):
            raise reporter.error(
                first.line,
                f"{quoted(first.text)} may be a header or data; give --skip {first.line} "
                f"if it is a header, or correct {quoted(cell)}",
            )


def _remark_on_numbered_header(data: Sequence[Row], column: int, reporter: Reporter) -> None:
    """Without an index, the header that pandas gives to unnamed columns is like any row."""
    first, *below = data
    has_decimals = any(POINT in "".join(row.cells[column : column + 1]) for row in below)
    if below and has_decimals and first.cells == list(map(str, range(len(first.cells)))):
        reporter.remark(
            f"read {quoted(first.text)} on line {first.line} as data; "
            f"give --skip {first.line} if it is a header, as pandas writes one"
        )


def _column_cells(
    body: Iterable[Record], layout: Layout, notation: Notation, reporter: Reporter
) -> Iterator[Cell]:
    delimiter, width, column = layout.delimiter, layout.width, layout.columns.start
    stop, is_joined = layout.columns.stop, len(layout.columns) > 1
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
        yield line, " ".join(cells[column:stop]) if is_joined else cells[column], label
    if _SUMMARY.fullmatch(label) and labelled_line > layout.first_line:
        raise reporter.error(
            labelled_line, f"the last row, {quoted(label)}, sums up the others; remove it"
        )
    if empty_rows:
        reporter.remark(f"skipped rows of empty cells: {empty_rows:,}")


def _ragged(line: int, text: str, count: int, layout: Layout, reporter: Reporter) -> FileError:
    hint = "; if commas mark decimals, give --decimal comma" if layout.delimiter == COMMA else ""
    cells = "1 cell" if count == 1 else f"{count} cells"
    return reporter.error(
        line, f"{quoted(text)} has {cells} where other rows have {layout.width}{hint}"
    )
