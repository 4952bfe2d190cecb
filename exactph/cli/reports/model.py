"""A saved model as text or JSON on standard output."""

from sympy import Expr

from exactph.arithmetic.text.display import DEFAULT_DIGITS, is_readable
from exactph.cli.reports.evaluations import Evaluations
from exactph.cli.reports.verdict import json_value, number_style
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.outline import outline, table
from exactph.errors import ArgumentError
from exactph.files.documents import Model, to_document
from exactph.files.model import json_text
from exactph.moments.sequence import Moments
from exactph.traffic.map.process import MAP

_MATRIX_ORDER = 12


def report_model(
    model: Model,
    count: int,
    digits: int | None,
    exact: bool,
    as_json: bool,
    evaluations: Evaluations,
) -> None:
    """Print what was evaluated, if anything, and then the model."""
    if isinstance(model, MAP):
        _report_process(model, count, digits, exact, as_json)
        return
    # The summary needs four moments, and finds them kept.
    moments = (model if isinstance(model, Moments) else model.moments(max(count, 4)))[:count]
    summary = _summary(model) if isinstance(model, Distribution) else {}
    if as_json:
        document: dict[str, object] = {"type": type(model).__name__}
        if isinstance(model, Distribution):
            document |= {"order": model.order, "acyclic": model.is_acyclic}
        document |= {
            name: None if v is None else json_value(v, digits) for name, v in summary.items()
        }
        document["moments"] = [json_value(value, digits) for value in moments]
        if isinstance(model, Distribution):
            document["distribution"] = to_document(model, digits)
        print(json_text(document | evaluations.document))
        return
    show = number_style(digits, exact)
    lines = list(evaluations.lines)
    if isinstance(model, Distribution):
        shape = "acyclic" if model.is_acyclic else "cyclic"
        lines += [f"{type(model).__name__} of order {model.order}, {shape}."]
        labels = {"kurtosis": "excess kurtosis", "mass_at_zero": "mass at zero"}
        rows = [
            [labels.get(name, name), "undefined" if v is None else show(v)]
            for name, v in summary.items()
        ]
        lines += [*table(rows[0], rows[1:]), *outline(model, show)]
    rows = [[f"m{k}", show(value)] for k, value in enumerate(moments, 1)]
    print("\n".join([*lines, "Moments:", *table(rows[0], rows[1:])]))


def source_text(model: Distribution, language: str, digits: int | None, exact: bool) -> str:
    """LaTeX is for reading, so there a root shows its digits. A program gets all it can hold."""
    values = *model._pair.alpha, *model._entries.values()
    if language == "latex" and not all(
        v.is_Rational or v.free_symbols or is_readable(v) for v in values
    ):
        digits = digits or DEFAULT_DIGITS
    return getattr(model, f"to_{language}")(digits=None if exact else digits)


def _report_process(
    process: MAP, count: int, digits: int | None, exact: bool, as_json: bool
) -> None:
    gaps = process.interarrival()
    moments = gaps.moments(max(count, 2))[:count]
    summary = {
        "rate": process.rate(),
        "scv": gaps.scv(),
        "autocorrelation": process.autocorrelation(1),
    }
    if as_json:
        document = {
            "type": "MAP",
            "order": process.order,
            **{name: json_value(value, digits) for name, value in summary.items()},
            "moments": [json_value(value, digits) for value in moments],
            "process": to_document(process, digits),
        }
        print(json_text(document))
        return
    show = number_style(digits, exact)
    names = "rate", "scv of the gaps", "autocorrelation at lag 1"
    rows = [[name, show(value)] for name, value in zip(names, summary.values(), strict=True)]
    lines = [f"MAP of order {process.order}.", *table(rows[0], rows[1:])]
    if process.order <= _MATRIX_ORDER or exact:
        for name, matrix in (("d0", process.d0), ("d1", process.d1)):
            rows = [list(map(show, row)) for row in matrix.tolist()]
            lines += [f"{name}:", *table(rows[0], rows[1:])]
    rows = [[f"m{k}", show(value)] for k, value in enumerate(moments, 1)]
    print("\n".join([*lines, "Moments of the gaps:", *table(rows[0], rows[1:])]))


def _summary(model: Distribution) -> dict[str, Expr | None]:
    summary: dict[str, Expr | None] = {}
    for name in ("mean", "var", "std", "scv", "skewness", "kurtosis"):
        try:
            summary[name] = getattr(model, name)()
        except ArgumentError:  # a ratio whose divisor is 0
            summary[name] = None
    return summary | {"mass_at_zero": model.mass_at_zero}
