"""`save` and `load`: the model file."""

import json
import re
import sys
import warnings
from itertools import accumulate

from exactph.aliases import NumberLike
from exactph.atomic_files import PathLike, as_path, replacing
from exactph.distributions.representation.mending import read_tolerance
from exactph.errors import ExactPHError, FileError
from exactph.files.documents import (
    DOUBLE_DIGITS,
    JsonFloat,
    Model,
    check_dense,
    from_document,
    to_document,
)
from exactph.limits import Limit

_NESTING = Limit(100, "levels")
_FIRST_ROW = re.compile(r'"matrix"\s*:\s*\[\s*\[([^][]*)\]')
_EXPORTS = {"m": "matlab", "r": "r", "tex": "latex"} | dict.fromkeys(
    ("wl", "wls", "nb"), "mathematica"
)
_OTHER_FORMATS = (
    "mat rds rdata rda csv tsv xls xlsx ods npy npz pkl pickle h5 hdf5 parquet "
    "py jl xml yaml yml toml html pdf png svg"
)


def save(obj: Model, path: PathLike) -> None:
    """Write a model file: JSON that holds every value exactly, written whole or not at all.

    Parameters
    ----------
    obj : PH, ME, DPH, MG, MAP or Moments
        What to store. Of a verdict or a fit, pass the `distribution`.
    path : str or path
        The file, which is replaced. "-" is standard output.

    Raises
    ------
    ExactPHError
        If the object is of another kind, or the file cannot be written.

    Examples
    --------
    >>> import exactph as ep, os, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ep.save(ep.PH.erlang(2, 3), os.path.join(folder, "erlang.json"))
    ...     os.listdir(folder)
    ['erlang.json']
    """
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
        A model file, or the JSON of a feasible verdict or of a fit. "-" is standard input.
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
    name = "standard input" if path == "-" else str(as_path(path))
    try:
        content = sys.stdin.buffer.read() if path == "-" else as_path(path).read_bytes()
    except OSError as error:
        raise FileError(f"cannot read {name}: {(error.strerror or str(error)).lower()}") from None
    try:
        return from_document(_unwrapped(_parsed(content)), tolerance)
    except ExactPHError as error:
        raise FileError(f"cannot load {name}: {error}") from None
    except RecursionError:
        raise FileError(f"cannot load {name}: its formulas nest past Python's limit") from None
    except KeyError as error:
        raise FileError(f"cannot load {name}: {error} is missing or not known") from None
    except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError) as error:
        raise FileError(f"cannot load {name}: it is not laid out as a model file") from error


def _parsed(content: bytes) -> object:
    if not content.strip():
        raise FileError("it is empty")
    try:
        text = content.decode(json.detect_encoding(content))
        if row := _FIRST_ROW.search(text):  # parsing millions of entries would take long
            check_dense(max(row[1].count(",") - row[1].count("{") + 1, 1))
        _NESTING.check(_depth(text), "the nesting of its brackets", least=0)
        # Numbers stay text where Python would round them or refuse their length.
        return json.loads(
            text, parse_float=_number, parse_int=lambda word: int(word) if len(word) < 19 else word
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
