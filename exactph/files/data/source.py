"""A data file with the options for reading it, as a stream of cells."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from typing import TextIO

from exactph.arithmetic.text.parsing import quoted
from exactph.errors import ArgumentError, FileError
from exactph.files.data.decoding import check_encoding, display_name, open_text
from exactph.files.data.notation import COMMA, POINT, Notation
from exactph.files.data.records import Records
from exactph.files.data.reporting import Reporter
from exactph.files.data.rows import Cell
from exactph.files.data.tables import HEAD_RECORDS, value_cells
from exactph.limits import whole_number

_MARKS = {None: None, "point": POINT, "comma": COMMA}


@dataclass(frozen=True)
class DataFile:
    """A file and the options for reading it."""

    path: str
    column: int | str | None
    encoding: str | None
    mark: str | None
    skip: int
    reporter: Reporter
    cumulative: bool = False

    @classmethod
    def checked(
        cls,
        source: str | os.PathLike[str],
        column: int | str | None,
        encoding: str | None,
        decimal: str | None,
        skip: int,
        notify: Callable[[str], object] | None,
    ) -> "DataFile":
        if not isinstance(source, str | os.PathLike):
            raise ArgumentError(f"the file must be given by its path, not {type(source).__name__}")
        if decimal not in list(_MARKS):
            raise ArgumentError(f"--decimal must be point or comma, not {quoted(str(decimal))}")
        if isinstance(column, str) and column.isdecimal() and len(column) < 10:
            column = int(column)
        if column is not None and not isinstance(column, str):
            column = whole_number(column, "--column")
        check_encoding(encoding)
        skip = whole_number(skip, "--skip", least=0)
        path = os.fsdecode(source)
        reporter = Reporter(display_name(path), notify)
        return cls(path, column, encoding, _MARKS[decimal], skip, reporter)

    @contextmanager
    def open(self) -> Iterator[tuple[Iterator[Cell], Notation]]:
        """The cells that hold values, at least one, and the notation to read them in."""
        notation = Notation(self.mark, self.reporter)
        with open_text(self.path, self.encoding, self.column, self.reporter) as text:
            yield self.cells(text, notation), notation

    def cells(self, text: TextIO, notation: Notation) -> Iterator[Cell]:
        """Let the notation see the first cells before any is read."""
        records = Records(text, self.skip, self.reporter)
        cells = value_cells(records, self.column, self.cumulative, notation, self.reporter)
        head = list(islice(cells, HEAD_RECORDS))
        if not head:
            raise FileError(f"{self.reporter.name} has no values")
        for line, cell, _ in head:
            notation.preview(line, cell)
        return chain(head, cells)
