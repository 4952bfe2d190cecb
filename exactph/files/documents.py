"""Distributions and moments as the JSON objects of the model format."""

import sys
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

from sympy import Expr, S

from exactph.aliases import NumberLike
from exactph.arithmetic.algebra.pade import with_known_terms
from exactph.arithmetic.algebra.polynomials import trimmed
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.signs import equal
from exactph.distributions.continuous import ME
from exactph.distributions.discrete import MG
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.mending import Entry, Line, mended
from exactph.distributions.representation.moment_balls import encloses_series
from exactph.distributions.representation.reading import read_entry
from exactph.errors import ArgumentError, FileError
from exactph.files.expressions import ValueReader, ValueWriter
from exactph.files.stored_names import CONSTRUCTIONS, DISTRIBUTIONS, NAME_OF_CLASS, WORDS
from exactph.limits import DENSE_PHASES, MOMENTS, PHASES, check_entries
from exactph.moments.sequence import Moments
from exactph.traffic.map.matrices import balanced
from exactph.traffic.map.process import MAP

FORMAT = "exactph"
VERSION = 1
NO_MODEL = "Verdict"  # the type of a file whose verdict has no match
DOUBLE_DIGITS = 17  # enough to tell any two doubles apart

Model: TypeAlias = ME | MG | MAP | Moments

_DENSE_ORDER = 256
_CHECKED_TERMS = 8


class JsonFloat(str):
    """The text of a JSON number that is short enough to have been written from a double."""


def to_document(model: object, digits: int | None = None) -> dict[str, object]:
    """Return the JSON object for a model; `digits` is for the decimals of irrational entries."""
    writer = ValueWriter(digits or DOUBLE_DIGITS)
    document = {"format": FORMAT, "version": VERSION, **_write(model, writer)}
    return document | ({"definitions": writer.table} if writer.table else {})


def from_document(document: object, tolerance: NumberLike | None = None) -> Model:
    stored = check_version(document)
    if stored["type"] == NO_MODEL:
        raise FileError("it is a verdict without a distribution; load_verdict and verify read it")
    return _read(stored, ValueReader(stored.get("definitions", [])), tolerance)


