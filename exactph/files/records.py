"""Certificates and their parts in JSON. A field is read only as its declared type."""

from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from flint import fmpq
from sympy import Expr, Integer

from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.rationals import fraction_text, from_fmpq, to_fmpq
from exactph.arithmetic.text.intake import exact
from exactph.distributions.representation.base import Distribution
from exactph.errors import FileError
from exactph.files.certificate_names import NAME_OF_RECORD, RECORDS
from exactph.files.documents import read_argument, write_argument
from exactph.files.expressions import ValueReader, ValueWriter
from exactph.files.premises import check_premises
from exactph.limits import MOMENTS, Limit
from exactph.moments.sequence import Moments
from exactph.realization.certificate import Realization

_TEXT = Limit(2_000, "characters")
_TERMS = Limit(4 * MOMENTS.most, "coefficients")
_PARTS = (RationalFunction, Moments, Distribution)


def write_field(value: object, writer: ValueWriter) -> object:
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, int) and abs(value) >= 10**18:  # other programs would round it
        return fraction_text(Integer(value))
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, Expr | fmpq):
        return writer.entry(from_fmpq(value) if isinstance(value, fmpq) else value)
    if isinstance(value, _PARTS):
        return write_argument(value, writer)
    if type(value) is tuple:
        return [write_field(part, writer) for part in value]
    name = next(NAME_OF_RECORD[kind] for kind in type(value).__mro__ if kind in NAME_OF_RECORD)
    attributes = RECORDS[name].attributes
    if isinstance(value, Realization):  # a loaded match has no construction to tell its form
        attributes = attributes | {"form": "canonical_form"}
    fields = {key: write_field(getattr(value, each), writer) for key, each in attributes.items()}
    return {"kind": name, **fields}


class FieldReader:
    """`model` is the distribution of the file, which a match refers to."""

    def __init__(self, values: ValueReader, model: object) -> None:
        self._values, self._model = values, model

    def read(self, stored: Any, hint: Any, name: str) -> Any:
        options = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
        if isinstance(stored, dict) and "kind" in stored:
            if stored["kind"] not in RECORDS:
                raise FileError(f'"{name}" is of the unknown kind {stored["kind"]!r:.40}')
            if issubclass(RECORDS[stored["kind"]].kind, options):
                return self._record(stored)
        elif stored is None:
            if NoneType in options:
                return None
        elif (value := self._plain(stored, options[0], name)) is not None:
            return value
        raise FileError(f'"{name}" holds a value of the wrong kind')

    def _record(self, stored: dict[str, Any]) -> object:
        kind, attributes = RECORDS[stored["kind"]]
        if unknown := set(stored) - {"kind", *attributes}:
            raise FileError(f'a record "{stored["kind"]}" has no field {min(unknown)!r:.40}')
        hints = _hints(kind)
        fields = {
            each: self.read(stored[key], hints[each], key) for key, each in attributes.items()
        }
        if not issubclass(kind, Realization):
            return kind(**fields)
        if not isinstance(self._model, Distribution):
            raise FileError("it claims a match, but holds no distribution")
        return kind.of(self._model, **fields)

    def _plain(self, stored: Any, hint: Any, name: str) -> object:
        """Return None for a value of the wrong kind."""
        if get_origin(hint) is tuple:
            if not isinstance(stored, list):
                return None
            return tuple(self.read(part, get_args(hint)[0], name) for part in stored)
        if hint is bool or isinstance(stored, bool):
            return stored if type(stored) is hint else None
        if hint is str:
            is_text = isinstance(stored, str) and stored.replace("\n", "").isprintable()
            return stored[: _TEXT.check(len(stored), f'"{name}"', 0)] if is_text else None
        if issubclass(hint, Enum):
            return next((member for member in hint if member.value == stored), None)
        if hint is Expr:
            return self._values.entry(stored, name)
        if hint in (int, fmpq):
            number = exact(stored, name)
            return to_fmpq(number) if hint is fmpq else int(number) if number.is_Integer else None
        if not isinstance(stored, dict) or not issubclass(hint, _PARTS):
            return None
        for key in ("numerator", "denominator"):
            _TERMS.check(len(stored.get(key, ())), f'the length of "{name}"', 0)
        part = read_argument(stored, self._values)
        check_premises(part)
        return part if isinstance(part, hint) else None


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)
