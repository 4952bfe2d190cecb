"""The columns that a fit reads from one data file, row by row: values, weights and flags."""

import shutil
import tempfile
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import Any, TextIO, cast

import numpy as np
from flint import fmpq

from exactph.arithmetic.text.parsing import quoted
from exactph.errors import ExactPHError
from exactph.files.data.decoding import open_text
from exactph.files.data.measures import value_reader
from exactph.files.data.notation import Notation, is_failed_value, is_number
from exactph.files.data.rows import Cell
from exactph.files.data.source import DataFile
from exactph.files.data.stamps import Value, gaps
from exactph.fitting.sample import Floats

_LARGEST = 10**300
_REMEMBERED = 10_000
_FLAGS = {
    **dict.fromkeys(["true", "t", "yes", "y", "wahr", "vrai"], 1.0),
    **dict.fromkeys(["false", "f", "no", "n", "falsch", "faux"], 0.0),
}


@dataclass(frozen=True, eq=False)
class Columns:
    values: Floats
    weights: Floats | None
    censored: Floats | None


def read_columns(
    source: str,
    reading: dict[str, Any],
    *,
    cumulative: bool,
    origin: str | None,
    weights: str | None = None,
    censored: str | None = None,
    whole: bool = False,
) -> Columns:
    """Read as `read_samples` does, and refuse by its line whatever a fit cannot take.

    A gap between time stamps has the weight and the flag of the row that ends it.
    """
    file = replace(DataFile.checked(source, **reading), cumulative=cumulative)
    with _text(file, again=weights is not None or censored is not None) as text:
        table = _Table(file, text, Notation(file.mark, file.reporter))
        values = table.samples(cumulative, origin, whole)
        shares = table.beside(weights, "--weights", len(values), table.weight)
        flags = table.beside(censored, "--censored", len(values), table.flag)
    if flags is not None and (wrong := np.flatnonzero((values == 0) & (flags == 1))).size:
        line = table.lines[wrong[0] - len(values)]
        raise file.reporter.error(line, "the sample is censored at 0, which tells nothing")
    return Columns(values, shares, flags)


@contextmanager
def _text(file: DataFile, again: bool) -> Iterator[TextIO]:
    """A pipe can be read only once, so text that is needed again is copied."""
    with open_text(file.path, file.encoding, file.column, file.reporter) as text:
        if not again:
            yield text
            return
        with tempfile.TemporaryFile("w+", encoding="utf-8", errors="surrogatepass") as copy:
            shutil.copyfileobj(text, copy)
            copy.seek(0)
            yield cast(TextIO, copy)


class _Table:
    """One pass for each column, all with one decimal mark. `lines` are the rows of the first."""

    def __init__(self, file: DataFile, text: TextIO, notation: Notation) -> None:
        self.file, self.text, self.notation = file, text, notation
        self.lines = array("q")

    def samples(self, cumulative: bool, origin: str | None, whole: bool) -> Floats:
        """Time stamps are subtracted exactly, before anything is rounded."""
        read = self._values()
        if not cumulative:
            return np.fromiter((self._double(*value, "sample", whole) for value in read), float)
        widths = list(gaps(read, origin, self.file.reporter))
        ends = zip(self.lines[-len(widths) :], widths, strict=True)
        return np.fromiter((self._double(line, "", gap, "gap", whole) for line, gap in ends), float)

    def beside(
        self, column: str | None, option: str, count: int, read: Callable[[int, str], float]
    ) -> Floats | None:
        """Another column, in the last `count` rows: the origin of time stamps is no sample."""
        if column is None:
            return None
        self.text.seek(0)
        with _about(option):
            chosen = DataFile.checked(self.file.path, column, None, None, self.file.skip, None)
            cells = self._aligned(chosen.cells(self.text, self.notation), option)
            kept = islice(cells, len(self.lines) - count, None)
            return np.fromiter(_remembering(read, kept), float)

    def weight(self, line: int, text: str) -> float:
        return self._double(line, text, self.notation.read(line, text), "weight", whole=False)

    def flag(self, line: int, text: str) -> float:
        if text.casefold() in _FLAGS:
            return _FLAGS[text.casefold()]
        is_numeric = is_number(text) or is_failed_value(text)
        if not is_numeric or (value := self.notation.read(line, text)) not in (0, 1):
            raise self.file.reporter.error(
                line, f"the censoring flag {quoted(text)} is not 0 or 1, true or false, yes or no"
            )
        return float(value == 1)

    def _values(self) -> Iterator[Value]:
        file = self.file
        cells = file.cells(self.text, self.notation)
        cells, read = value_reader(cells, self.notation, file.cumulative, file.reporter)
        for line, text, _ in cells:
            self.lines.append(line)
            yield line, text, read(line, text)

    def _aligned(self, cells: Iterator[Cell], option: str) -> Iterator[Cell]:
        for line, cell in zip_longest(self.lines, cells):
            if cell is None or cell[0] != line:
                first = min(filter(None, (line, cell and cell[0])))
                raise self.file.reporter.error(
                    first, f"the samples and {option} do not have one cell each in this row"
                )
            yield cell

    def _double(self, line: int, text: str, value: fmpq, noun: str, whole: bool) -> float:
        numerator, denominator = int(value.p), int(value.q)
        if numerator < 0:
            fault = f"is negative; {noun}s must be 0 or more"
        elif whole and denominator != 1:
            fault = "is not a whole number, as --method adph needs"
        elif numerator >= denominator * _LARGEST or 0 < numerator * _LARGEST <= denominator:
            fault = "is outside 1e-300 to 1e300, where fits work"
        else:
            return numerator / denominator
        shown = quoted(text) if text else "that ends here"
        raise self.file.reporter.error(line, f"the {noun} {shown} {fault}")


def _remembering(read: Callable[[int, str], float], cells: Iterator[Cell]) -> Iterator[float]:
    """Weights and flags repeat, so each text is parsed once."""
    known: dict[str, float] = {}
    for line, text, _ in cells:
        if (value := known.get(text)) is None:
            value = read(line, text)
            if len(known) < _REMEMBERED:
                known[text] = value
        yield value


@contextmanager
def _about(option: str) -> Iterator[None]:
    """The reader's advice speaks of --column, whichever option chose the column."""
    try:
        yield
    except ExactPHError as error:
        message = str(error).replace("--column", option)
        raise type(error)(message if option in message else f"{message} ({option})") from None
