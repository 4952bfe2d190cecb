"""The answer on a published example: each printed value beside the one computed now."""

from sympy import Interval, latex, sympify

from exactph.app.answers.wording import in_page_words, prose
from exactph.app.blocks import Answer, Headline, PageTable, Paragraph
from exactph.arithmetic.numbers.signs import rounded
from exactph.arithmetic.text.display import counted
from exactph.effort import Progress
from exactph.papers.catalogue import select
from exactph.papers.comparison import Agreement, ComputedValue
from exactph.papers.item import ComparedValue, ItemOutcome

_DIGITS = 7
_LONG = 10**30
_COLOURS = {
    Agreement.AGREES: "green",
    Agreement.ERRATUM: "orange",
    Agreement.EXPLAINED: "orange",
    Agreement.DIFFERS: "red",
    Agreement.NOT_PRINTED: "gray",
}


def item_answer(progress: Progress, name: str) -> Answer:
    (item,) = select([name])
    computed = {}
    for label, value in item.compute():
        computed[label] = value
        done = len(computed.keys() & item.printed.keys())
        progress(f"{counted(len(computed), 'value')} so far", done / max(len(item.printed), 1))
    outcome = item.judge(computed)
    yield _headline(outcome)
    if item.note:
        yield Paragraph(prose(in_page_words(item.note)))
    reasons = list(dict.fromkeys(row.reason for row in outcome.rows if row.reason))
    rows = [_cells(row, reasons) for row in sorted(outcome.rows, key=lambda row: not row.printed)]
    if item.printed:
        yield PageTable(["", "Printed", "Computed", "Comparison"], rows)
    else:
        yield PageTable(["", "Computed"], [row[::2] for row in rows])
    for place, reason in enumerate(reasons, 1):
        yield Paragraph(f"**Note {place}.** {prose(in_page_words(reason))}")


def _headline(outcome: ItemOutcome) -> Headline:
    statuses = [row.status for row in outcome.rows if row.printed]
    if not statuses:
        return Headline("The paper prints no value here, so these are computed alone.")
    agreed = f"Of {counted(len(statuses), 'printed result')}, {statuses.count(Agreement.AGREES):,}"
    if Agreement.DIFFERS in statuses:
        return Headline(f"{agreed} came out. Some differ for no known reason.", "infeasible")
    if outcome.status is Agreement.AGREES:
        return Headline("Every printed result is reproduced.")
    return Headline(f"{agreed} came out. The notes explain the rest.", "undecided")


def _cells(row: ComparedValue, reasons: list[str]) -> list[str]:
    status, rule = f":{_COLOURS[row.status]}[{row.status}]", row.printed and row.printed.rule
    exactly = bool(rule and rule.kind == "exact" and row.status is not Agreement.EXPLAINED)
    if row.reason:
        status += f", see note {reasons.index(row.reason) + 1}"
    elif rule and not exactly:
        status += f" ({rule})"
    computed = ", ".join(_value(value, exactly) for value in row.values)
    printed = row.printed.text.split(", ") if row.printed else []
    if any(getattr(value, "free_symbols", None) for value in row.values):
        printed = [_value(sympify(text, rational=True), exactly) for text in printed]
    else:
        printed = list(map(prose, printed))
    return [prose(row.label), ", ".join(printed), computed, status]


def _value(value: ComputedValue, exactly: bool) -> str:
    if isinstance(value, str):
        return prose(value)
    if isinstance(value, Interval):
        return " to ".join(dict.fromkeys(str(rounded(end, _DIGITS)) for end in value.args[:2]))
    if value.free_symbols:
        return rf"$\displaystyle {latex(value)}$"
    is_whole = value.is_Integer or (exactly and value.is_Rational and value.q < _LONG)
    return str(value if is_whole else rounded(value, _DIGITS))
