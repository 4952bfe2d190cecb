"""A verdict with its certificate, as the key "verdict" of a model file.

The rest of the file is the match, so that any reader of models opens it.
"""

import hashlib
import json
import math
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

from sympy import Expr, FiniteSet, Interval

from exactph.arithmetic.numbers.signs import rounded
from exactph.distributions.closure import Closed
from exactph.errors import FileError
from exactph.files.documents import (
    DOUBLE_DIGITS,
    FORMAT,
    NO_MODEL,
    VERSION,
    check_version,
    read_argument,
    write_argument,
)
from exactph.files.expressions import ValueReader, ValueWriter
from exactph.files.premises import check_definition, check_kind, check_premises
from exactph.files.records import FieldReader, write_field
from exactph.files.stored_names import LAZY_NUMBERS
from exactph.limits import PHASES
from exactph.matching.three_moments.adjustment import AdjustedVerdict
from exactph.moments.sequence import Moments
from exactph.realization.canonical import ChangedVerdict
from exactph.traffic.fitting.map2_verdict import MAPVerdict, ends
from exactph.traffic.map.process import MAP
from exactph.verdicts.certificate import Certificate
from exactph.verdicts.claims import Check
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem
from exactph.verdicts.verdict import Verdict

AnyVerdict: TypeAlias = Verdict[Any] | MAPVerdict
_Field: TypeAlias = Callable[[str, Any], Any]  # reads a stored field as a type

_VERDICT_VERSION = 1
_CLAIMS = ("status", "reason", "family", "order", "least_order", "minimal", "form")
_MAP_CLAIMS = ("status", "reason")
_WORD_OR_FRACTION = re.compile(r"[A-Za-z]\w*|-?[0-9]+(/[0-9]+)?")
_SPARE_BITS = 256
_FREE_TEXT = ("cause", "decimal", "sha256")
# References depend on the order of the definitions, and the others have checks of their own.
_PASSED_OVER = ("exact", "numerator", "denominator", "definitions", "decimal", "sha256")
_OPERANDS = {
    **{op: {"args"} for op in ("add", "mul", "pow")},
    **{op: {"inputs"} for op in LAZY_NUMBERS},
    "constant": {"name"},
    "function": {"name", "args"},
    "root": {"polynomial", "index"},
    "member": {"of", "index"},
}


class SavedVerdict(NamedTuple):
    """What a file's problem and certificate amount to, and whether its own words agree."""

    verdict: AnyVerdict
    file_checks: list[Check]


class _CheckedReader(ValueReader):
    """Checks each definition. `save` writes fractions out, so none may outgrow the table."""

    def __init__(self, table: list[dict[str, Any]]) -> None:
        self._most_bits = 4 * len(json.dumps(table)) + _SPARE_BITS
        super().__init__(table)

    def _build(self, node: dict[str, Any]) -> Any:
        value = super()._build(node)
        if isinstance(value, Expr):
            scale = value.as_coeff_Mul()[0]
            if max(scale.p.bit_length(), scale.q.bit_length()) > self._most_bits:
                raise FileError("a definition makes a long fraction, which must be written out")
        check_definition(value, len(self._built))
        return value


def verdict_document(verdict: AnyVerdict) -> dict[str, Any]:
    writer = ValueWriter(DOUBLE_DIGITS)
    model = _model_of(verdict)
    match: Any = {"type": NO_MODEL} if model is None else write_argument(model, writer)
    fields = _map_fields(verdict) if isinstance(verdict, MAPVerdict) else _fields(verdict)
    written = {name: write_field(value, writer) for name, value in fields.items()}
    stored = {"version": _VERDICT_VERSION, **_claims(verdict), **written}
    document = {"format": FORMAT, "version": VERSION, **match, "verdict": stored}
    document |= {"definitions": writer.table} if writer.table else {}
    _check_kinds(document)
    stored["sha256"] = _checksum(document)
    return document


def _model_of(verdict: AnyVerdict) -> object:
    return verdict.process if isinstance(verdict, MAPVerdict) else verdict.distribution


def _claims(verdict: AnyVerdict) -> dict[str, object]:
    names = _MAP_CLAIMS if isinstance(verdict, MAPVerdict) else _CLAIMS
    return {name: write_field(getattr(verdict, name), ValueWriter(1)) for name in names}


def _fields(verdict: Verdict[Any]) -> dict[str, object]:
    lower = verdict._least
    fields: dict[str, object] = {
        "problem": verdict._problem,
        "requested": verdict._original,
        "certificate": verdict._certificate,
        "refuted_orders": None if lower.refuted == math.inf else int(lower.refuted),
        "against_them": None if lower.obstacle is verdict._certificate else lower.obstacle,
    }
    if isinstance(verdict, ChangedVerdict):
        fields |= {"given_law": verdict._given, "cdf_distance": verdict._gap}
    return fields


def _map_fields(verdict: MAPVerdict) -> dict[str, object]:
    fields: dict[str, object] = {"moments": verdict.moments, "correlation": verdict.correlation}
    if verdict.bounds is not None:
        fields |= zip(("least", "greatest", "greatest_is_open"), ends(verdict.bounds), strict=True)
    return fields