def check_version(document: object) -> dict[str, Any]:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise FileError(f'it is not a model file: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise FileError('its "version" is not a whole number from 1 up')
    if version > VERSION:
        raise FileError(
            f"it has format version {version}, and this exactph reads up to {VERSION}: "
            "upgrade exactph"
        )
    return document


def check_dense(order: int) -> None:
    DENSE_PHASES.check(order, 'the order of a "matrix" (list a sparse one as "entries")')


def _write(model: object, writer: ValueWriter) -> dict[str, object]:
    if isinstance(model, Moments):
        return {"type": "Moments", "raw": list(map(writer.entry, model))}
    if isinstance(model, MAP):
        parts = {"d0": model._d0, "d1": model._d1}
        return {"type": "MAP", "order": model.order} | {
            k: _write_rows(v, writer) for k, v in parts.items()
        }
    if not isinstance(model, Distribution):
        hint = "; save its .distribution" if hasattr(model, "distribution") else ""
        raise ArgumentError(f"a {type(model).__name__} cannot be saved{hint}")
    stored: dict[str, object] = {
        "type": next(NAME_OF_CLASS[kind] for kind in type(model).__mro__ if kind in NAME_OF_CLASS),
        "order": model.order,
        "alpha": list(map(writer.entry, model._pair.alpha)),
    }
    rows: list[dict[int, Expr]] = [{} for _ in range(model.order)]
    for (i, j), value in sorted(model._entries.items()):
        rows[i][j] = value
    stored |= _write_rows(rows, writer)
    if (construction := model._construction) is not None:
        stored["construction"] = _write_construction(construction, writer)
    return stored


def _write_construction(construction: Construction, writer: ValueWriter) -> dict[str, object]:
    name = NAME_OF_CLASS[type(construction)]
    stored: dict[str, object] = {"kind": name}
    for field, attribute in CONSTRUCTIONS[name].attributes.items():
        argument = getattr(construction, attribute)
        if words := WORDS.get((name, field)):
            argument = {word: written for written, word in words.items()}[argument]
        stored[field] = write_argument(argument, writer)
    return stored


def _write_rows(rows: Sequence[Mapping[int, Expr]], writer: ValueWriter) -> dict[str, object]:
    if len(rows) <= _DENSE_ORDER:
        return {
            "matrix": [[writer.entry(row.get(j, S.Zero)) for j in range(len(rows))] for row in rows]
        }
    return {
        "entries": [[i, j, writer.entry(v)] for i, row in enumerate(rows) for j, v in row.items()]
    }


def write_argument(argument: object, writer: ValueWriter) -> object:
    if isinstance(argument, int | str):
        return argument
    if isinstance(argument, Expr):
        return {"exact": writer.reference(argument)}
    if isinstance(argument, tuple):
        return [write_argument(part, writer) for part in argument]
    if isinstance(argument, RationalFunction):
        return {
            "numerator": list(map(writer.reference, argument.numerator)),
            "denominator": list(map(writer.reference, argument.denominator)),
        }
    return _write(argument, writer)


def _read(
    stored: dict[str, Any], reader: ValueReader, tolerance: NumberLike | None = None
) -> Model:
    if stored["type"] == "Moments":
        MOMENTS.check(len(stored["raw"]), "the number of moments")
        return Moments([entry.value for entry in _vector(stored, "raw", reader).values()])
    if stored["type"] == "MAP":
        order = DENSE_PHASES.check(stored["order"], '"order"')
        d0, d1 = (_rows(stored[name], order, reader, name) for name in ("d0", "d1"))
        return mended(lambda mending: MAP._of(*balanced(d0, d1, mending)), tolerance, file=True)
    if stored["type"] not in DISTRIBUTIONS:
        raise FileError(f"the type {stored['type']!r} is not known")
    kind = DISTRIBUTIONS[stored["type"]]
    order = PHASES.check(len(stored["alpha"]), "the length of alpha")
    if stored.get("order", order) != order:
        raise FileError(f'"order" is {stored["order"]}, but alpha has {order} entries')
    alpha, rows = _vector(stored, "alpha", reader), _rows(stored, order, reader)
    model = kind._of(mended(partial(kind._checked, alpha, rows), tolerance, file=True))
    if "construction" in stored:
        model = _rebuilt(model, stored["construction"], reader)
    return model


def _entry(stored: object, name: str, reader: ValueReader) -> Entry:
    if isinstance(stored, dict):
        return Entry(reader.entry(stored, name), name)
    entry = read_entry(stored, name)
    return entry._replace(bits=sys.float_info.mant_dig) if isinstance(stored, JsonFloat) else entry


def _vector(stored: dict[str, Any], key: str, reader: ValueReader) -> Line:
    if not isinstance(stored[key], list):
        raise FileError(f'"{key}" is not a list')
    return {i: _entry(value, f"{key}[{i}]", reader) for i, value in enumerate(stored[key])}


def _rows(
    stored: dict[str, Any], order: int, reader: ValueReader, name: str = "matrix"
) -> Sequence[Line]:
    if "entries" in stored:
        triples = stored["entries"]
        check_entries(len(triples))
    else:
        check_dense(order)
        matrix = stored["matrix"]
        if any(not isinstance(part, list) or len(part) != order for part in (matrix, *matrix)):
            raise FileError(f'"matrix" is not {order} rows of {order} entries')
        triples = [
            (i, j, v)
            for i, row in enumerate(matrix)
            for j, v in enumerate(row)
            if v is False or v not in ("0", 0, "0.0")
        ]
    rows: list[dict[int, Entry]] = [{} for _ in range(order)]
    for i, j, value in triples:
        if any(type(k) is not int or not 0 <= k < order for k in (i, j)) or j in rows[i]:
            raise FileError(f"the entry at [{i}, {j}] is outside the matrix or given twice")
        rows[i][j] = _entry(value, f"{name}[{i}, {j}]", reader)
    return rows


def _rebuilt(model: ME | MG, stored: dict[str, Any], reader: ValueReader) -> ME | MG:
    """Run the construction again, and accept it only if it gives the stored entries."""
    construction = _read_construction(stored, reader)
    rebuilt = type(model)._built(construction) if construction.order == model.order else None
    if rebuilt != model or not encloses_series(model._pair, construction.series(_CHECKED_TERMS)):
        raise FileError(
            'its entries are not those of its "construction"; remove one or restore both'
        )
    return rebuilt


def _read_construction(stored: dict[str, Any], reader: ValueReader) -> Construction:
    kind, attributes = CONSTRUCTIONS[stored["kind"]]
    arguments = {}
    for field, argument in stored.items():
        if words := WORDS.get((stored["kind"], field)):
            if argument not in words:
                raise FileError(f'"{field}" must be one of {", ".join(words)}, not {argument!r}')
            argument = words[argument]
        if field != "kind":
            arguments[attributes[field]] = read_argument(argument, reader)
    return kind(**arguments)


def read_argument(stored: Any, reader: ValueReader) -> object:
    if isinstance(stored, int | str):
        return stored
    if isinstance(stored, list):
        return tuple(read_argument(part, reader) for part in stored)
    if "exact" in stored:
        return reader.value(stored["exact"])
    if "numerator" not in stored:
        return _read(stored, reader)
    top, bottom = (trimmed([*map(reader.value, stored[k])]) for k in ("numerator", "denominator"))
    if not equal(bottom[0], S.One):
        raise FileError("a denominator does not start with 1")
    return with_known_terms(RationalFunction(top, bottom))
