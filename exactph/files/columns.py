"""The columns that a fit reads from one data file, row by row: values, weights, flags and ends."""

import math
import re
import shutil
import tempfile
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from typing import Any, TextIO, cast

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactph.arithmetic.text.decimals import Decimals
from exactph.arithmetic.text.parsing import parse_rational, quoted
from exactph.errors import ExactPHError, FileError
from exactph.files.data.decoding import open_text
from exactph.files.data.notation import Notation, is_failed_value, is_number
from exactph.files.data.rows import Cell
from exactph.files.data.runs import PlainRun, Value
from exactph.files.data.source import DataFile
from exactph.files.data.stamps import gaps
from exactph.fitting.sample import Floats

_LARGEST = 10**300
_REMEMBERED = 10_000
_UNBOUNDED = re.compile(r"\+?(?:inf|infinity|\u221e)", re.I)
_FLAGS = {
    **dict.fromkeys(["true", "t", "yes", "y", "wahr", "vrai"], 1.0),
    **dict.fromkeys(["false", "f", "no", "n", "falsch", "faux"], 0.0),
}


@dataclass(frozen=True, eq=False)
class Columns:
    values: Floats | list[fmpq]
    weights: Floats | None
    censored: Floats | None
    upper: Floats | None


def read_columns(
    source: str,
    reading: dict[str, Any],
    *,
    cumulative: bool,
    origin: str | None,
    weights: str | None = None,
    censored: str | None = None,
    are_events: bool = False,
    upper: str | None = None,
    whole: bool = False,
    exact: bool = False,
) -> Columns:
    """Read as `read_samples` does, and refuse by its line whatever a fit cannot take.

    A gap between time stamps has the weight and the flag of the row that ends it. Flags that
    `are_events` are 1 where the time ended. With `exact`, the values are rationals if some have
    more digits than a double stands for.
    """
    file = replace(DataFile.checked(source, **reading), cumulative=cumulative)
    option = "--event" if are_events else "--censored"
    with _text(file, again=(weights, censored, upper) != (None, None, None)) as text:
        table = _Table(file, text, Notation(file.mark, file.reporter))
        kept: list[Decimals | list[fmpq]] | None = [] if exact else None
        values = table.samples(origin, whole, kept)
        shares = table.beside(weights, "--weights", len(values), table.weight, lambda _: True)
        flags = table.beside(censored, option, len(values), table.flag, _are_flags)
        ends = table.beside(
            upper,
            "--upper",
            len(values),
            partial(table.upper_end, whole=whole),
            lambda run: not whole or run.numbers.are_whole(),
        )
    if flags is not None:
        flags = 1 - flags if are_events else flags
        table.refuse(
            (values == 0) & (flags == 1), "the sample is censored at 0, which tells nothing"
        )
    if ends is not None:
        table.refuse(ends < values, "the upper end is below the lower end")
        table.refuse((values == 0) & (ends == math.inf), "an interval from 0 to inf tells nothing")
    if kept and any(map(_has_long_values, kept)):
        return Columns(list(chain.from_iterable(kept)), shares, flags, ends)
    return Columns(values, shares, flags, ends)


