"""A representation as a short table, in the terms of its shape."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from sympy import S

from exactph.arithmetic.text.display import Show, alike
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.pair import Representation

_MATRIX_ORDER = 12


def outline(distribution: Distribution, show: Show) -> list[str]:
    """Return a title and the lines of a table; `show` writes one number."""
    pair = distribution._pair
    rate = "p" if distribution.discrete else "rate"
    runs = list(_runs(pair))
    if len(runs) == 1:
        rows = [
            [_span(first, last), show(pair.alpha[first]), show(pair.rates[first])]
            for first, last in _groups(pair)
        ]
        return ["Phases in series:", *table(["phase", "entered with", rate], rows)]
    if runs and all(_is_erlang(pair, run) for run in runs):
        rows = [[show(pair.alpha[run[0]]), str(len(run)), show(pair.rates[run[0]])] for run in runs]
        law = "negative binomial" if distribution.discrete else "Erlang"
        return [f"A mixture of {law} laws:", *table(["weight", "phases", rate], rows)]
    if pair.order <= _MATRIX_ORDER:
        rows = [
            [show(a), *map(show, row)]
            for a, row in zip(pair.alpha, distribution._table(), strict=True)
        ]
        return table(["alpha", "matrix", *[""] * (pair.order - 1)], rows)
    starts = [["start", str(i + 1), show(a)] for i, a in enumerate(pair.alpha) if a is not S.Zero]
    moves = [
        [str(i + 1), str(j + 1), show(v)] for (i, j), v in sorted(distribution._entries.items())
    ]
    return ["The non-zero entries:", *table(["from", "to", "value"], starts + moves)]


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """Align columns, except for cells so long that padding to them would hide the rest.

    The numbers of a column become all fractions or all decimals.
    """
    columns = [alike(column) for column in zip(header, *rows, strict=True)]
    widths = [max(len(cell) if len(cell) <= 60 else 0 for cell in column) for column in columns]
    return [
        "  "
        + "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
        for line in zip(*columns, strict=True)
    ]


def _runs(pair: Representation) -> Iterator[range]:
    """Cut the phases into chains in series; yield nothing if the pair has another shape."""
    ends = []
    for i, row in enumerate(pair.rows):
        onward = {j: value for j, value in row.items() if j != i}
        if not onward:
            ends.append(i + 1)
        elif onward != {i + 1: pair.rates[i]}:
            return
    yield from map(range, [0, *ends], ends)


def _is_erlang(pair: Representation, run: range) -> bool:
    return all(pair.alpha[i] is S.Zero and pair.rates[i] == pair.rates[run[0]] for i in run[1:])


def _groups(pair: Representation) -> Iterator[tuple[int, int]]:
    """Join neighbours that have one rate and are never entered."""
    phases = range(pair.order)
    for _, group in groupby(phases, lambda i: pair.rates[i] if pair.alpha[i] is S.Zero else (i,)):
        members = list(group)
        yield members[0], members[-1]


def _span(first: int, last: int) -> str:
    return str(first + 1) if first == last else f"{first + 1}-{last + 1}"
