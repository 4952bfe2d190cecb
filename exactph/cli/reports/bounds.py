"""A set of feasible values, or brackets for its ends, as text or JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

from sympy import Expr, Rational, Set

from exactph.arithmetic.algebra.cells import Piece, pieces_of
from exactph.arithmetic.numbers.signs import rounded
from exactph.arithmetic.text.display import Show, brief, full_text
from exactph.cli.reports.verdict import json_value, number_style
from exactph.files.documents import DOUBLE_DIGITS, to_document
from exactph.files.model import json_text
from exactph.regions.bounds import ENCLOSED_DIGITS
from exactph.regions.extremes.result import Extreme, Extremes, heading
from exactph.verdicts.family import Family

_MOST_DIGITS = 200


def report_bounds(
    found: Set,
    given: Sequence[Expr],
    family: str,
    order: int,
    digits: int | None,
    exact: bool,
    as_json: bool,
) -> None:
    pieces, member = pieces_of(found), Family.named(family).member(order)
    k, telling = len(given) + 2, digits or _telling_digits(pieces)
    if as_json:
        places = digits or max(telling or 0, DOUBLE_DIGITS)
        listed = [
            {
                "lower": _json_end(piece.lower, digits, places),
                "upper": _json_end(piece.upper, digits, places) if piece.upper.is_finite else None,
                "lower_open": piece.lower_open,
                "upper_open": piece.upper_open,
            }
            for piece in pieces
        ]
        print(json_text({"moment": k, "family": family, "order": order, "pieces": listed}))
    elif pieces:
        show = partial(_text_end, digits=digits, usual=number_style(telling, exact))
        print(
            "\n".join(
                [heading(given, member, True), *(f"  {_line(p, f'n{k}', show)}" for p in pieces)]
            )
        )
    else:
        print(heading(given, member, False))


def report_extremes(found: Extremes, exact: bool, as_json: bool) -> None:
    ends = {"lower": found.lower, "upper": found.upper}
    if as_json:
        request = {"moment": found.moment, "family": found.family, "order": found.order}
        listed = {name: end and _json_extreme(end) for name, end in ends.items()}
        print(json_text({**request, "status": found.status, **listed}))
        return
    print(found)
    for name, end in ends.items():
        if exact and end and end.attained is not None:
            print(f"  The {name} witness has n{found.moment} = {full_text(end.attained)}.")


def _json_extreme(end: Extreme) -> dict[str, object]:
    return {
        "outcome": end.outcome,
        "proved": json_value(end.proved, end.digits) if end.proved.is_finite else None,
        "attained": None if end.attained is None else json_value(end.attained, end.digits),
        "proved_digits": end.proved_digits,
        "structure": end.structure and asdict(end.structure),
        "witness": None if end.witness is None else to_document(end.witness),
    }


def _enclosed(end: Expr, digits: int | None) -> str:
    return str(rounded(Rational(end), digits or ENCLOSED_DIGITS))


def _text_end(end: Expr, digits: int | None, usual: Show) -> str:
    return f"~{_enclosed(end, digits)}" if end.is_Float else usual(end)


def _json_end(end: Expr, digits: int | None, places: int) -> object:
    if not end.is_Float:
        return json_value(end, places)
    return {"decimal": _enclosed(end, digits), "text": f"~{_enclosed(end, digits)}"}


def _telling_digits(pieces: list[Piece]) -> int | None:
    """Return None if the usual digits tell the ends apart, or else enough that do."""
    ends = {end for piece in pieces for end in piece[:2] if end.is_finite and not end.is_Float}
    choices = (None, *range(10, _MOST_DIGITS, 5))
    return next(
        (d for d in choices if len({brief(end, d) for end in ends}) == len(ends)), _MOST_DIGITS
    )


def _line(piece: Piece, name: str, show: Show) -> str:
    if piece.lower == piece.upper:
        return f"{name} = {show(piece.lower)}"
    left, right = ("<" if is_open else "<=" for is_open in (piece.lower_open, piece.upper_open))
    upper = f" {right} {show(piece.upper)}" if piece.upper.is_finite else ""
    return f"{show(piece.lower)} {left} {name}{upper}"
