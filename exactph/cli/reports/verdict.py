"""Results as text or JSON on standard output. The file formats load only if used."""

import math
from functools import partial
from typing import Any

from sympy import Expr

import exactph as ep
from exactph.arithmetic.numbers.rationals import fraction_text
from exactph.arithmetic.numbers.signs import rounded
from exactph.arithmetic.text.display import Show, brief, full_text
from exactph.cli.console import STATUS_CODES, announce, remark, working_on
from exactph.verdicts.verdict import Verdict


def number_style(digits: int | None, exact: bool) -> Show:
    return partial(full_text if exact else brief, digits=digits)


def json_float(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None


def json_value(value: Expr, digits: int | None) -> Any:
    """Return "p/q", or an object with a decimal and the exact value as text."""
    from exactph.files.documents import DOUBLE_DIGITS

    if value.is_Rational:
        return fraction_text(value)
    decimal = None if value.free_symbols else str(rounded(value, digits or DOUBLE_DIGITS))
    return {"decimal": decimal, "text": full_text(value, digits)}


def decimal_entries(found: Any, digits: int) -> dict[str, Any]:
    show = number_style(digits, exact=False)
    return {
        "alpha": [show(value) for value in found._pair.alpha],
        "entries": [[i, j, show(value)] for (i, j), value in sorted(found._entries.items())],
    }


def report_verdict(
    verdict: Verdict[Any], as_json: bool, exact: bool, path: str | None, steps: bool = False
) -> int:
    """Print a verdict, save it if asked, and return the exit status."""
    show = number_style(verdict._digits, exact)
    with working_on("Explaining"):
        report = verdict._message(shell=True, show=show)
        if as_json:
            report = _verdict_json(verdict, report, steps)
        elif steps:
            from exactph.cli.reports.steps import steps_text

            report += f"\n\n{steps_text(ep.reduction_tree(verdict.moments), show)}"
    announce(report, path)
    if path is not None:
        _save(verdict, path)
    return STATUS_CODES[verdict.status]


def _save(verdict: Verdict[Any], path: str) -> None:
    from exactph.files.model import holds_model, save

    if verdict.distribution is None and holds_model(path):
        remark(
            f"{path} was not written, and keeps its old content: a verdict without a distribution "
            "replaces no model, so delete it or choose another name"
        )
        return
    try:
        save(verdict, path)
    except ep.ExactPHError as error:
        if verdict.distribution is None:
            raise
        save(verdict.distribution, path)
        remark(f"{path} holds the distribution without its proof: {error}")


def _verdict_json(verdict: Verdict[Any], message: str, steps: bool) -> str:
    from exactph.cli.reports.steps import steps_document
    from exactph.files.documents import to_document
    from exactph.files.model import json_text

    document: dict[str, Any] = {
        "status": verdict.status.value,
        "reason": verdict.reason,
        "message": message,
        "family": verdict.family,
        "order": verdict.order,
        "least_order": verdict.least_order,
        "minimal": verdict.minimal,
        "moments": [json_value(value, verdict._digits) for value in verdict.moments],
        "distribution": to_document(verdict.distribution, verdict._digits) if verdict else None,
    }
    if not verdict._problem.family.markovian and "pair" in verdict.witness:
        document["pair"] = to_document(verdict.witness["pair"], verdict._digits)
    if verdict.moment_errors is not None:
        document["ks_distance"] = verdict.ks_distance
        document["moment_errors"] = [json_float(error) for error in verdict.moment_errors]
    if verdict.form:
        document["form"] = verdict.form
    if verdict and verdict._problem.tolerance is not None:
        document["distance"] = json_value(verdict.distance, verdict._digits)
    if verdict.requested is not verdict.moments:
        document["requested"] = [json_value(value, verdict._digits) for value in verdict.requested]
    if verdict and verdict._digits:
        document["decimal"] = decimal_entries(verdict.distribution, verdict._digits)
    if steps:
        document["recursion"] = steps_document(ep.reduction_tree(verdict.moments), verdict._digits)
    return json_text(document)
