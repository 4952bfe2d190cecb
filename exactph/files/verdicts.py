"""A verdict with its certificate, as the key "verdict" of a model file.

The rest of the file is the match, so that any reader of models opens it.
"""

import hashlib
import json
import math
from collections.abc import Iterator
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
from exactph.files.records import FieldReader, write_field
from exactph.limits import PHASES
from exactph.matching.three_moments.adjustment import AdjustedVerdict
from exactph.moments.sequence import Moments
from exactph.realization.canonical import ChangedVerdict
from exactph.traffic.fitting.map2_verdict import MAPVerdict, ends
from exactph.traffic.map.process import MAP
from exactph.verdicts.certificate import Certificate
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem
from exactph.verdicts.verdict import Verdict

AnyVerdict: TypeAlias = Verdict[Any] | MAPVerdict

_VERDICT_VERSION = 1
_CLAIMS = ("status", "reason", "family", "order", "least_order", "minimal", "form")
_MAP_CLAIMS = ("status", "reason")


class SavedVerdict(NamedTuple):
    """What a file's problem and certificate amount to, and the file's own words on that."""

    verdict: AnyVerdict
    document: dict[str, Any]
    values: ValueReader

    def file_checks(self) -> Iterator[tuple[str, bool]]:
        """Yield each statement on the file, and whether it holds. The verdict checks the rest."""
        stored = self.document["verdict"]
        is_intact = stored.get("sha256") == _checksum(self.document)
        yield "The file is as it was written: its checksum agrees.", is_intact
        claims = _claims(self.verdict)
        wrong = [
            name for name in claims if json.dumps(stored.get(name)) != json.dumps(claims[name])
        ]
        listed = ", ".join(wrong or claims).replace("_", " ")
        yield f"What the file states follows from its certificate: {listed}.", not wrong
        if decimals := list(_decimals(self.document)):
            right = (
                shown == str(rounded(self.values.value(exact), DOUBLE_DIGITS))
                for shown, exact in decimals
            )
            yield "Its decimals are those of its exact values.", all(right)


def verdict_document(verdict: AnyVerdict) -> dict[str, Any]:
    writer = ValueWriter(DOUBLE_DIGITS)
    model = _model_of(verdict)
    match: Any = {"type": NO_MODEL} if model is None else write_argument(model, writer)
    fields = _map_fields(verdict) if isinstance(verdict, MAPVerdict) else _fields(verdict)
    written = {name: write_field(value, writer) for name, value in fields.items()}
    stored = {"version": _VERDICT_VERSION, **_claims(verdict), **written}
    document = {"format": FORMAT, "version": VERSION, **match, "verdict": stored}
    document |= {"definitions": writer.table} if writer.table else {}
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
    values = ValueReader(document.get("definitions", []))
    model = None if document["type"] == NO_MODEL else read_argument(document, values)
    reader = FieldReader(values, model)

    def field(name: str, hint: Any) -> Any:
        return reader.read(stored[name], hint, name)

    verdict: AnyVerdict
    if "correlation" in stored:
        bounds = None
        if "least" in stored:
            low, high = field("least", Expr), field("greatest", Expr)
            is_open = field("greatest_is_open", bool)
            bounds = FiniteSet(low) if low == high else Interval(low, high, False, is_open)
        process = model if isinstance(model, MAP) else None
        asked = field("moments", Moments), field("correlation", Expr), field("reason", str)
        verdict = MAPVerdict(*asked, process, bounds)
    else:
        problem, certificate = (
            field("problem", FeasibilityProblem),
            field("certificate", Certificate),
        )
        _check_problem(problem)
        refuted, obstacle = (
            field("refuted_orders", int | None),
            field("against_them", Certificate | None),
        )
        lower = OrderBounds(
            obstacle or (certificate if refuted != 0 else None),
            math.inf if refuted is None else refuted,
        )
        parts = problem, certificate, lower, None, None, field("requested", Moments | None)
        verdict = (Verdict if parts[-1] is None else AdjustedVerdict)(*parts)
        if "given_law" in stored:
            given, gap = field("given_law", Closed), field("cdf_distance", Expr)
            verdict = ChangedVerdict(*parts, _given=given, _gap=gap)
    if _model_of(verdict) is not model:
        raise FileError("it holds a model that its verdict is not about")
    return SavedVerdict(verdict, document, values)


def _check_problem(problem: FeasibilityProblem) -> None:
    if problem.max_order is not None:
        PHASES.check(problem.max_order, '"max_order"')
    if any(moment.free_symbols for moment in problem.moments):
        raise FileError("its moments hold a symbol")


def _checksum(document: dict[str, Any]) -> str:
    """Hash the content, so that another layout of the same JSON is no edit."""
    verdict = {key: value for key, value in document["verdict"].items() if key != "sha256"}
    text = json.dumps(document | {"verdict": verdict}, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _decimals(node: object) -> Iterator[tuple[object, Any]]:
    if isinstance(node, dict) and "decimal" in node:
        yield node["decimal"], node["exact"]
    elif isinstance(node, dict | list):
        for part in node.values() if isinstance(node, dict) else node:
            yield from _decimals(part)
