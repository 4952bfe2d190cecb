"""`save` and `load`: the model file."""

import json
import sys
from typing import Any

from exactph.errors import ExactPHError, FileError
from exactph.files.atomic import PathLike, as_path, replacing
from exactph.files.documents import from_document, to_document


def save(obj: Any, path: PathLike) -> None:
    """Write a distribution, a `MAP` or `Moments` as JSON, exactly, and whole or not at all."""
    text = json_text(to_document(obj))
    with replacing(path) as stream:
        stream.write(text + "\n")


def json_text(value: Any, indent: str = "") -> str:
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


def load(path: PathLike) -> Any:
    """Read back what `save` wrote, checking it as any other input. "-" is standard input.

    The JSON of a feasible verdict is read as its distribution.
    """
    name = "standard input" if path == "-" else str(as_path(path))
    try:
        content = sys.stdin.buffer.read() if path == "-" else as_path(path).read_bytes()
    except OSError as error:
        raise FileError(f"cannot read {name}: {(error.strerror or str(error)).lower()}") from None
    try:
        return from_document(_unwrapped(_parsed(content)))
    except ExactPHError as error:
        raise FileError(f"cannot load {name}: {error}") from None
    except KeyError as error:
        raise FileError(f"cannot load {name}: {error} is missing or not known") from None
    except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError) as error:
        raise FileError(f"cannot load {name}: it is not laid out as a model file") from error


def _parsed(content: bytes) -> Any:
    if not content.strip():
        raise FileError("it is empty")
    try:
        # Numbers stay text where Python would round them or refuse their length.
        return json.loads(
            content, parse_float=str, parse_int=lambda text: int(text) if len(text) < 19 else text
        )
    except json.JSONDecodeError as error:
        raise FileError(f"it is not JSON (line {error.lineno}, column {error.colno})") from None
    except (UnicodeDecodeError, RecursionError):
        raise FileError("it is not JSON") from None


def _unwrapped(document: Any) -> Any:
    if isinstance(document, dict) and "format" not in document and "distribution" in document:
        if document["distribution"] is None:
            raise FileError("it is a verdict without a distribution")
        return document["distribution"]
    if isinstance(document, dict) and "format" not in document and "process" in document:
        return document["process"]
    return document
