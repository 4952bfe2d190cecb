"""Horváth and Telek's recursion for `match --steps`, as text or JSON."""

from sympy import Expr

from exactph.arithmetic.text.display import Show
from exactph.cli.reports.formulas import formula_text
from exactph.cli.reports.verdict import json_value
from exactph.distributions.representation.outline import table
from exactph.matching.horvath_telek.results import index_text
from exactph.matching.horvath_telek.tree import ReductionTree

_SHOWN_MOMENTS = 4
_ALL_FORMS = 3  # the highest order whose N! series forms are listed

_METHOD = (
    "Horváth and Telek's recursion splits off the last phase at each step. With m the mean of the",
    "phases before it and p the chance of entering them, a = m * rate and b = a * p.",
)


def steps_text(tree: ReductionTree, show: Show) -> str:
    """Follow the largest root b, which leads to the CF1, and list the other paths if few."""
    path, lines = tree.canonical, list(_METHOD)
    if tree.order > 1 and tree.equation is not None:
        lines.append(f"The first b is a root of {formula_text(tree.equation, show)}.")
    if path.steps:
        left = min(len(path.steps[0].normalized), _SHOWN_MOMENTS)
        rows = [
            [
                str(k),
                show(step.a),
                show(step.b),
                *[*map(show, step.normalized[:left]), *[""] * left][:left],
            ]
            for k, step in enumerate(path.steps, 1)
        ]
        header = ["step", "a", "b", *(f"n{k + 2} left" for k in range(left))]
        lines += ["Each step takes the largest root:", *table(header, rows)]
    lines.append(path.message)
    if tree.order < len(tree.moments) // 2 + 1:
        lines.append(f"The recursion stops at order {tree.order}, which fits all the moments.")
    return "\n".join([*lines, *_forms(tree, show)])


def _forms(tree: ReductionTree, show: Show) -> list[str]:
    path = tree.canonical
    if path.p is None or path.rates is None:
        return []
    if not 1 < tree.order <= _ALL_FORMS:
        rows = [
            [str(k), *map(show, pair)]
            for k, pair in enumerate(zip(path.p, path.rates, strict=True), 1)
        ]
        return table(["phase", "entered with", "rate"], rows)
    rows = [
        [index_text(form.index), *map(show, form.p + form.rates), form.reason.replace("_", " ")]
        for form in tree.series_forms()
        if form.p and form.rates
    ]
    names = [f"{name}{k + 1}" for name in ("p", "rate ") for k in range(tree.order)]
    title = "Each choice of roots, numbered from the least, gives a form. That above comes last:"
    return [title, *table(["roots", *names, ""], rows)]


def steps_document(tree: ReductionTree, digits: int | None) -> dict[str, object]:
    def listed(values: tuple[Expr, ...] | None) -> list[object] | None:
        return None if values is None else [json_value(value, digits) for value in values]

    path = tree.canonical
    steps = [
        {
            "a": json_value(s.a, digits),
            "b": json_value(s.b, digits),
            "normalized": listed(s.normalized),
        }
        for s in path.steps
    ]
    return {"steps": steps, "reason": path.reason, "p": listed(path.p), "rates": listed(path.rates)}
