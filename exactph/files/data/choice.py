"""The column that holds the values when none is named. It is never an index or part of a cell."""

import re
from collections.abc import Sequence
from itertools import pairwise

from exactph.arithmetic.text.parsing import quoted
from exactph.files.data.delimiters import SPACE
from exactph.files.data.headers import Row, counts_rows, listed
from exactph.files.data.notation import COMMA, is_failed_value, is_number, is_value
from exactph.files.data.reporting import Reporter
from exactph.files.data.times import MONTHS, is_measure, is_stamp, seconds_in

_INDEX_NAME = re.compile(
    r"(?i:(?:.*[ _.-])?(?:id|index|idx|no\.?|nr\.?)|#|row(?:[ _.]?(?:names?|number))?|seq"
    r"|unnamed: \d+|level_\d+|\.\.\.1)|.*[a-z]I[dD]"
)
_TIME_NAME = re.compile(r"time|time.of.day|clock|(?:uhr)?zeit|heure|hora", re.I)
_DIGITS_AND_SYMBOL = re.compile(r"\d+ ?[^\w\s.:/-]")
# Two cells, with a line break for the delimiter: $1,234, $1.234,5 and 8:00:00,123.
_CUT_NUMBER = re.compile(r"(?:[^\w./:-]\d{1,3}|\d:\d\d)\n\d{3}(?:[.,]\d+)?$|\d\.\d{3}\n\d+$")
_BIN = re.compile(r"[(\[]?\d+(?:\.\d+)? ?(?:-|\u2013|to|\.\.) ?\d+(?:\.\d+)?[)\]]?")
_LONGEST_SPAN = 6
_SURE_COUNT = 5


def measure_spans(data: Sequence[Row], width: int, delimiter: str) -> list[range]:
    """The columns in groups: spaces cut a measure such as "0 days 00:00:12" into several."""
    spans, start = [], 0
    rows = [row.cells for row in data[:20]]
    while start < width:
        stops = range(min(width, start + _LONGEST_SPAN), start + 1, -1)
        whole = (
            stop
            for stop in (stops if delimiter == SPACE else ())
            if 2 * sum(_is_one_measure(cells[start:stop]) for cells in rows) > len(rows)
        )
        spans.append(range(start, next(whole, start + 1)))
        start = spans[-1].stop
    return spans


def joined_dates(spans: Sequence[range], first: Row, names: Sequence[str]) -> list[range]:
    """A column of dates and one named "time" after it make one time stamp."""
    joined = list(spans[:1])
    for span in spans[1:]:
        is_time = _TIME_NAME.fullmatch("".join(names[span.start : span.stop]))
        if is_time and is_stamp(" ".join(first.cells[joined[-1].start : span.stop])):
            joined[-1] = range(joined[-1].start, span.stop)
        else:
            joined.append(span)
    return joined


def _is_one_measure(cells: Sequence[str]) -> bool:
    """In "1 850 ms" the first number may be an index, and "5s 7s" are two durations."""
    text = " ".join(cells)
    has_parts = any(map(is_measure, cells)) and ":" not in text
    return is_measure(text) and not has_parts and not all(map(is_number, cells[:2]))


def choose_column(
    data: Sequence[Row],
    names: Sequence[str],
    spans: Sequence[range],
    delimiter: str,
    cumulative: bool,
    reporter: Reporter,
) -> int:
    """A column counts if it has any value, so that a typing error cannot rule it out."""
    full = [row.cells for row in data if len(row.cells) >= spans[-1].stop]
    columns = {s.start: [" ".join(cells[s.start : s.stop]) for cells in full] for s in spans}
    found = [index for index, cells in columns.items() if any(map(is_value, cells))]
    if len(columns) == 1 and not (
        names and counts_rows(columns[0]) and _is_index_name(names, 0, columns[0])
    ):
        return 0
    if not found:
        raise reporter.error(data[0].line, "no column holds values that can be read")
    if bins := next((cells for cells in columns.values() if _are_bins(cells)), None):
        raise reporter.error(
            data[0].line,
            f"cells such as {quoted(bins[0])} look like bins: put their ends in two columns for "
            "fit --column, --upper and --weights, or name the column of values with --column",
        )
    numbers = [index for index in found if any(map(is_number, columns[index]))]
    stamps = [index for index in found if any(map(is_stamp, columns[index]))]
    named = [i for i in numbers if names and _is_index_name(names, i, columns[i])]
    is_sure = len(found) > 1 and (len(full) >= _SURE_COUNT or not stamps)
    counters = [i for i in numbers if counts_rows(columns[i]) and (i == 0 or is_sure)]
    choices = [index for index in found if index not in named]
    # Beside other plain numbers, 1, 2, 3 may be the values of a table of frequencies.
    if set(numbers) <= {*named, *counters}:
        choices = [index for index in choices if index not in counters]
    if cumulative and stamps:
        choices = [i for i in choices if i not in numbers or _may_rise(columns[i])]
    elif set(choices) - set(stamps):
        choices = [index for index in choices if index not in stamps]

    shown = listed(
        f"{i + 1} ({quoted(names[i])})" if any(names[i : i + 1]) else str(i + 1) for i in found
    )
    if len(choices) > 1 or (not choices and len(found) > 1):
        hint = "; if spaces group digits, give --decimal" if _may_be_grouped(data[0]) else ""
        raise reporter.error(
            data[0].line, f"several columns hold numbers; choose one with --column: {shown}{hint}"
        )
    index = (choices or found)[0]
    if not choices or (index == 0 and _may_be_ids(columns)):
        doubt = "looks like an index, and no other has values that can be read"
    elif _may_be_part(columns, index, bool(names), delimiter):
        doubt = f"may be only a part of {quoted(data[0].text)}"
    else:
        reporter.remark(f"read column {index + 1} of {spans[-1].stop}, the only one with values")
        return index
    raise reporter.error(
        data[0].line, f"column {shown} {doubt}; give --column {index + 1} to read it all the same"
    )


