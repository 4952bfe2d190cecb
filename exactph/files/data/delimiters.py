"""Which character separates the cells of a file, and the split of a record at it.

The csv module has no place here: its limit on a cell's length is a global setting.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from exactph.arithmetic.text.parsing import quoted
from exactph.files.data.notation import (
    COMMA,
    POINT,
    has_space_groups,
    is_number,
    is_value,
    is_written_with,
)
from exactph.files.data.records import Record
from exactph.files.data.reporting import Reporter

SPACE = " "
COMMA_SPACE = ", "
LABEL = "="
# A file of one column. No record has this character outside quotes.
NONE = "\n"

_LABELLED = re.compile(r"([^\W\d][^=:,;\t]*+)(?:=|:(?=\s)|(?<!\d\d):(?!\d\d(?![\d.,/])))(.*)", re.S)
_CELLS = {
    **{
        mark: re.compile(rf' *+(?:"((?:[^"]++|"")*+)" *+|((?s:.)*?))(?:({re.escape(mark)})|\Z)')
        for mark in (";", "\t", "|", COMMA, COMMA_SPACE, NONE)
    },
    SPACE: re.compile(r'\s*+(?:"((?:[^"]++|"")*+)"|(\S*+))(?:(\s++)|\Z)'),
}
_SAMPLED_CELLS = 100
_CLOCK_COMMA = re.compile(r"\d:\d\d,\d")
_LOG_FRACTION = re.compile(r"\d:\d\d:\d\d,(?:\d{3}){1,3}(?![\d.,])")


def iterate_cells(text: str, delimiter: str) -> Iterator[str]:
    """The cells of a record one by one, without their quotes and the spaces around them."""
    if delimiter == LABEL:
        labelled = _LABELLED.fullmatch(text)
        yield from (
            part.strip(' \t"').rstrip(",;") for part in (labelled.groups() if labelled else [text])
        )
        return
    for cell in _CELLS[delimiter].finditer(text.strip() if delimiter == SPACE else text):
        inside_quotes, bare, follows = cell.groups()
        yield (inside_quotes.replace('""', '"') if bare is None else bare).strip()
        if not follows:
            return


def split(text: str, delimiter: str) -> list[str]:
    """All the cells of a record.

    >>> split('a, "1,5" ,', ",")
    ['a', '1,5', '']
    """
    if '"' in text or delimiter == LABEL:
        return list(iterate_cells(text, delimiter))
    return text.split() if delimiter == SPACE else [cell.strip() for cell in text.split(delimiter)]


def choose_delimiter(
    records: Sequence[Record], mark: str | None, column: int | str | None, reporter: Reporter
) -> str:
    """The delimiter that finds numbers in the most records; of equals, the least ambiguous."""
    texts = [text for _, text in records]
    comma_is_decimal = (
        mark == COMMA
        and any(re.search(r"\d,\d", text) for text in texts)
        and not any(re.search(r'",|,"', text) for text in texts)
    )
    candidates = [NONE, ";", "\t", "|", LABEL, COMMA_SPACE if comma_is_decimal else COMMA, SPACE]
    clocks = [text for text in texts if _CLOCK_COMMA.search(text)]
    if clocks and not comma_is_decimal:
        candidates.remove(COMMA if _has_log_fractions(texts, clocks, mark, column) else NONE)
    scores = {option: sum(_fits(text, option) for text in texts) for option in candidates}
    best = max(scores, key=scores.__getitem__)
    if best in (NONE, COMMA) and scores[best] == scores[SPACE]:
        best = SPACE if _spaces_separate(texts, best, mark, column) else best
    is_open = best == NONE and not comma_is_decimal and not clocks
    if is_open and _has_columns(records, mark, column, reporter):
        return COMMA
    if best == COMMA and mark is None:
        _refuse_two_kinds_of_comma(records, reporter)
    return best


def _has_log_fractions(
    texts: Sequence[str], clocks: Sequence[str], mark: str | None, column: int | str | None
) -> bool:
    """Whether 08:00:00,123 has milliseconds, as logs write them, and not a second cell."""
    above = texts[: texts.index(clocks[0])]
    is_second_asked = column == 2 and all(text.rpartition(COMMA)[2].isdigit() for text in clocks)
    if mark == POINT or is_second_asked or (above and COMMA in above[-1]):
        return False
    return (len(above) == 1 and SPACE not in above[0]) or all(map(_LOG_FRACTION.search, clocks))


def _spaces_separate(
    texts: Sequence[str], delimiter: str, mark: str | None, column: int | str | None
) -> bool:
    """Decide whether lines such as 1 234 hold two cells, where that fits as well as one."""
    rows = [text for text in texts if _fits(text, delimiter)]
    cells = (islice(iterate_cells(text, delimiter), _SAMPLED_CELLS) for text in rows)
    if not any(has_space_groups(cell) for row in cells for cell in row):
        return False
    above = texts[: texts.index(rows[0])]
    if delimiter == COMMA:
        return not above or above[-1].count(COMMA) != rows[0].count(COMMA)
    firsts = [int(text.split()[0]) for text in rows if re.match(r"[0-9]{1,3} ", text)]
    is_counted = any(firsts == list(range(start, start + len(rows))) for start in (0, 1))
    is_rising = len(firsts) > 2 and all(a < b for a, b in pairwise(firsts))
    if is_counted or (is_rising and not mark) or len(rows) == 1 or isinstance(column, int):
        return True
    return SPACE in above[-1] and not re.search(r" [(\[]", above[-1]) if above else mark is None


def _fits(text: str, delimiter: str) -> bool:
    """Whether the split gives a number, and no cell that is several numbers still joined."""
    cells = list(islice(iterate_cells(text, delimiter), _SAMPLED_CELLS))
    if len(cells) == 1 and delimiter != NONE:
        return False
    others = [cell for cell in cells if not is_value(cell)]
    return len(others) < len(cells) and not any(map(_is_run_of_numbers, others))


def _is_run_of_numbers(cell: str) -> bool:
    parts = [part for part in re.split(r"[,;\s]+", cell, maxsplit=4)[:4] if part]
    return bool(parts) and all(map(is_value, parts))


def _has_columns(
    records: Sequence[Record], mark: str | None, column: int | str | None, reporter: Reporter
) -> bool:
    """Decide whether lines such as 1,5 hold two cells or one number."""
    values = [(line, text) for line, text in records if is_value(text)]
    doubtful = [(line, text) for line, text in values if re.search(r"\d,\d", text)]
    if not doubtful:
        return False
    first_line, example = doubtful[0]
    above = [(line, text) for line, text in records if line < values[0][0]]
    header_line, header = above[-1] if above else (-1, "")
    header_cells = len(split(header, COMMA))
    if header_cells == example.count(COMMA) + 1 and len(doubtful) == len(values):
        # "time, s" is one heading with its unit as likely as two headings.
        if COMMA_SPACE not in header or column not in (None, 1) or mark:
            return True
    elif any(COMMA not in a and COMMA in b for (_, a), (_, b) in pairwise(values)):
        return False
    if isinstance(column, str):
        return header.strip('"').casefold() != column.strip().casefold()
    if column not in (None, 1) or (
        len(values) == 1 and example.count(COMMA) > 1 and ",0" not in example
    ):
        return True
    if mark == POINT:
        is_grouped = all(is_written_with(POINT, text) for _, text in values)
        is_row = len(values) == 1 and not re.search(r",0\d", example)
        return not is_grouped or is_row or (column == 1 and len(doubtful) == len(values))
    has_one_heading = header_line == values[0][0] - 1 and header_cells == 1 and SPACE not in header
    has_padded_decimals = column is None and any(re.search(r",0\d", text) for _, text in doubtful)
    if has_one_heading or has_padded_decimals:
        return False
    raise reporter.error(
        first_line,
        f"{quoted(example)} may be one number or two; give --decimal comma if the comma marks "
        "decimals, or else --decimal point (with --column for a table)",
    )


def _refuse_two_kinds_of_comma(records: Sequence[Record], reporter: Reporter) -> None:
    """In 1,5, 2,25 the commas without a space may be decimal marks."""
    for line, text in records:
        cells = list(islice(iterate_cells(text, COMMA_SPACE), _SAMPLED_CELLS))
        is_mixed = len(cells) > 1 and '"' not in text and any(COMMA in cell for cell in cells)
        if is_mixed and all(map(is_number, cells)):
            raise reporter.error(
                line,
                f"the commas in {quoted(text)} may separate values or mark decimals; "
                "give --decimal point or --decimal comma",
            )
