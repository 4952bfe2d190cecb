"""Moments from a file, read by their labels. See docs/guides/data-files.md.

A column headed k, n or order gives the orders. A heading such as "central moments" gives the kind
of a whole list, which starts at order 1 unless it is normalized. m0 must be 1. Two numbers for one
order must agree within their rounding, and all labels must have the same unit.

mu_2 is read only where mu_1, or a label such as mu'_1, shows whether it is raw or central. A bare
kurtosis is read only in a summary that is known to give the excess (pandas, Excel, scipy), or if it
is too low to be Pearson's. Where kinds are mixed, a printed tolerance uses only the digits of the
highest order.
"""

import io
import os
import re
from collections.abc import Callable, Sequence
from itertools import islice
from typing import TextIO

from exactph.arithmetic.text.intake import exact
from exactph.arithmetic.text.parsing import parse_rational, quoted
from exactph.errors import ArgumentError, FileError, LimitError, NumberError
from exactph.files.data.decoding import open_text
from exactph.files.data.headers import Row
from exactph.files.data.notation import Notation, is_number
from exactph.files.data.records import LONGEST_RECORD, Records
from exactph.files.data.reporting import Reporter
from exactph.files.data.source import DataFile
from exactph.files.labelled.console import without_decoration
from exactph.files.labelled.labels import NO_MOMENT, Meaning, kinds_named, meaning_of, unit_of
from exactph.files.labelled.layouts import LabelledValue, labelled_entries, split_rows
from exactph.files.labelled.terms import Term, moments_of
from exactph.limits import MOMENTS
from exactph.moments.sequence import Moments

_MOST_LINES = 20 * MOMENTS.most
_MOST_CHARACTERS = 32 * LONGEST_RECORD
_LONGEST_LABELLED = 2_000  # characters of a line that is searched for what a console prints
_WITH_POINT = [str.maketrans("dD", "ee", ",'\u2019 "), str.maketrans(",dD", ".ee", ".'\u2019 ")]
# Labels by which the summaries of pandas, Excel, scipy and R's psych are known.
_HAS_EXCESS = re.compile(r"kurt|standard error|nobs|trimmed", re.I)
_PLACEHOLDER = re.compile(r"|(?:V|X|Var|col(?:umn)?)[ _.]?\d+|\[,?\d+,?\]", re.I)
_NAMES = {"excess": "excess kurtosis", "pearson": "Pearson's kurtosis"}


def read_moments(
    source: str | os.PathLike[str],
    *,
    normalized: bool = False,
    mean: str | None = None,
    column: int | str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    skip: int = 0,
    notify: Callable[[str], object] | None = None,
) -> Moments:
    """Read the moments in a file by their labels or, if they have none, in order.

    Parameters
    ----------
    source
        A path, or "-" for standard input.
    normalized
        Numbers without labels are n2, n3, ..., and labels must not say otherwise.
    mean
        The mean, for a file that lacks it.
    column, encoding, decimal, skip, notify
        As for `read_samples`.

    Returns
    -------
    Moments

    Raises
    ------
    FileError
        If a label is not understood or is ambiguous, if an order is missing, or if two numbers
        contradict each other.
    """
    file = DataFile.checked(source, column, encoding, decimal, skip, notify)
    terms = read_terms(file, normalized)
    if mean is not None:
        exact(mean, "--mean")
        if not normalized and all(term.kind == "raw" for term in terms) and terms[0].order < 2:
            raise ArgumentError("the file has the mean: leave out --mean, or add --normalized")
    return moments_of(terms, mean, file.reporter)


def read_terms(file: DataFile, normalized: bool) -> list[Term]:
    """The numbers of a file as they were printed, each with its kind and its order."""
    reporter, notation = file.reporter, Notation(file.mark, file.reporter)
    with open_text(file.path, file.encoding, file.column, reporter) as stream:
        text = _plain_text(stream, file)
    records = Records(io.StringIO(text), file.skip, Reporter(reporter.name))
    rows = split_rows(list(records), file)
    comment = records.opening_comment
    if (entries := labelled_entries(rows, comment, file)) is None:
        entries = _in_order(text, rows, comment, file, notation, normalized)
    if len(entries) > MOMENTS.most + 1:
        raise _too_many(reporter, entries[MOMENTS.most + 1].line)
    return _terms(entries, notation, reporter, normalized)


