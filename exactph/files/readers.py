"""Samples from files as people save them. docs/guides/data-files.md gives the rules."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from flint import fmpq

from exactph.arithmetic.text.parsing import quoted
from exactph.arithmetic.text.streams import RationalStream
from exactph.errors import ArgumentError, NumberError
from exactph.files.data.decoding import open_text
from exactph.files.data.notation import Notation
from exactph.files.data.runs import PlainRun
from exactph.files.data.source import DataFile
from exactph.files.data.stamps import gaps

if TYPE_CHECKING:
    from exactph.arithmetic.text.decimals import Decimals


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
) -> RationalStream:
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
    return RationalStream(_samples(replace(file, cumulative=cumulative), origin))


def _samples(file: DataFile, origin: str | None) -> "Iterator[fmpq | Decimals]":
    with open_text(file.path, file.encoding, file.column, file.reporter) as text:
        values = file.values(text, Notation(file.mark, file.reporter))
        for part in gaps(values, origin, file.reporter) if file.cumulative else values:
            if isinstance(part, PlainRun):
                yield part.numbers
                continue
            line, cell, value = part
            if "-" in cell and value < 0:
                raise NumberError(
                    f"{file.reporter.place(line)}: the sample {quoted(cell)} is negative; "
                    "samples must be 0 or more"
                )
            yield value
