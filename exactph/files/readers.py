"""Samples and moments from files as people save them. docs/data-files.md gives the rules."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice

from flint import fmpq

from exactph.arithmetic.parsing import quoted
from exactph.errors import ArgumentError, FileError, LimitError, NumberError
from exactph.files.data.decoding import check_encoding, display_name, open_text
from exactph.files.data.labels import check_moment_labels
from exactph.files.data.notation import COMMA, POINT, Notation
from exactph.files.data.records import Records
from exactph.files.data.reporting import Reporter
from exactph.files.data.rows import Cell
from exactph.files.data.stamps import gaps
from exactph.files.data.tables import HEAD_RECORDS, value_cells
from exactph.limits import MOMENTS, whole_number

_MARKS = {None: None, "point": POINT, "comma": COMMA}


def read_samples(
    source: str | os.PathLike[str],
    *,
    column: int | str | None = None,
    cumulative: bool = False,
    origin: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    skip: int = 0,
    notify: Callable[[str], object] | None = None,
) -> Iterator[fmpq]:
    """Stream the samples in a file, or in standard input for "-".

    `column` is a number from 1 or a name in the header. `decimal` is "point" or "comma".
    `skip` passes over that many lines at the top. `notify` receives a line about everything
    that is skipped or inferred. With `cumulative`, the values are time stamps and the samples
    their gaps; `origin` says whether the clock starts at "zero" or at the "first" stamp.

    The file is read as the result is iterated, so an error may follow any number of samples.
    """
    file = _DataFile.checked(source, column, encoding, decimal, skip, notify)
    if origin not in (None, "zero", "first"):
        raise ArgumentError(f"--origin must be zero or first, not {quoted(str(origin))}")
    if origin is not None and not cumulative:
        raise ArgumentError("--origin applies to time stamps; add --cumulative")
    return _stream_gaps(file, origin) if cumulative else _stream_samples(file)


def read_moments(
    source: str | os.PathLike[str],
    *,
    column: int | str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    skip: int = 0,
    notify: Callable[[str], object] | None = None,
) -> list[fmpq]:
    """Read the moments in a file, in order. The options are those of `read_samples`."""
    file = _DataFile.checked(source, column, encoding, decimal, skip, notify)
    with file.open() as (stream, notation):
        cells = list(islice(stream, MOMENTS.most + 1))
    if len(cells) > MOMENTS.most:
        raise LimitError(
            f"{file.reporter.place(cells[-1][0])}: past the limit of {MOMENTS.most:,} "
            f"{MOMENTS.unit}; if these are samples, give the file with --samples"
        )
    check_moment_labels(cells, file.reporter)
    return [notation.read(line, text) for line, text, _ in cells]


@dataclass(frozen=True)
class _DataFile:
    """A file and the options for reading it."""

    path: str
    column: int | str | None
    encoding: str | None
    mark: str | None
    skip: int
    reporter: Reporter

    @classmethod
    def checked(
        cls,
        source: str | os.PathLike[str],
        column: int | str | None,
        encoding: str | None,
        decimal: str | None,
        skip: int,
        notify: Callable[[str], object] | None,
    ) -> "_DataFile":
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
        with open_text(self.path, self.encoding) as text:
            records = Records(text, self.skip, self.reporter)
            cells = value_cells(records, self.column, notation, self.reporter)
            head = list(islice(cells, HEAD_RECORDS))
            if not head:
                raise FileError(f"{self.reporter.name} has no values")
            for line, cell, _ in head:
                notation.preview(line, cell)
            yield chain(head, cells), notation


def _stream_samples(file: _DataFile) -> Iterator[fmpq]:
    with file.open() as (cells, notation):
        read = notation.read
        for line, text, _ in cells:
            value = read(line, text)
            if "-" in text and value < 0:
                raise NumberError(
                    f"{file.reporter.place(line)}: the sample {quoted(text)} is negative; "
                    "samples must be 0 or more"
                )
            yield value


def _stream_gaps(file: _DataFile, origin: str | None) -> Iterator[fmpq]:
    with file.open() as (cells, notation):
        stamps = ((line, text, notation.read(line, text)) for line, text, _ in cells)
        yield from gaps(stamps, origin, file.reporter)