def _are_bins(cells: Sequence[str]) -> bool:
    """Whether most cells are ranges, each of which starts where the one before ends, or next."""
    ends = [
        [*map(float, re.findall(r"[\d.]*\d", c.replace("..", " ")))]
        for c in cells
        if _BIN.fullmatch(c)
    ]
    follow = all(a < b <= c <= b + 1 for (a, b), (c, _) in pairwise(ends))
    return len(ends) >= max(len(cells) - 2, 2) and follow


def _is_index_name(names: Sequence[str], index: int, cells: Sequence[str]) -> bool:
    """R and pandas leave the first columns, their row names, without a heading."""
    is_unnamed = not any(names[: index + 1])
    is_named = index < len(names) and _INDEX_NAME.fullmatch(names[index]) is not None
    return is_unnamed or (is_named and all(cell.removesuffix(".0").isdecimal() for cell in cells))


def _may_rise(cells: Sequence[str]) -> bool:
    wholes = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 30]
    return wholes == sorted(wholes) and len(set(cells)) > 1


def _may_be_grouped(row: Row) -> bool:
    return " " in row.text and is_number(row.text)


def _may_be_ids(columns: dict[int, list[str]]) -> bool:
    """Rising whole numbers, beside values that are missing or cannot be read."""
    first, *others = columns.values()
    is_rising = all((len(a), a) < (len(b), b) for a, b in pairwise(first))
    is_unread = any(cells[0] and is_failed_value(cells[0]) for cells in others)
    return all(map(str.isdecimal, first)) and is_rising and is_unread


def _is_phrase(columns: dict[int, list[str]], index: int) -> bool:
    """Whether the words around a number matter: a month, a unit that varies, or other digits."""
    before, after = columns.get(index - 1, [""]), columns.get(index + 1, [""])
    is_date = any(all(cell[:3].lower() in MONTHS for cell in side) for side in (before, after))
    others_vary = any(len(set(c)) > 1 and re.search(r"\d", c[0]) for c in columns.values())
    has_unit = len(set(after)) > 1 and is_number(columns[index][0])
    return is_date or has_unit or (len(set(columns[index])) == 1 and others_vary)


def _may_be_part(columns: dict[int, list[str]], index: int, is_named: bool, delimiter: str) -> bool:
    """Whether the digits continue others, their unit varies, or a date has its time beside it."""
    cells, before = columns[index], columns.get(index - 1, [])
    after = set(columns.get(index + 1, []))
    if delimiter == SPACE and not is_named and _is_phrase(columns, index):
        return True
    if not any(map(is_number, cells)):
        is_bare_date = is_stamp(cells[0]) and ":" not in cells[0]
        return is_bare_date and any(cell[:1].isdigit() and not is_number(cell) for cell in after)
    if len(after) > 1 and all(map(seconds_in, after)):
        return True
    if is_named or delimiter not in (SPACE, COMMA):
        return False
    is_continued = any(_DIGITS_AND_SYMBOL.match(cell) for cell in after)
    return is_continued or any(
        _CUT_NUMBER.search(f"{left}\n{right}") and not is_measure(left)
        for left, right in zip(before, cells, strict=False)
    )
