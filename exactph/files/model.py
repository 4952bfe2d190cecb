"""`save`, `load` and `load_verdict`: the model file."""

import json
import re
import sys
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from itertools import accumulate
from typing import TYPE_CHECKING, TypeVar, cast

from exactph.aliases import NumberLike
from exactph.atomic_files import PathLike, as_path, replacing
from exactph.distributions.representation.mending import read_tolerance
from exactph.errors import ExactPHError, FileError
from exactph.files.documents import (
    DOUBLE_DIGITS,
    NO_MODEL,
    JsonFloat,
    Model,
    check_dense,
    check_version,
    from_document,
    to_document,
)
from exactph.limits import Limit

if TYPE_CHECKING:
    from exactph.files.verdicts import AnyVerdict, SavedVerdict

_Content = TypeVar("_Content")
_Objects = Callable[[list[tuple[str, object]]], object] | None  # makes a JSON object of its pairs

_NESTING = Limit(100, "levels")
_MODEL_SIZE, _VERDICT_SIZE = Limit(2 * 10**9, "bytes"), Limit(2 * 10**8, "bytes")
_FIRST_ROW = re.compile(r'"matrix"\s*:\s*\[\s*\[([^][]*)\]')
_EXPORTS = {"m": "matlab", "r": "r", "tex": "latex"} | dict.fromkeys(
    ("wl", "wls", "nb"), "mathematica"
)
_OTHER_FORMATS = (
    "mat rds rdata rda csv tsv xls xlsx ods npy npz pkl pickle h5 hdf5 parquet "
    "py jl xml yaml yml toml html pdf png svg"
)


def save(obj: "Model | AnyVerdict", path: PathLike) -> None:
    """Write a model file: JSON that holds every value exactly, written whole or not at all.

    Parameters
    ----------
    obj : PH, ME, DPH, MG, MAP, Moments or a verdict
        What to store. A verdict keeps its certificate. Of a fit, pass the `distribution`.
    path : str or path
        The file, which is replaced. "-" is standard output.

    Raises
    ------
    ExactPHError
        If the object is of another kind, or the file cannot be written.

    Notes
    -----
    A read-only file is not replaced. A name such as "d.m" gets a warning that the content is JSON.

    Examples
    --------
    >>> import exactph as ep, os, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ep.save(ep.PH.erlang(2, 3), os.path.join(folder, "erlang.json"))
    ...     os.listdir(folder)
    ['erlang.json']
    """
    if hasattr(obj, "verify"):
        from exactph.files.verdicts import verdict_document

        text = json_text(verdict_document(cast("AnyVerdict", obj)))
    else:
        text = json_text(to_document(obj))
    with replacing(path) as stream:
        stream.write(text + "\n")
    suffix = as_path(path).suffix[1:].lower()
    if suffix in _EXPORTS or suffix in _OTHER_FORMATS.split():
        message = f"{as_path(path)} now holds JSON, which is not what its name says: use .json"
        if hasattr(obj, f"to_{(language := _EXPORTS.get(suffix))}"):
            message += f", or write the text of to_{language}() or of describe --export {language}"
        warnings.warn(message, stacklevel=2)


def json_text(value: object, indent: str = "") -> str:
    """Write JSON with a line for each key and each row, where `json` has one for each number."""
    inner = indent + "  "
    if isinstance(value, dict) and any(isinstance(part, dict | list) for part in value.values()):
        lines = [
            f"{inner}{json.dumps(key)}: {json_text(part, inner)}" for key, part in value.items()
        ]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and any(isinstance(part, dict | list) for part in value):
        return "[\n" + ",\n".join(inner + json.dumps(part) for part in value) + f"\n{indent}]"
    return json.dumps(value)


def load(path: PathLike, *, tolerance: NumberLike | None = None) -> Model:
    """Read back what `save` wrote, checking it as any other input.

    Parameters
    ----------
    path : str or path
        A model file, or a feasible verdict or a fit as JSON. "-" is standard input.
    tolerance : number, optional
        Mends entries that were rounded, as in the constructors.

    Returns
    -------
    PH, ME, DPH, MG, MAP or Moments
        What the file holds. A type checker learns which from `isinstance`.

    Raises
    ------
    ExactPHError
        If the file cannot be read, or holds no valid model.

    Examples
    --------
    >>> import exactph as ep, os, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ep.save(ep.PH.exponential("1/3"), path := os.path.join(folder, "model.json"))
    ...     ep.load(path)
    PH([1], [["-1/3"]])
    """
    tolerance = read_tolerance(tolerance)
    return _opened(path, _MODEL_SIZE, lambda parsed: from_document(_unwrapped(parsed), tolerance))