def read_verdict(document: Any) -> SavedVerdict:
    check_version(document)
    if "verdict" not in document:
        raise FileError("it holds a model, but no verdict; save the verdict, not its distribution")
    stored = document["verdict"]
    if stored["version"] != _VERDICT_VERSION:
        raise FileError(
            f"this exactph reads verdicts of version {_VERDICT_VERSION}: upgrade exactph"
        )
    _check_notation(document)
    _check_kinds(document)
    values = _CheckedReader(document.get("definitions", []))
    model = None if document["type"] == NO_MODEL else read_argument(document, values)
    check_premises(model)
    reader = FieldReader(values, model)

    def field(name: str, hint: Any) -> Any:
        return reader.read(stored[name], hint, name)

    verdict = (
        _map_verdict(stored, field, model) if "correlation" in stored else _verdict(stored, field)
    )
    if _model_of(verdict) is not model:
        raise FileError("it holds a model that its verdict is not about")
    return SavedVerdict(verdict, list(_file_checks(document, verdict, values)))


def _check_notation(document: dict[str, Any]) -> None:
    """Refuse what `save` never writes, such as an exponent that makes a long number of a word."""
    for key, value in _parts(document):
        if isinstance(value, str) and not (key in _FREE_TEXT or _WORD_OR_FRACTION.fullmatch(value)):
            raise FileError(f"{value!r:.40} is neither a name nor a fraction p/q")
    for place, node in enumerate(document.get("definitions", [])):
        is_flat = sum(isinstance(part, dict) for _, part in _parts(node)) == 1
        if not is_flat or set(node) - {"op"} != _OPERANDS.get(node["op"]):
            raise FileError(f"definition {place} is not one that a verdict holds")


def _check_kinds(document: dict[str, Any]) -> None:
    for key, value in _parts(document):
        if key in ("kind", "op"):
            check_kind(value)


def _map_verdict(stored: dict[str, Any], field: _Field, model: object) -> MAPVerdict:
    bounds = None
    if "least" in stored:
        low, high = field("least", Expr), field("greatest", Expr)
        is_open = field("greatest_is_open", bool)
        bounds = FiniteSet(low) if low == high else Interval(low, high, False, is_open)
    if len(moments := field("moments", Moments)) != 3:
        raise FileError("the verdict on a MAP(2) needs 3 moments")
    process = model if isinstance(model, MAP) else None
    return MAPVerdict(moments, field("correlation", Expr), field("reason", str), process, bounds)


def _verdict(stored: dict[str, Any], field: _Field) -> Verdict[Any]:
    problem, certificate = field("problem", FeasibilityProblem), field("certificate", Certificate)
    if problem.max_order is not None:
        PHASES.check(problem.max_order, '"max_order"')
    refuted = field("refuted_orders", int | None)
    lower = OrderBounds(
        field("against_them", Certificate | None) or (certificate if refuted != 0 else None),
        math.inf if refuted is None else refuted,
    )
    parts = problem, certificate, lower, None, None, field("requested", Moments | None)
    if "given_law" in stored:
        given, gap = field("given_law", Closed), field("cdf_distance", Expr)
        return ChangedVerdict(*parts, _given=given, _gap=gap)
    return (Verdict if parts[-1] is None else AdjustedVerdict)(*parts)


def _file_checks(
    document: dict[str, Any], verdict: AnyVerdict, values: ValueReader
) -> Iterator[Check]:
    """Yield each statement on the file, and whether it holds. The verdict checks the rest."""
    is_intact = document["verdict"].get("sha256") == _checksum(document)
    yield "The checksum agrees with the file.", is_intact
    if wrong := next(_differences(document, verdict_document(verdict), values), None):
        yield f"What the file states at {wrong!a:.80} follows from its certificate.", False
    else:
        listed = ", ".join(_claims(verdict)).replace("_", " ")
        yield f"What the file states follows from its certificate: {listed}.", True
    if decimals := [
        node["decimal"] == str(rounded(values.value(node["exact"]), DOUBLE_DIGITS))
        for _, node in _parts(document)
        if isinstance(node, dict) and "decimal" in node
    ]:
        yield "Its decimals are those of its exact values.", all(decimals)


def _differences(stated: Any, due: Any, values: ValueReader, place: str = "") -> Iterator[str]:
    """Yield the places where a file says more than, or other than, its verdict would save."""
    if isinstance(stated, dict) and isinstance(due, dict):
        for key, part in stated.items():
            if key not in due or isinstance(part, list) != isinstance(due[key], list):
                yield f"{place}/{key}"
            elif key not in _PASSED_OVER:
                yield from _differences(part, due[key], values, f"{place}/{key}")
    elif isinstance(stated, list) and isinstance(due, list) and len(stated) == len(due):
        for index, part in enumerate(stated):
            yield from _differences(part, due[index], values, f"{place}/{index}")
    elif isinstance(stated, dict) and stated.keys() == {"decimal", "exact"}:
        if write_field(values.value(stated["exact"]), ValueWriter(1)) != due:
            yield place  # it is no formula that became this fraction when it was read
    elif stated != due or isinstance(stated, bool) != isinstance(due, bool):
        yield place


def _checksum(document: dict[str, Any]) -> str:
    """Hash the content, so that another layout of the same JSON is no edit."""
    verdict = {key: value for key, value in document["verdict"].items() if key != "sha256"}
    text = json.dumps(document | {"verdict": verdict}, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _parts(node: object, key: str = "") -> Iterator[tuple[str, object]]:
    """Yield everything in a document, each with the key that holds it, or "" in a list."""
    yield key, node
    if isinstance(node, dict):
        for name, part in node.items():
            yield from _parts(part, name)
    elif isinstance(node, list):
        for part in node:
            yield from _parts(part)
