"""The answers on feasible moments: the bounds of the next one, and a map over two."""

from functools import partial

from sympy import Expr, Rational

import exactph as ep
from exactph.app.answers.inputs import cells
from exactph.app.answers.recipes import library
from exactph.app.answers.typesetting import entries, picture
from exactph.app.answers.verdicts import causes, longer_search
from exactph.app.answers.wording import prose
from exactph.app.blocks import Answer, Exports, Group, Headline, Offer, PageTable, Paragraph
from exactph.arithmetic.algebra.cells import pieces_of
from exactph.arithmetic.numbers.signs import rounded
from exactph.arithmetic.text.display import brief, is_readable, latex_number
from exactph.effort import Progress
from exactph.regions.bounds import has_exact_bounds
from exactph.regions.extremes.result import Extreme, rounded_towards
from exactph.regions.given import checked_request

_OUTCOMES = {
    "exact": "The bound is exact",
    "bracketed": "The gap is as narrow as asked",
    "unbounded": "There is no upper bound, by proof",
    "budget": "The search ended with a wider gap",
    "loose": "The proofs for this family cannot close the gap",
}


def bounds_answer(
    progress: Progress,
    text: str,
    mean: str,
    family: str,
    order: int,
    digits: int,
    width: str,
    budget: int,
) -> Answer:
    given = cells(text)
    values, members, _, unit = checked_request(given, family, order, mean or None)
    options = {"mean": mean or None, "digits": digits, "budget": None if budget == 1 else budget}
    name, member = f"$n_{{{len(given) + 2}}}$", members.member(order)
    laws = {}
    if has_exact_bounds(values, members, order):
        made = library("bounds").call(given, family, order, **options, progress=progress)
        is_empty = bool(made.value.is_empty)
        if not is_empty:
            yield Headline(f"These are exactly the values of {name} that {member} can have.")
            yield _pieces(made.value, name, digits)
    else:
        made = library("extremes").call(given, family, order, width, **options, progress=progress)
        is_empty = made.value.status == "infeasible"
        if not is_empty:
            yield from _brackets(made.value, name, member, budget)
            ends = {"least": made.value.lower, "greatest": made.value.upper}
            laws = {
                side: end.witness
                for side, end in ends.items()
                if end.witness is not None and end.outcome != "unbounded"
            }
    moments = ep.Moments.from_normalized(given, unit)
    if is_empty:
        beyond = f"No {name} is feasible: the given moments are already beyond {member}."
        yield Headline(beyond, "infeasible")
        yield from _more_phases(ep.match(moments, family, order, budget=0), order)
    elif given and not members.discrete:
        curves = {f"member of {side} n{len(given) + 2}": law for side, law in laws.items()}
        yield picture({"any law with the given moments": moments, **curves}, "cdf", (8, 3.4))
    for side, law in laws.items():
        yield Group(list(entries(law)), f"The member with the {side} {name} that was found")
    yield Exports(made.named("found").script())


def _pieces(found: object, name: str, digits: int) -> PageTable:
    rows = []
    for piece in pieces_of(found):
        ends = [("From", piece.lower, piece.lower_open), ("To", piece.upper, piece.upper_open)]
        for side, end, is_open in [("Only", *ends[0][1:])] if piece.lower == piece.upper else ends:
            if not end.is_finite:
                rows.append([side, "no upper bound", "", ""])
                continue
            value = str(rounded(Rational(end) if end.is_Float else end, digits))
            rows.append([side, value, _formula(end), "only as a limit" if is_open else "yes"])
    return PageTable(["", f"{name}, rounded", "Exactly", "Reached"], rows)


def _formula(end: Expr) -> str:
    if end.is_Float:
        return "known by its digits"
    return rf"$\displaystyle {latex_number(end)}$" if is_readable(end) else "no short formula"


def _brackets(found: "ep.Extremes", name: str, member: str, budget: int) -> Answer:
    assert found.lower is not None
    assert found.upper is not None
    if found.status == "feasible":
        yield Headline(
            f"These are the proved limits of {name} for {member}, and what members reach."
        )
    else:
        yield Headline(f"It is undecided whether {member} has the given moments.", "undecided")
    lower, upper = _bracket(found.lower, -1), _bracket(found.upper, 1)
    rows = [
        [what, lower[what], upper.get(what, "")] for what in lower if lower[what] or upper.get(what)
    ]
    yield PageTable(["", f"Least {name}", f"Greatest {name}"], rows)
    if "budget" in (found.lower.outcome, found.upper.outcome):
        yield longer_search("A longer search may narrow the gap, to about 1e-7 at best.", budget)


def _bracket(end: Extreme, side: int) -> dict[str, str]:
    """Each decimal is rounded in the direction that keeps its statement true."""
    if end.outcome == "unbounded":
        return {"Outcome": _OUTCOMES[end.outcome]}
    proved, reached = end.proved.is_finite, end.attained
    return {
        "Outcome": _OUTCOMES[end.outcome],
        "No member lies beyond": rounded_towards(end.proved, max(end.digits, 17), side)
        if proved
        else "no bound was proved",
        "A member reaches": "none was found"
        if reached is None
        else rounded_towards(reached, end.digits, -side),
        "Relative gap": brief(end.width, 2)
        if end.width.is_finite and end.outcome != "exact"
        else "",
        "Proved digits of the bound": end.proved_digits,
        "Shape of the member": prose(str(end.structure or "").replace("-> oo", "→ ∞")),
    }


def _more_phases(verdict: "ep.Verdict[ep.ME | ep.DPH]", order: int) -> Answer:
    if verdict.status == "infeasible":
        yield from causes(verdict)
        if (least := verdict.least_order or 0) > order:
            yield Offer("More phases may have them.", f"Allow {least:,} phases", {"order": least})


def region_answer(
    progress: Progress, text: str, family: str, order: int | None, size: int
) -> Answer:
    normalized = [tuple(cell.split(":")) if ":" in cell else cell for cell in cells(text)]
    made = library("region").call(normalized, family, order=order, size=size, progress=progress)
    found = made.value
    total = sum(found.counts.values())
    names = {"infeasible": f"no {family.upper()}({found.order})"}
    rows = [
        [prose(names.get(label, label)), f"{count:,}", f"{count / total:.1%}"]
        for label, count in found.counts.items()
    ]
    table = PageTable(["Fewest phases" if family == "aph" else "Form", "Cells", "Share"], rows)
    yield Group([picture(found, None, (7, 4.8)), table])
    if family == "ph":
        yield Paragraph("The forms f1 to f3 are the three canonical forms of a PH(3).")
    files = {"Download the cells": ("region.csv", partial(_as_csv, found))}
    yield Exports(made.named("region").script(), files)


def _as_csv(region: "ep.Region") -> str:
    return "".join(region._csv_lines())
