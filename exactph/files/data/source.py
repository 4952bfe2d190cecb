"""A data file with the options for reading it, as a stream of cells."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import TextIO

from exactph.arithmetic.text.parsing import quoted
from exactph.errors import ArgumentError, FileError
from exactph.files.data.decoding import check_encoding, display_name
from exactph.files.data.measures import value_reader
from exactph.files.data.notation import COMMA, POINT, Notation
from exactph.files.data.records import Records
from exactph.files.data.reporting import Reporter
from exactph.files.data.rows import Cell
from exactph.files.data.runs import PlainRun, Value, with_runs
from exactph.files.data.tables import HEAD_RECORDS, Layout, value_cells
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

    def cells(self, text: TextIO, notation: Notation) -> Iterator[Cell]:
        """The cells that hold values, at least one."""
        return self._cells(Records(text, self.skip, self.reporter), notation)[0]

    def cells_and_runs(self, text: TextIO, notation: Notation) -> Iterator[Cell | PlainRun]:
        records = Records(text, self.skip, self.reporter)
        cells, layout = self._cells(records, notation)
        return with_runs(cells, records, layout, notation)

    def values(self, text: TextIO, notation: Notation) -> Iterator[Value | PlainRun]:
        """The exact values. Times and numbers with units never come in runs."""
        records = Records(text, self.skip, self.reporter)
        cells, layout = self._cells(records, notation)
        cells, read = value_reader(cells, notation, self.cumulative, self.reporter)
        for part in with_runs(cells, records, layout if read == notation.read else None, notation):
            yield part if isinstance(part, PlainRun) else (part[0], part[1], read(part[0], part[1]))

    def _cells(self, records: Records, notation: Notation) -> tuple[Iterator[Cell], Layout | None]:
        """Let the notation see the first cells before any is read."""
        cells, layout = value_cells(records, self.column, self.cumulative, notation, self.reporter)
        head = list(islice(cells, HEAD_RECORDS))
        if not head:
            raise FileError(f"{self.reporter.name} has no values")
        for line, cell, _ in head:
            notation.preview(line, cell)
        return chain(head, cells), layout
