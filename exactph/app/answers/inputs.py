"""Typed text and uploaded files, handed to the library's own readers."""

import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import exactph as ep
from exactph.app.answers.recipes import Recipe, library
from exactph.errors import ArgumentError, ExactPHError, FileError
from exactph.files.data.source import DataFile
from exactph.files.labelled.terms import moments_of
from exactph.files.moment_file import read_terms

Notify = Callable[[str], object]

_INNERMOST = re.compile(r"\[([^\[\]]*)\]")
_AROUND = re.compile(r"(\w+ *= *)?([\w.]*(array|matrix)\()?[\[\],;\s]*\)?;?", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")


class Upload(NamedTuple):
    name: str
    content: bytes


class Reading(NamedTuple):
    """The options of `read_samples`."""

    column: str | None = None
    decimal: str | None = None
    skip: int = 0
    encoding: str | None = None
    origin: str | None = None
    cumulative: bool = False


def rows(text: str) -> list[list[str]]:
    """Split a matrix that has a row on each line, or is written as Python or MATLAB writes it."""
    text = re.sub(r"[\"']", "", text.strip()).replace("{", "[").replace("}", "]")
    groups, around = _INNERMOST.findall(text), _INNERMOST.sub("", text)
    if groups and not (_AROUND.fullmatch(around) and around.count("[") == around.count("]")):
        raise ArgumentError(f"the brackets in {text[:60]!r} do not enclose rows of numbers alone")
    # Within nested brackets a long row may go on over several lines.
    lines = groups if "[" in around else re.split(r"[\n;]", ";".join(groups) or text)
    return [found for line in lines if (found := _entries(line, line in groups))]


def cells(text: str) -> list[str]:
    """Split a vector, written as a row or as a column."""
    return [cell for row in rows(text) for cell in row]


def _entries(line: str, is_bracketed: bool) -> list[str]:
    """Split at spaces and commas. But 1,5 stays whole to be refused, unless it is [1,5]."""
    words = [word.strip(",") for word in line.split()]
    is_list = is_bracketed and len(words) == 1
    return [
        cell
        for word in filter(None, words)
        for cell in ([word] if _DECIMAL_COMMA.fullmatch(word) and not is_list else word.split(","))
    ]


def through_file(file: Upload, read: Callable[[str, Notify], Any], notify: Notify) -> Any:
    """Let a reader see the content as a file, and keep the folder's name out of its messages."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload")
        path.write_bytes(file.content)
        try:
            return read(str(path), lambda line: notify(line.replace(str(path), file.name)))
        except ExactPHError as error:
            raise FileError(str(error).replace(str(path), file.name)) from None


def pasted_moments(text: str, reading: Reading, mean: str | None, notify: Notify) -> Recipe:
    """Read text as a moment file: with a `mean`, as normalized moments."""

    def read(path: str, notify: Notify) -> Recipe:
        file = DataFile.checked(
            path, reading.column, "utf-8", reading.decimal, reading.skip, notify
        )
        terms = read_terms(file, normalized=mean is not None)
        moments = moments_of(terms, mean, file.reporter)
        kind, first = ("raw", 1) if mean is None else ("normalized", 2)
        if any((term.kind, term.order) != (kind, k) for k, term in enumerate(terms, first)):
            code = f"ep.{moments!r}"
            is_rational = all(moment.is_Rational for moment in moments)
            return Recipe(moments, code, () if is_rational else ("from sympy import sqrt",))
        values = [term.text for term in terms]
        if mean is None:
            return library("Moments").call(values)
        return library("Moments.from_normalized").call(values, mean)

    made: Recipe = through_file(Upload("the moments", text.encode()), read, notify)
    return made.named("moments")


def uploaded_samples(file: Upload, reading: Reading, notify: Notify) -> Recipe:
    given: dict[str, Any] = {key: value for key, value in reading._asdict().items() if value}
    values = through_file(
        file, lambda path, told: ep.read_samples(path, notify=told, **given), notify
    )
    return _read_by("read_samples", file, values, given).named("samples")


def uploaded_model(file: Upload, tolerance: str = "") -> Recipe:
    given = {"tolerance": tolerance} if tolerance else {}
    return _read_by(
        "load", file, through_file(file, lambda path, _: ep.load(path, **given), str), given
    )


def _read_by(reader: str, file: Upload, value: object, options: dict[str, Any]) -> Recipe:
    listed = [repr(file.name), *(f"{key}={option!r}" for key, option in options.items())]
    return Recipe(value, f"ep.{reader}({', '.join(listed)})")