def _has_long_values(part: Decimals | list[fmpq]) -> bool:
    if isinstance(part, Decimals):
        return bool(part.digits.max() >= 10**15)
    return any(parse_rational(repr(int(v.p) / int(v.q)), "a sample") != v for v in part)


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

    def samples(
        self, origin: str | None, whole: bool, kept: list[Decimals | list[fmpq]] | None
    ) -> Floats:
        """Time stamps are subtracted exactly, before anything is rounded."""
        parts, noun = self._values(), "sample"
        if self.file.cumulative:
            parts, noun = gaps(parts, origin, self.file.reporter), "gap"
        found = array("d")
        for part in parts:
            if kept is not None:
                kept.append(part.numbers if isinstance(part, PlainRun) else [part[2]])
            if isinstance(part, PlainRun) and (not whole or part.numbers.are_whole()):
                found.frombytes(part.numbers.doubles().tobytes())
                continue
            for line, text, value in part.values() if isinstance(part, PlainRun) else [part]:
                found.append(self._double(line, "" if noun == "gap" else text, value, noun, whole))
        return np.frombuffer(found)

    def beside(
        self,
        column: str | None,
        option: str,
        count: int,
        read: Callable[[int, str], float],
        accepts: Callable[[PlainRun], bool],
    ) -> Floats | None:
        """Another column, in the last `count` rows: the origin of time stamps is no sample."""
        if column is None:
            return None
        self.text.seek(0)
        found, read = array("d"), _remembering(read)
        with _about(option):
            chosen = DataFile.checked(self.file.path, column, None, None, self.file.skip, None)
            parts = self._aligned(chosen.cells_and_runs(self.text, self.notation), option)
            for part in islice(parts, len(self.lines) - count, None):
                if not isinstance(part, PlainRun):
                    found.append(read(part[0], part[1]))
                elif accepts(part):
                    found.frombytes(part.numbers.doubles().tobytes())
                else:
                    found.extend(read(line, text) for line, text, _ in part.values())
        return np.frombuffer(found)

    def weight(self, line: int, text: str) -> float:
        return self._double(line, text, self.notation.read(line, text), "weight", whole=False)

    def upper_end(self, line: int, text: str, whole: bool) -> float:
        if _UNBOUNDED.fullmatch(text):
            return math.inf
        if not is_number(text):
            raise self.file.reporter.error(
                line, f"the upper end {quoted(text)} is not a number; write inf where there is none"
            )
        return self._double(line, text, self.notation.read(line, text), "upper end", whole)

    def flag(self, line: int, text: str) -> float:
        if text.casefold() in _FLAGS:
            return _FLAGS[text.casefold()]
        is_numeric = is_number(text) or is_failed_value(text)
        if not is_numeric or (value := self.notation.read(line, text)) not in (0, 1):
            raise self.file.reporter.error(
                line, f"the censoring flag {quoted(text)} is not 0 or 1, true or false, yes or no"
            )
        return float(value == 1)

    def refuse(self, is_wrong: NDArray[np.bool_], cause: str) -> None:
        """Name the line of the first wrong sample, if there is one."""
        if is_wrong.any():
            raise self.file.reporter.error(self.lines[is_wrong.argmax() - len(is_wrong)], cause)

    def _values(self) -> Iterator[Value | PlainRun]:
        for part in self.file.values(self.text, self.notation):
            if isinstance(part, PlainRun):
                self.lines.frombytes(np.arange(part.line, part.lines.stop, dtype="q").tobytes())
            else:
                self.lines.append(part[0])
            yield part

    def _aligned(self, parts: Iterator[Cell | PlainRun], option: str) -> Iterator[Cell | PlainRun]:
        """A single cell follows every run, so both ends of the run are checked."""
        row = 0
        for part in parts:
            line, size = (
                (part.line, len(part.texts)) if isinstance(part, PlainRun) else (part[0], 1)
            )
            if row >= len(self.lines) or self.lines[row] != line:
                raise self._unaligned(min([line, *self.lines[row : row + 1]]), option)
            row += size
            yield part
        if row < len(self.lines):
            raise self._unaligned(self.lines[row], option)

    def _unaligned(self, line: int, option: str) -> FileError:
        return self.file.reporter.error(
            line, f"the samples and {option} do not have one cell each in this row"
        )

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


def _are_flags(run: PlainRun) -> bool:
    return run.numbers.are_whole() and run.numbers.doubles().max() <= 1


def _remembering(read: Callable[[int, str], float]) -> Callable[[int, str], float]:
    """Weights and flags repeat, so each text is parsed once."""
    known: dict[str, float] = {}

    def remembered(line: int, text: str) -> float:
        if (value := known.get(text)) is None:
            value = read(line, text)
            if len(known) < _REMEMBERED:
                known[text] = value
        return value

    return remembered


@contextmanager
def _about(option: str) -> Iterator[None]:
    """The reader's advice speaks of --column, whichever option chose the column."""
    try:
        yield
    except ExactPHError as error:
        message = str(error).replace("--column", option)
        raise type(error)(message if option in message else f"{message} ({option})") from None
