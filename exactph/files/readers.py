"""Samples from files as people save them. docs/data-files.md gives the rules."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace

from flint import fmpq

from exactph.arithmetic.text.parsing import quoted
from exactph.errors import ArgumentError, NumberError
from exactph.files.data.measures import value_reader
from exactph.files.data.source import DataFile
from exactph.files.data.stamps import gaps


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
    file = DataFile.checked(source, column, encoding, decimal, skip, notify)
    if origin not in (None, "zero", "first"):
        raise ArgumentError(f"--origin must be zero or first, not {quoted(str(origin))}")
    if origin is not None and not cumulative:
        raise ArgumentError("--origin applies to time stamps; add --cumulative")
    return (
        _stream_gaps(replace(file, cumulative=True), origin)
        if cumulative
        else _stream_samples(file)
    )


def _stream_samples(file: DataFile) -> Iterator[fmpq]:
    with file.open() as (cells, notation):
        cells, read = value_reader(cells, notation, False, file.reporter)
        for line, text, _ in cells:
            value = read(line, text)
            if "-" in text and value < 0:
                raise NumberError(
                    f"{file.reporter.place(line)}: the sample {quoted(text)} is negative; "
                    "samples must be 0 or more"
                )
            yield value


def _stream_gaps(file: DataFile, origin: str | None) -> Iterator[fmpq]:
    with file.open() as (cells, notation):
        cells, read = value_reader(cells, notation, True, file.reporter)
        stamps = ((line, text, read(line, text)) for line, text, _ in cells)
        yield from gaps(stamps, origin, file.reporter)