def _too_many(reporter: Reporter, line: int) -> LimitError:
    return LimitError(
        f"{reporter.place(line)}: past the limit of {MOMENTS.most:,} {MOMENTS.unit}; "
        "if these are samples, give the file with --samples"
    )


def _plain_text(stream: TextIO, file: DataFile) -> str:
    text = stream.read(_MOST_CHARACTERS)
    lines = text.split("\n", _MOST_LINES + file.skip)
    if len(lines) > _MOST_LINES + file.skip or len(text) == _MOST_CHARACTERS:
        raise _too_many(file.reporter, len(lines))
    if max(map(len, lines)) > _LONGEST_LABELLED:
        return text
    return "\n".join([*lines[: file.skip], *without_decoration(lines[file.skip :])])


def _in_order(
    text: str,
    rows: Sequence[Row],
    comment: str,
    file: DataFile,
    notation: Notation,
    normalized: bool,
) -> list[LabelledValue]:
    """Numbers without labels, of the kind that their heading names."""
    cells = list(islice(file.cells(io.StringIO(text), notation), MOMENTS.most + 1))
    if len(cells) > MOMENTS.most:
        raise _too_many(file.reporter, cells[-1][0])
    if not all(is_number(label) or _PLACEHOLDER.fullmatch(label) for _, _, label in cells):
        return [LabelledValue(*cell) for cell in cells]
    above = [row for row in rows if row.line <= cells[0][0]]
    headers = [row.cells for row in above if not row.has_number]
    if isinstance(file.column, str):
        headings = [file.column]
    elif file.column and headers and len(headers[-1]) > 1:
        headings = headers[-1][file.column - 1 :][:1]
    else:
        headings = [re.sub(r"\s*(?:=|<-).*", "", cell) for row in above for cell in row.cells[:9]]
    for heading in headings:
        if (found := meaning_of(heading)) and found.order > 1:
            raise file.reporter.error(
                cells[0][0], f"{quoted(heading)} labels one number, not a list; label each of them"
            )
    heading = next((text for text in [*reversed(headings), comment] if kinds_named(text)), "")
    kind = _kind_under(heading, cells[0][0], file.reporter, normalized)
    if kind == "raw" and cells[0][1] == "0":
        file.reporter.remark(
            f"took the 0 on line {cells[0][0]} for the mean; if it is a header, use --skip"
        )
    first = 2 if kind == "normalized" else 1
    return [LabelledValue(cell[0], cell[1], heading, k) for k, cell in enumerate(cells, first)]


def _kind_under(heading: str, line: int, reporter: Reporter, normalized: bool) -> str:
    kinds = ["raw" if kind == "mu" else kind for kind in kinds_named(heading)]
    if len(kinds) > 1 or kinds == ["standardized"]:
        raise reporter.error(
            line,
            f"the heading {quoted(heading)} leaves open what these numbers are; make it one of "
            "raw, central, factorial, reduced, normalized and cumulants",
        )
    return kinds[0] if kinds else "normalized" if normalized else "raw"


