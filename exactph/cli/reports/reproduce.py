"""Printed values beside computed ones, as text or JSON."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import sympy
from sympy import Expr

from exactph.arithmetic.numbers.long_numbers import exact_text
from exactph.arithmetic.numbers.signs import rounded
from exactph.files.documents import DOUBLE_DIGITS
from exactph.files.model import json_text
from exactph.papers.comparison import Agreement
from exactph.papers.item import ComparedValue, Item, ItemOutcome, gravest

_WIDTH = 100
_CELL = 26
_DIGITS = 7
_LONG = 10**60


def listing(items: Sequence[Item], as_json: bool) -> str:
    if as_json:
        return json_text({"items": [_heading(item) for item in items]})
    rows = [[_names(item), item.title + (" (slow)" if item.slow else "")] for item in items]
    return "\n".join(_aligned(rows, indent=""))


def text(outcomes: Sequence[ItemOutcome], in_full: bool) -> str:
    """Give the answer, then each item: in full, or as one line unless something in it differs."""
    if in_full and all(map(_is_as_claimed, outcomes)):
        return "\n\n".join("\n".join(_claimed(outcome)) for outcome in outcomes)
    lines = _wrapped(_answer(outcomes), indent="")
    if not in_full:
        lines += ["", *_aligned([[_names(o.item), o.item.title, _tally(o)] for o in outcomes])]
    for outcome in outcomes:
        if in_full or outcome.status is Agreement.DIFFERS:
            lines += ["", *_details(outcome)]
    if not in_full:
        lines += ["", "For the values and the reasons: exactph reproduce NAME"]
    return "\n".join(lines)


def document(outcomes: Sequence[ItemOutcome]) -> str:
    counts = _counts(outcomes)
    return json_text(
        {
            "status": gravest(counts).value,
            "message": _answer(outcomes),
            "counts": {status.value: counts[status] for status in Agreement},
            "items": [
                _heading(done.item)
                | {"status": done.status.value, "rows": [_row_document(row) for row in done.rows]}
                for done in outcomes
            ],
        }
    )


def _heading(item: Item) -> dict[str, object]:
    return {key: getattr(item, key) for key in ("name", "paper", "place", "title", "note", "slow")}


def _row_document(row: ComparedValue) -> dict[str, object]:
    return {
        "label": row.label,
        "printed": row.printed.text.split(", ") if row.printed else None,
        "computed": [_shown(value, DOUBLE_DIGITS, exactly=True) for value in row.values],
        "rule": str(row.printed.rule) if row.printed else None,
        "status": row.status.value,
        "reason": row.reason,
    }


def _counts(outcomes: Sequence[ItemOutcome]) -> Counter[Agreement]:
    return Counter(row.status for outcome in outcomes for row in outcome.rows)


def _phrases(counts: Counter[Agreement]) -> str:
    words = {
        Agreement.DIFFERS: ("differs", "differ"),
        Agreement.AGREES: ("agrees", "agree"),
        Agreement.ERRATUM: ("known erratum", "known errata"),
        Agreement.EXPLAINED: ("explained difference", "explained differences"),
    }
    return ", ".join(f"{n} {forms[n > 1]}" for key, forms in words.items() if (n := counts[key]))


def _answer(outcomes: Sequence[ItemOutcome]) -> str:
    counts = _counts(outcomes)
    if counts.total() == counts[Agreement.NOT_PRINTED]:
        return "Nothing to compare: the paper prints no value here."
    verdict = "Not reproduced" if counts[Agreement.DIFFERS] else "Nothing is unexplained"
    return f"{verdict}: {_phrases(counts)}."


def _tally(outcome: ItemOutcome) -> str:
    return _phrases(_counts([outcome])) or "nothing printed"


def _names(item: Item) -> str:
    return f"{item.name}, {item.alias}" if item.alias else item.name


def _is_as_claimed(outcome: ItemOutcome) -> bool:
    return bool(outcome.item.claim) and outcome.status is Agreement.AGREES


def _claimed(outcome: ItemOutcome) -> list[str]:
    """Set each value under the printed one, where long fractions can be compared by eye."""
    item, table = outcome.item, []
    for row in outcome.rows:
        if row.printed:
            computed = ", ".join(map(exact_text, row.values))
            table += [[row.label, "printed", row.printed.text], ["", "computed", computed]]
    return [item.claim, *textwrap.wrap(f"{item.paper}, {item.place}.", 80), *_aligned(table)]


def _details(outcome: ItemOutcome) -> list[str]:
    item = outcome.item
    reasons = list(dict.fromkeys(row.reason for row in outcome.rows if row.reason))
    cells = [list(_cells(row, reasons)) for row in outcome.rows]
    lines = [f"{item.name}: {item.title}", *_wrapped(f"{item.paper}, {item.place}.")]
    for group in _by_notation(cells):
        table = [["", "printed", "computed", ""], *group]
        lines += _aligned(table if item.printed else [[row[0], row[2]] for row in table])
    for number, reason in enumerate(reasons, 1):
        lines += _wrapped(f"[{number}] {reason}")
    return lines + _wrapped(item.note)


def _by_notation(values: list[list[list[str]]]) -> list[list[list[str]]]:
    """Put the lines of values with decimals in a table of their own, if others have fractions."""

    def has(mark: str, lines: list[list[str]]) -> bool:
        return any(mark in printed + computed for _, printed, computed, _ in lines)

    is_mixed = any(has("/", lines) for lines in values)
    tables: dict[bool, list[list[str]]] = {}
    for lines in values:
        tables.setdefault(is_mixed and has(".", lines), []).extend(lines)
    return list(tables.values())


def _cells(row: ComparedValue, reasons: list[str]) -> Iterator[list[str]]:
    printed, status, exactly = "-", row.status.value, False
    if row.printed:
        printed, exactly = row.printed.text, row.printed.rule.kind == "exact"
        exactly &= row.status is not Agreement.EXPLAINED
        if row.reason:
            status += f" [{reasons.index(row.reason) + 1}]"
        elif not exactly:
            status += f" ({row.printed.rule})"
    computed = ", ".join(_shown(value, _DIGITS, exactly) for value in row.values) or "-"
    columns = [row.label], textwrap.wrap(printed, _CELL), textwrap.wrap(computed, _CELL), [status]
    return map(list, zip_longest(*columns, fillvalue=""))


def _shown(value: Expr | sympy.Interval | str, digits: int, exactly: bool) -> str:
    """Write a word or a formula as it is, and a number by digits that are all correct."""
    if isinstance(value, str):
        return value
    if isinstance(value, sympy.Interval):
        low, high = rounded(value.inf, digits), rounded(value.sup, digits)
        return str(low) if low == high else f"{low} to {high}"
    if value.free_symbols or (exactly and value.is_Rational and value.q < _LONG):
        return exact_text(value)
    return exact_text(value) if value.is_Integer else str(rounded(value, digits))


def _aligned(rows: Sequence[Sequence[str]], indent: str = "  ") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [(indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def _wrapped(paragraph: str, indent: str = "  ") -> list[str]:
    return textwrap.wrap(paragraph, _WIDTH, initial_indent=indent, subsequent_indent=indent)
