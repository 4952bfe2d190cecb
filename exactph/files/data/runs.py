"""Runs of plain rows, whose values are read at once.

A run holds only rows that the general rules would read without a remark, an error or a lesson about
the decimal mark. Any other block of lines is left to those rules, so both give the same result.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING

from flint import fmpq

from exactph.files.data.delimiters import NONE, SPACE
from exactph.files.data.notation import COMMA, Notation
from exactph.files.data.records import Records
from exactph.files.data.rows import Cell
from exactph.files.data.tables import Layout

if TYPE_CHECKING:
    from exactph.arithmetic.text.decimals import Decimals

# The line of a value, its text, and the number that it is.
Value = tuple[int, str, fmpq]

# So many cells come one by one, as the layout and the origin of time stamps are decided from them.
LEADING_CELLS = 1001
_DELIMITERS = (NONE, SPACE, COMMA, ";", "\t", "|")
_WIDEST = 200


@dataclass(frozen=True, eq=False)
class PlainRun:
    """The values of consecutive lines, from `line` on."""

    line: int
    texts: list[bytes]
    numbers: "Decimals"

    @property
    def lines(self) -> range:
        return range(self.line, self.line + len(self.texts))

    def values(self) -> Iterator[Value]:
        return zip(self.lines, map(bytes.decode, self.texts), self.numbers, strict=True)

    def value(self, index: int) -> Value:
        [number] = self.numbers[index:][:1]
        return self.lines[index], self.texts[index].decode(), number


def with_runs(
    cells: Iterator[Cell], records: Records, layout: Layout | None, notation: Notation
) -> Iterator[Cell | PlainRun]:
    """The cells that come from `records`, with a run in place of each block of plain rows."""
    yield from islice(cells, LEADING_CELLS)
    taken: list[PlainRun] = []
    if layout and _may_be_plain(layout):

        def take(line: int, block: str) -> bool:
            if run := _run(line, block, layout, notation):
                taken.append(run)
            return run is not None

        records.take = take
    for cell in cells:
        if taken:
            yield taken.pop()
        yield cell


def _may_be_plain(layout: Layout) -> bool:
    return layout.delimiter in _DELIMITERS and len(layout.columns) == 1 and layout.width <= _WIDEST


def _run(line: int, block: str, layout: Layout, notation: Notation) -> PlainRun | None:
    """All but the last line of a block, if every line is plain."""
    count = block.count("\n")
    if count < 3 or not block.endswith("\n") or not block.isascii():
        return None
    content = block.encode()
    number = notation.plain_pattern(layout.delimiter)
    if layout.delimiter == NONE:
        texts = content.split() if re.fullmatch(rf"(?: *+{number} *+\n)++", block) else []
    else:
        row = _row_pattern(number, layout, notation.mark is not None)
        texts = row.findall(content) if row.match(content) else []
    if len(texts) != count:
        return None
    from exactph.arithmetic.text.decimals import Decimals

    numbers = Decimals.parse(texts[:-1])
    return PlainRun(line, texts[:-1], numbers) if numbers else None


def _row_pattern(number: str, layout: Layout, has_mark: bool) -> re.Pattern[bytes]:
    """The other cells hold nothing that could open a comment, or prove a decimal comma."""
    barred = '"#%`' + layout.delimiter + ("" if has_mark else COMMA)
    letter = f"[{re.escape(''.join(c for c in map(chr, range(32, 127)) if c not in barred))}]"
    if layout.delimiter == SPACE:
        other, cell = rf'(?:"{letter}*+"|{letter}++)', f"({number})"
        opening, between, closing = " *+", " ++", " *+"
    else:
        other, cell = rf'(?:"{letter}*+"|{letter}*+)', f" *+({number}) *+"
        between = re.escape(layout.delimiter)
        opening, closing = "", f"{between}*+"
    cells = [cell if index in layout.columns else other for index in range(layout.width)]
    return re.compile(rf"(?m)^(?![ \t]*+//){opening}{between.join(cells)}{closing}\n".encode())