def load_verdict(path: PathLike) -> "AnyVerdict":
    """Read back a saved verdict with its certificate. Its `verify()` tells whether it is true.

    Parameters
    ----------
    path : str or path
        The file. "-" is standard input.

    Returns
    -------
    Verdict
        It has no advice and no `similarity`. That of `match_map` comes back as such.

    Raises
    ------
    ExactPHError
        If the file cannot be read, holds no verdict, or was edited.

    Examples
    --------
    >>> import exactph as ep, os, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ep.save(ep.match([1, 2, 7]), path := os.path.join(folder, "proof.json"))
    ...     verdict = ep.load_verdict(path)
    >>> verdict.status, verdict.verify()
    ('infeasible', True)
    """
    saved = open_verdict(path)
    for statement, holds in saved.file_checks:
        if not holds:
            raise FileError(f"{_name(path)} was edited. This check fails: {statement}")
    return saved.verdict


def open_verdict(path: PathLike) -> "SavedVerdict":
    from exactph.files.verdicts import read_verdict

    return _opened(path, _VERDICT_SIZE, read_verdict, _without_repeats)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """A reader of the file would see the first value of a repeated key, and `json` the last."""
    if len(found := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise FileError(f"the key {key!r:.40} is given twice")
    return found


def holds_model(path: PathLike) -> bool:
    """Tell whether a file has content other than a verdict without a distribution."""
    if path == "-" or not as_path(path).is_file() or not as_path(path).stat().st_size:
        return False
    try:
        return _opened(
            path, _VERDICT_SIZE, lambda parsed: check_version(parsed)["type"] != NO_MODEL
        )
    except FileError:
        return True


def _name(path: PathLike) -> str:
    return "standard input" if path == "-" else str(as_path(path))


def _opened(
    path: PathLike, size: Limit, read: Callable[[object], _Content], objects: _Objects = None
) -> _Content:
    name, content = _name(path), bytearray()
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else as_path(path).open("rb") as stream:
            while len(content) <= size.most and (block := stream.read(1 << 24)):
                content += block
    except OSError as error:
        raise FileError(f"cannot read {name}: {(error.strerror or str(error)).lower()}") from None
    if len(content) > size.most:
        raise FileError(f"cannot load {name}: it is past the limit of {size.most:,} {size.unit}")
    try:
        return read(_parsed(content, objects))
    except ExactPHError as error:
        raise FileError(f"cannot load {name}: {error}") from None
    except RecursionError:
        raise FileError(f"cannot load {name}: its formulas nest past Python's limit") from None
    except KeyError as error:
        raise FileError(f"cannot load {name}: {error} is missing or not known") from None
    except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError) as error:
        raise FileError(f"cannot load {name}: it is not laid out as a model file") from error


def _parsed(content: bytearray, objects: _Objects) -> object:
    if not content.strip():
        raise FileError("it is empty")
    try:
        text = content.decode(json.detect_encoding(content))
        if row := _FIRST_ROW.search(text):  # parsing millions of entries would take long
            check_dense(max(row[1].count(",") - row[1].count("{") + 1, 1))
        _NESTING.check(_depth(text), "the nesting of its brackets", least=0)
        # Numbers stay text where Python would round them or refuse their length.
        return json.loads(
            text,
            object_pairs_hook=objects,
            parse_float=_number,
            parse_int=lambda word: int(word) if len(word) < 19 else word,
        )
    except json.JSONDecodeError as error:
        raise FileError(f"it is not JSON (line {error.lineno}, column {error.colno})") from None
    except UnicodeDecodeError:
        raise FileError("it is not JSON") from None


def _depth(text: str) -> int:
    outside_strings = re.sub(r'"(?:[^"\\]++|\\.)*+"?', "", text)
    marks = re.sub(r"[^][{}]+", "", outside_strings)
    return max(accumulate(1 if mark in "[{" else -1 for mark in marks), default=0)


def _number(text: str) -> str:
    digits = text.lower().partition("e")[0].replace(".", "").strip("-0")
    return JsonFloat(text) if len(digits) <= DOUBLE_DIGITS else text


def _unwrapped(document: object) -> object:
    if isinstance(document, dict) and "format" not in document and "distribution" in document:
        if document["distribution"] is None:
            raise FileError("it is a verdict without a distribution")
        return document["distribution"]
    if isinstance(document, dict) and "format" not in document and "process" in document:
        return document["process"]
    return document
