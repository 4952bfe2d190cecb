"""The APH paper's precision experiment: examples 4 to 7 at 16, 32 and 48 digits, and exactly."""

from collections.abc import Iterable, Sequence

from sympy import Expr

import exactph as ep
from exactph.papers.aph import PAPER, rates
from exactph.papers.aph_rational import starting_distribution
from exactph.papers.comparison import Agreement, Departure, PrintedValue, Rule
from exactph.papers.fixed_precision import rounded_recursion
from exactph.papers.item import Computed, Item, found_by


def _experiment() -> Computed:
    for example in (4, 5, 6, 7):
        start = starting_distribution(example)
        moments = start.moments(2 * start.order - 1)
        for digits in (16, 32, 48):
            label = f"APH({start.order}), {digits} digits:"
            yield from _errors(label, start, rounded_recursion(moments, digits))
        found = found_by(ep.match(moments))
        yield from _errors(f"APH({start.order}), exact:", start, (list(found.alpha), rates(found)))


def _errors(
    label: str, start: ep.PH, form: tuple[Sequence[Expr], Sequence[Expr]] | None
) -> Computed:
    """Measure, exactly, how far a series form is from the one it should be."""
    if form is None or min(form[0]) < 0 or min(form[1]) <= 0:
        yield f"{label} p, rates", "fails"
        return
    p, found_rates = form
    found = ep.PH.cf1([weight / sum(p) for weight in p], found_rates)
    reached, wanted = (chain.moments(2 * start.order - 1).normalized for chain in (found, start))
    yield f"{label} moments", _distance(reached, wanted)
    yield f"{label} p, rates", _distance([*p, *found_rates], [*start.alpha, *rates(start)])


def _distance(first: Iterable[Expr], second: Iterable[Expr]) -> Expr:
    return max(abs(x - y) for x, y in zip(first, second, strict=True))


_AT_MOST = Rule("at most")
_SURVIVES = (
    "Here the recursion returns an APH, with the error shown; at order 8 and 16 digits that error "
    "may well count as failure. The paper ran it in Mathematica with the relations F_k written "
    "out, and here each step solves their Hankel system by elimination. That is the likely cause; "
    "the paper's program was not run."
)
_REMAINS = (
    "The paper reports no error left at this precision. Measured exactly, one remains in the "
    "last two or three digits."
)


def _account(word: str, reason: str, reached: str) -> PrintedValue:
    """Return the paper's word for a run that here ends with an error of at most `reached`."""
    return PrintedValue(
        word, departure=Departure(reason, {word: reached}, Agreement.EXPLAINED, _AT_MOST)
    )


ITEMS = (
    Item(
        "aph-precision",
        PAPER,
        "section 5 and examples 4 to 7",
        "The recursion at 16, 32 and 48 digits",
        _experiment,
        {
            "APH(5), 16 digits: moments": PrintedValue("1e-7", _AT_MOST),
            "APH(5), 32 digits: moments": _account("disappears", _REMAINS, "1e-29"),
            "APH(6), 16 digits: p, rates": _account("fails", _SURVIVES, "1e-5"),
            "APH(6), 32 digits: p, rates": _account("fails", _SURVIVES, "1e-21"),
            "APH(6), 48 digits: moments": _account("equal", _REMAINS, "1e-44"),
            "APH(6), 48 digits: p, rates": PrintedValue("1e-15", _AT_MOST),
            "APH(7), 16 digits: p, rates": _account("incorrect", _SURVIVES, "1e-3"),
            "APH(7), 32 digits: p, rates": _account("incorrect", _SURVIVES, "1e-19"),
            "APH(8), 16 digits: p, rates": _account("fails", _SURVIVES, "1e-1"),
            "APH(8), 32 digits: p, rates": _account("fails", _SURVIVES, "1e-16"),
        },
        "Each value is the largest absolute error: in the normalized moments of the result, with p "
        "scaled to sum to 1, or in its parameters. The moments stay close even where the "
        "parameters do not. For orders 7 and 8 the paper speaks of low accuracy, read here as 16 "
        "and 32 digits as in its example 5; above that its computer ran out of memory.",
    ),
)