def _terms(
    entries: Sequence[LabelledValue], notation: Notation, reporter: Reporter, normalized: bool
) -> list[Term]:
    meanings = [_meaning(entry, reporter, normalized) for entry in entries]
    kept = [(e, found) for e, found in zip(entries, meanings, strict=True) if found != NO_MOMENT]
    if not kept:
        raise FileError(f"{reporter.name} has no moments; it needs at least a mean")
    for entry, _ in kept:
        notation.preview(entry.line, entry.text)
    terms = [
        Term(*found, _digits(entry, notation, reporter), _label(entry, found), entry.line)
        for entry, found in kept
    ]
    terms = [_resolved(term, terms, entries, reporter) for term in terms]
    _check_units(terms, reporter)
    for term in terms:
        if normalized and term.kind != "normalized" and term.order > 1:
            raise reporter.error(
                term.line, f"{quoted(term.label)} is no normalized moment; leave out --normalized"
            )
    if others := [
        e.label for e, found in zip(entries, meanings, strict=True) if found == NO_MOMENT
    ]:
        reporter.remark(f"passed over what is no moment: {', '.join(others[:12])}")
    for term in terms:
        if term.kind in ("excess", "pearson") and term.kind not in term.label.lower():
            reporter.remark(f"read {quoted(term.label)} as {_NAMES[term.kind]}")
    return terms


def _label(entry: LabelledValue, meaning: Meaning) -> str:
    if entry.order is None:
        return entry.label
    return f"{entry.label or meaning.kind + ' moment'} {entry.order}"


def _meaning(entry: LabelledValue, reporter: Reporter, normalized: bool) -> Meaning:
    if entry.order is not None:
        return Meaning(_kind_under(entry.label, entry.line, reporter, normalized), entry.order)
    found = meaning_of(entry.label)
    if found and found.kind == "standardized":
        found = {3: Meaning("skewness", 3), 4: Meaning("pearson", 4)}.get(found.order)
    if found is None:
        raise reporter.error(
            entry.line,
            f"the label {quoted(entry.label)} is not understood; remove it with its number, or "
            "call it mean, variance, std, cv, scv, skewness, excess kurtosis, m2, n2 or the like",
        )
    return found


def _digits(entry: LabelledValue, notation: Notation, reporter: Reporter) -> str:
    """The number with the digits that were printed, a decimal point and no grouping."""
    if entry.order is None and not is_number(entry.text):
        fault = (
            f"is {quoted(entry.text)}, not a plain finite number" if entry.text else "is missing"
        )
        raise NumberError(
            f"{reporter.place(entry.line)}: the value of {quoted(entry.label)} {fault}; correct it"
        )
    value = notation.read(entry.line, entry.text)
    for text in (entry.text.replace("*^", "e").translate(table) for table in _WITH_POINT):
        try:
            if parse_rational(text) == value:
                return text
        except NumberError:
            continue
    return str(value)


def _resolved(
    term: Term, terms: Sequence[Term], entries: Sequence[LabelledValue], reporter: Reporter
) -> Term:
    """Decide a label that has two meanings by the rest of the file."""
    if term.kind == "mu":
        first = next((exact(t.text) for t in terms if (t.kind, t.order) == ("mu", 1)), None)
        has_primes = any(
            t.kind == "raw" and t.order and re.search("['\u2032]", t.label) for t in terms
        )
        if first is None and not has_primes and term.order > 1:
            raise reporter.error(
                term.line,
                f"{quoted(term.label)} may be a raw or a central moment; "
                f"call it 'm{term.order}' or 'central {term.order}'",
            )
        return term._replace(kind="raw" if first else "central")
    if term.kind != "kurtosis":
        return term
    # Pearson's kurtosis is at least the squared skewness plus 1.
    least = 1 + max((exact(t.text) ** 2 for t in terms if t.kind == "skewness"), default=0)
    if exact(term.text) < least or any(_HAS_EXCESS.fullmatch(entry.label) for entry in entries):
        return term._replace(kind="excess")
    raise reporter.error(
        term.line,
        f"{quoted(term.label)} has two meanings; call it 'excess kurtosis' if a normal law has 0 "
        "(scipy, pandas, Excel), or 'Pearson kurtosis' if it has 3 (MATLAB, R's moments)",
    )


def _check_units(terms: Sequence[Term], reporter: Reporter) -> None:
    with_units = [term for term in terms if unit_of(term.label)]
    for term in with_units:
        if unit_of(term.label) != unit_of(with_units[0].label):
            raise reporter.error(
                term.line,
                f"{quoted(term.label)} has another unit than {quoted(with_units[0].label)}; "
                "give all in one unit",
            )
