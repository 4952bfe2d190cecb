"""Results as text or JSON on standard output."""

from functools import partial
from typing import Any

from sympy import Expr

from exactph.arithmetic.display import Show, brief, full_text
from exactph.arithmetic.rationals import fraction_text
from exactph.arithmetic.signs import rounded
from exactph.cli.console import STATUS_CODES, remark, working_on
from exactph.distributions.base import Distribution
from exactph.distributions.outline import outline, table
from exactph.errors import ArgumentError
from exactph.files.documents import to_document
from exactph.files.model import json_text, save
from exactph.forms.verdict import Verdict
from exactph.moments.sequence import Moments


def number_style(digits: int | None, exact: bool) -> Show:
    return partial(full_text if exact else brief, digits=digits)


def json_value(value: Expr, digits: int | None) -> Any:
    """Return "p/q", or an object with a decimal and the exact value as text."""
    if value.is_Rational:
        return fraction_text(value)
    decimal = None if value.free_symbols else str(rounded(value, digits or 17))
    return {"decimal": decimal, "text": full_text(value, digits)}


def report_verdict(verdict: Verdict, as_json: bool, exact: bool, path: str | None) -> int:
    """Print a verdict, save its distribution if asked, and return the exit status."""
    with working_on("Explaining"):
        message = verdict._message(shell=True, show=number_style(verdict.digits, exact))
    print(json_text(_verdict_document(verdict, message)) if as_json else message)
    if path is not None and verdict:
        save(verdict.distribution, path)
    elif path is not None:
        remark(f"{path} was not written, as there is no distribution")
    return STATUS_CODES[verdict.status]


def _verdict_document(verdict: Verdict, message: str) -> dict[str, Any]:
    document = {
        "status": verdict.status.value,
        "reason": verdict.reason,
        "message": message,
        "family": verdict.family,
        "order": verdict.order,
        "minimal": verdict.minimal,
        "moments": [json_value(value, verdict.digits) for value in verdict.moments],
        "distribution": to_document(verdict.distribution, verdict.digits) if verdict else None,
    }
    if verdict and verdict.digits:
        show = number_style(verdict.digits, exact=False)
        found = verdict.distribution
        document["decimal"] = {
            "alpha": [show(value) for value in found._pair.alpha],
            "entries": [[i, j, show(value)] for (i, j), value in sorted(found._entries.items())],
        }
    return document


def report_model(model: Any, count: int, digits: int | None, exact: bool, as_json: bool) -> None:
    moments = model[:count] if isinstance(model, Moments) else model.moments(count)
    summary = _summary(model) if isinstance(model, Distribution) else {}
    if as_json:
        document: dict[str, Any] = {"type": type(model).__name__}
        if isinstance(model, Distribution):
            document |= {"order": model.order, "acyclic": model.is_acyclic}
        document |= {
            name: None if v is None else json_value(v, digits) for name, v in summary.items()
        }
        document["moments"] = [json_value(value, digits) for value in moments]
        if isinstance(model, Distribution):
            document["distribution"] = to_document(model, digits)
        print(json_text(document))
        return
    show = number_style(digits, exact)
    lines = []
    if isinstance(model, Distribution):
        shape = "acyclic" if model.is_acyclic else "cyclic"
        lines += [f"{type(model).__name__} of order {model.order}, {shape}."]
        rows = [
            [name.replace("_", " "), "undefined" if v is None else show(v)]
            for name, v in summary.items()
        ]
        lines += [*table(rows[0], rows[1:]), *outline(model, show)]
    rows = [[f"m{k}", show(value)] for k, value in enumerate(moments, 1)]
    print("\n".join([*lines, "Moments:", *table(rows[0], rows[1:])]))


def _summary(model: Distribution) -> dict[str, Expr | None]:
    summary: dict[str, Expr | None] = {}
    for name in ("mean", "var", "std", "scv", "skewness", "kurtosis"):
        try:
            summary[name] = getattr(model, name)()
        except ArgumentError:  # a ratio whose divisor is 0
            summary[name] = None
    return summary | {"mass_at_zero": model.mass_at_zero}
