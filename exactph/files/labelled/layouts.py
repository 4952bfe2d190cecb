"""Where the labels of a moment file stand: beside the numbers, above them, or as orders."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from exactph.arithmetic.text.parsing import quoted
from exactph.files.data.delimiters import LABEL, NONE, SPACE, choose_delimiter, split
from exactph.files.data.headers import Row, find_heading, is_unit
from exactph.files.data.notation import is_failed_value, is_number
from exactph.files.data.records import Record
from exactph.files.data.source import DataFile
from exactph.files.labelled.labels import NO_MOMENT, is_order_heading, meaning_of

_ASSIGNMENT = re.compile(
    r"\s*+([^=:,;\t]{1,80}?)\s*(?:=|:|<-)\s*\"?([-+]?[.\d](?:[-+\d./'eEdD]|,(?=\d))*+)\"?"
    r"(?:[,;\s]+|$)"
)
_LONGEST_LABEL = 4  # words


class LabelledValue(NamedTuple):
    """A number and its label. With an `order`, the label is the heading of a whole sequence."""

    line: int
    text: str
    label: str
    order: int | None = None


def split_rows(records: Sequence[Record], file: DataFile) -> list[Row]:
    """The cells of each record. Every "label = number" is a row of its own."""
    assigned = {line: _assignments(line, text) for line, text in records}
    others = [record for record in records if not assigned[record[0]]]
    worded = [(line, text) for line, text in others if re.search(r"(?<![\d.])[^\W\d]", text)]
    if not worded:
        delimiter = next((mark for mark in ";," if any(mark in text for _, text in others)), SPACE)
        if all(is_number(text) for _, text in others) and len(others) > 1 and not file.column:
            delimiter = NONE
    elif declared := re.fullmatch(r'"?sep=(.)"?', others[0][1]):
        delimiter = declared[1] if declared[1] in ",;|\t" else SPACE
    elif any("," in text for _, text in worded) and all(is_number(t) for _, t in others[1:]):
        delimiter = "," if len(split(worded[0][1], ",")) == others[-1][1].count(",") + 1 else NONE
    else:
        several = [record for record in others if " " in record[1] or not is_number(record[1])]
        has_values = any(re.search(r"\d[,;|\s]+[-.\d]", text) for _, text in several)
        # Two spaces cannot be taken for a separator of thousands.
        spaced = [(line, text.replace(" ", "  ")) for line, text in several]
        delimiter = choose_delimiter(
            spaced if has_values else others, file.mark, file.column, file.reporter
        )
        if delimiter == NONE and has_values:
            delimiter = SPACE
    rows = []
    for line, text in records:
        if len(cells := split(text, LABEL)) != 2 or not meaning_of(cells[0]):
            cells = split(text, delimiter)
            cells = _joined_words(cells) if delimiter == SPACE else cells
        if not assigned[line] and _alternates(cells):
            rows += [Row(line, text, cells[i : i + 2]) for i in range(0, len(cells), 2)]
            continue
        if rows and len(cells) > 1 and _is_row_of_units(cells):
            continue
        rows += assigned[line] or ([Row(line, text, cells)] if any(cells) else [])
    return rows


def _alternates(cells: Sequence[str]) -> bool:
    """Whether a row is like "mean 2 var 5"."""
    labels, values = cells[::2], cells[1::2]
    is_paired = len(set(labels)) == len(labels) == len(values) > 1
    return is_paired and all(map(meaning_of, labels)) and all(map(is_number, values))


def _is_row_of_units(cells: Sequence[str]) -> bool:
    """One unit for all, or none. A row of several units stays, and is refused."""
    units = {re.sub(r"[][()]|(?<=[a-z])\^?[\d\xb2\xb3]", "", cell) for cell in cells} - {"", "-"}
    return len(units) < 2 and all(is_unit(unit) and not meaning_of(unit) for unit in units)


def _assignments(line: int, text: str) -> list[Row]:
    label, _, value = text.rpartition(" ")
    if "," in value and is_number(value) and meaning_of(label):
        return [Row(line, text, [label.strip(" :"), value])]
    rows: list[Row] = []
    position = 0
    while position < len(text):
        if not (found := _ASSIGNMENT.match(text, position)) or is_number(found[1]):
            return []
        rows.append(Row(line, text, [found[1].strip("\"'"), found[2]]))
        position = found.end()
    return rows


def _joined_words(words: list[str]) -> list[str]:
    """Put together labels that have spaces in them, such as "Std. Dev." and "moment 2"."""
    if any(map(is_number, words)):
        if len(words) > 2 and words[-2].isdigit() and words[-3].lower() in ("moment", "cumulant"):
            return [" ".join(words[:-1]), words[-1]]
        runs = [(numeric, list(run)) for numeric, run in groupby(words, is_number)]
        return [cell for numeric, run in runs for cell in (run if numeric else [" ".join(run)])]
    cells = []
    while words:
        sizes = range(_LONGEST_LABEL, 1, -1)
        size = next((n for n in sizes if meaning_of(" ".join(words[:n]))), 1)
        cells.append(" ".join(words[:size]))
        words = words[size:]
    return cells


def labelled_entries(
    rows: Sequence[Row], comment: str, file: DataFile
) -> list[LabelledValue] | None:
    """The numbers with their labels, or None if they have none of their own.

    The comment above them may be their header, as numpy writes it.
    """
    data = [row for row in rows if row.has_number]
    if not data:
        return None
    if all(is_number(cell) for row in rows for cell in row.cells):
        names = _joined_words(comment.replace(",", " ").replace(";", " ").split())
        header = Row(max(rows[0].line - 1, 1), comment, names)
        if len(names) == len(data) > 1 == len(data[0].cells) and _names_a_moment(header):
            return [
                LabelledValue(row.line, row.text, name)
                for row, name in zip(data, names, strict=True)
            ]
        if len(names) == len(data[0].cells):
            rows = [header, *rows]
    if any(map(_names_a_moment, data)):
        return list(_beside(rows, file))
    if len(rows) > 2 and len(data) == 1 and _is_index_name(*rows[-3:]):
        rows = [*rows[:-2], rows[-1]]
    for index, (header, below) in enumerate(pairwise(rows)):
        if header.has_number:
            continue
        if _names_a_moment(header) and _order_column(header, below) is None and below.has_number:
            _skip(rows[:index], file)
            return list(_below(rows[index:], file))
        if (column := _order_column(header, below)) is not None:
            _skip(rows[:index], file)
            return list(_by_order(header, rows[index + 1 :], column, file))
    _refuse_doubtful_orders(rows, data, file)
    is_assigned = any(_assignments(row.line, row.text) for row in data[-1:])
    if is_assigned or (len(data) > 1 and all(_label_column(row) is not None for row in data)):
        return list(_beside(rows, file))
    return None


def _refuse_doubtful_orders(rows: Sequence[Row], data: Sequence[Row], file: DataFile) -> None:
    """Beside 0, 1, 2, ... a first value of 1 may be m0, unless pandas wrote them as its index."""
    is_counted = len(data) > 1 and all(row.cells[0] == str(k) for k, row in enumerate(data))
    has_one = any(re.fullmatch(r"1(?:[.,]0*)?(?:e\+?0+)?", cell) for cell in data[0].cells[1:])
    is_index = rows[0] is not data[0] and not _aligned(rows[0].cells, data[0])[0]
    if is_counted and has_one and not is_index:
        raise file.reporter.error(
            data[0].line,
            f"{quoted(data[0].text)} may be the moment of order 0 or the mean; "
            "head the first column k if it holds the orders, or else remove it",
        )


def _is_index_name(header: Row, row: Row, values: Row) -> bool:
    """pandas prints the name of its index on a line between the header and the values."""
    is_indexed = len(values.cells) == len(header.cells) + 1 and _names_a_moment(header)
    return is_indexed and len(row.cells) == 1 and not row.has_number and not _names_a_moment(row)


def _names_a_moment(row: Row) -> bool:
    return any(meaning_of(cell) not in (None, NO_MOMENT) for cell in row.cells)


def _skip(rows: Sequence[Row], file: DataFile) -> None:
    for row in rows:
        words = _joined_words(re.split(r"[,;|=:\s]+", row.text[:200]))
        is_damaged = any(map(is_number, words)) and _names_a_moment(row._replace(cells=words[:1]))
        if is_damaged or _names_a_moment(row) or (row.cells[0] and is_failed_value(row.cells[0])):
            raise file.reporter.error(
                row.line,
                f"{quoted(row.text)} is not a label with a plain number, like the other lines; "
                f"correct it, or give --skip {row.line} if it is a title",
            )
        file.reporter.remark(f"skipped the text on line {row.line}: {quoted(row.text)}")


def _label_column(row: Row) -> int | None:
    """The first cell that is understood or, failing that, the first that is a word."""
    understood = (i for i, cell in enumerate(row.cells) if meaning_of(cell))
    words = (i for i, c in enumerate(row.cells) if not is_number(c) and not is_failed_value(c))
    return next(understood, next(words, None))


def _beside(rows: Sequence[Row], file: DataFile) -> Iterator[LabelledValue]:
    """Each row has a label, and one column has the values."""
    labelled = (i for i, r in enumerate(rows) if r.has_number and _label_column(r) is not None)
    start = next(labelled, len(rows) - 1)
    above, body = rows[:start], rows[start:]
    is_header = bool(above) and _is_header(above[-1], body[0], file)
    names = _aligned(above[-1].cells, body[0]) if is_header else []
    _skip(above[:-1] if is_header else above, file)
    place = _label_column(body[0]) or 0
    column = _value_column(names, body, place, file)
    for row in body:
        label, text = _cell(row, place), _cell(row, column)
        if not row.has_number and not meaning_of(label) and not text:
            _skip([row], file)
        elif not label or is_number(label):
            raise file.reporter.error(row.line, _unlabelled(row))
        elif len(row.cells) > len(body[0].cells) and any(map(is_number, row.cells[column + 1 :])):
            raise file.reporter.error(
                row.line, f"{quoted(row.text)} has more numbers than the rows above it; remove one"
            )
        else:
            yield LabelledValue(row.line, text, label)


def _is_header(row: Row, first: Row, file: DataFile) -> bool:
    """pandas heads unnamed columns 0, 1, ...; other numbers are values without a label."""
    names = [cell for cell in row.cells if cell]
    if all(map(is_number, names)):
        if names != [str(k) for k in range(len(first.cells) - 1)]:
            raise file.reporter.error(row.line, _unlabelled(row))
        return True
    is_corner = len(row.cells) < len(first.cells) and not _names_a_moment(row)
    return (is_corner and len(names) > 1) or (len(row.cells) > 1 and not meaning_of(row.cells[0]))


def _unlabelled(row: Row) -> str:
    return f"{quoted(row.text)} has no label, though other numbers have; label all or none"


def _below(rows: Sequence[Row], file: DataFile) -> Iterator[LabelledValue]:
    """A header and one row, or several such pairs, as R prints a long named vector."""
    entries: list[LabelledValue] = []
    for index in range(0, len(rows), 2):
        header, *below = rows[index : index + 2]
        if header.has_number:
            raise file.reporter.error(
                header.line,
                f"a second row of numbers stands under {quoted(rows[index - 2].text)}; "
                "keep the one row that is to be matched",
            )
        if not below or not below[0].has_number:
            _skip(rows[index:], file)
            if later := next((row for row in rows[index:] if row.has_number), None):
                raise file.reporter.error(later.line, _unlabelled(later))
            break
        row = below[0]
        names = _aligned(header.cells, row)
        if any(row.cells[len(names) :]) or (names != header.cells and not _is_row_name(row)):
            raise file.reporter.error(
                row.line,
                f"{quoted(row.text)} has more cells than its header has names; name them all, "
                "and put quotes around a number with a decimal comma",
            )
        if names != header.cells:
            file.reporter.remark(f"took {quoted(row.cells[0])} on line {row.line} for a row name")
        for place, name in enumerate(names):
            text = _cell(row, place)
            is_name = not meaning_of(name) and not is_number(text)
            if not is_name and (name or any(names[:place])):
                entries.append(LabelledValue(row.line, text, name))
    if file.column is not None:
        raise file.reporter.error(
            rows[0].line, "the header labels a moment in each column; leave out --column"
        )
    yield from entries


def _is_row_name(row: Row) -> bool:
    """R numbers its only row 1 and pandas 0; between commas a decimal may have been split."""
    first = row.cells[0]
    return not is_number(first) or (first in ("0", "1") and not row.text.startswith(f"{first},"))


def _order_column(header: Row, first: Row) -> int | None:
    """The column headed k or the like. Beside a mean, n is a count and no order."""
    names = _aligned(header.cells, first)
    if len(names) < 2 or any(meaning_of(n) not in (None, NO_MOMENT) for n in names):
        return None
    whole = [i for i in range(len(names)) if re.fullmatch(r"\d{1,6}(?:\.0*)?", _cell(first, i))]
    found = [i for i in whole if is_order_heading(names[i])]
    return next(iter(found or [i for i in whole[:1] if _counts_moments(names, i)]), None)


def _counts_moments(names: Sequence[str], place: int) -> bool:
    return [name.lower() for name in names[place : place + 2]] == ["moment", "value"]


def _by_order(
    header: Row, body: Sequence[Row], place: int, file: DataFile
) -> Iterator[LabelledValue]:
    names = _aligned(header.cells, body[0])
    column = _value_column(names, body, place, file)
    heading = names[column] if column < len(names) else ""
    for row in body:
        order = re.sub(r"\.0*$", "", _cell(row, place))
        if not order.isdecimal() or any(row.cells[len(names) :]):
            raise file.reporter.error(
                row.line, f"{quoted(row.text)} is not a whole order with its moment; correct it"
            )
        yield LabelledValue(row.line, _cell(row, column), heading, int(order[:9]))


def _value_column(names: Sequence[str], body: Sequence[Row], labels: int, file: DataFile) -> int:
    """The column asked for, or else the only one with numbers that is not an index."""
    line, width = body[0].line, len(body[0].cells)
    numeric = [i for i in range(width) if any(is_number(_cell(row, i)) for row in body)]
    choices = [i for i in numeric if i > labels] or [i for i in numeric if i < labels]
    if file.column is None:
        found = choices
    elif isinstance(file.column, str):
        found = find_heading(file.column, names)
    else:
        found = [file.column - 1]
    if len(found) == 1 and found[0] in numeric and found[0] != labels:
        return found[0]
    listed = ", ".join(
        f"{i + 1} ({quoted(names[i])})" if any(names[i : i + 1]) else str(i + 1)
        for i in choices[:8]
    )
    if not choices:
        raise file.reporter.error(line, f"{quoted(body[0].text)} has no value; fill it in")
    if file.column is not None:
        cause = f"--column {file.column} is not one column of moments; choose from"
    else:
        cause = "several columns hold numbers; choose one with --column"
    hint = "; or give --decimal comma" if re.search(r"\d,\d+$", body[0].text) and not names else ""
    raise file.reporter.error(line, f"{cause}: {listed}{hint}")


def _aligned(names: list[str], row: Row) -> list[str]:
    """A header that is one name short stands above row names."""
    return ["", *names] if len(row.cells) == len(names) + 1 and row.cells[-1] else names


def _cell(row: Row, place: int) -> str:
    return row.cells[place] if place < len(row.cells) else ""
