"""Where the phases of a diagram go: a chain in a row, anything else on a circle."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from sympy import Expr, S

from exactph.arithmetic.algebra.sparse import reachable
from exactph.arithmetic.numbers.signs import is_zero
from exactph.arithmetic.text.display import brief
from exactph.distributions.representation.base import Distribution
from exactph.errors import ArgumentError, LimitError

_UNFOLDED_ORDER = 10
_MOST_PHASES, _MOST_IN_GROUP, _MOST_MOVES = 40, 16, 48
_STEP = 1.5  # between neighbours in a row; points are complex numbers, in units of about an inch


@dataclass(frozen=True)
class Phase:
    """A circle, and the label and direction of each arrow that touches no other circle."""

    name: str
    centre: complex
    folded: bool
    spokes: dict[str, tuple[str, complex]]


@dataclass(frozen=True)
class Diagram:
    phases: dict[int, Phase]
    moves: dict[tuple[int, int], str]
    corners: tuple[complex, complex]
    caption: str

    @property
    def inches(self) -> tuple[float, float]:
        size = self.corners[1] - self.corners[0]
        return max(0.85 * size.real, 4.5), 0.85 * size.imag + 0.7


def layout(law: Distribution) -> Diagram:
    if not law.markovian:
        raise ArgumentError(f"an {type(law).__name__} has no phase diagram: it is no Markov chain")
    pair = law._pair
    runs = dict(_runs(law))
    _check(len(runs), _MOST_PHASES, "distinct phases")
    rates = {
        (first, j): value
        for first, last in runs.items()
        for j, value in pair.rows[last].items()
        if j != last and not is_zero(value)
    }
    _check(len(rates), _MOST_MOVES, "transitions")
    phases, top = {}, 0.0
    for group in _groups(law, list(runs), list(rates)):
        _check(len(group), _MOST_IN_GROUP, "connected phases")
        places = list(_places(group, list(rates)))
        shift = top - max(centre.imag for centre, _ in places)
        for i, (centre, ways) in zip(group, places, strict=True):
            loop = 1 - pair.rates[i] if law.discrete else S.Zero
            values = {"entry": pair.alpha[i], "loop": loop, "exit": pair.exits[runs[i]]}
            spokes = {k: (_text(v), ways[k]) for k, v in values.items() if not is_zero(v)}
            name = str(i + 1) if runs[i] == i else f"{i + 1}-\n{runs[i] + 1}"
            phases[i] = Phase(name, centre + 1j * shift, runs[i] != i, spokes)
        in_row = places[0][0].imag == places[-1][0].imag == 0
        top = shift + min(centre.imag for centre, _ in places) - (1.7 if in_row else 2.4)
    xs, ys = zip(*((p.centre.real, p.centre.imag) for p in phases.values()), strict=True)
    corners = complex(min(xs) - 1.5, min(ys) - 1.3), complex(max(xs) + 1.7, max(ys) + 1.3)
    notes = [
        f"Green: entry probabilities. Other arrows: {'probabilities' if law.discrete else 'rates'}"
    ]
    if len(runs) < law.order:
        notes.append("Double circle: equal phases in series")
    if not is_zero(law.mass_at_zero):
        notes.append(f"P(X = 0) = {_text(law.mass_at_zero)}")
    moves = {move: _text(value) for move, value in rates.items()}
    return Diagram(phases, moves, corners, "\n".join(notes))


def _check(count: int, most: int, what: str) -> None:
    if count > most:
        raise LimitError(
            f"a diagram of {count:,} {what} would be unreadable (the limit is {most}); "
            "`exactph describe` lists them"
        )


def _text(value: Expr) -> str:
    text = brief(value)
    return text if len(text) <= 7 or value.free_symbols else brief(value, 4)


def _runs(law: Distribution) -> Iterator[tuple[int, int]]:
    """Yield the first and last phase of each circle. Equal phases inside a long chain share one."""
    pair = law._pair
    side_doors = {j for i, row in enumerate(pair.rows) for j in row if j not in (i, i + 1)}

    def kind(i: int) -> object:
        rate = pair.rates[i]
        inner = pair.rows[i] == {i: -rate, i + 1: rate} and pair.alpha[i] is S.Zero
        return rate if inner and i not in side_doors and pair.order > _UNFOLDED_ORDER else (i,)

    for _, group in groupby(range(pair.order), kind):
        members = list(group)
        yield members[0], members[-1]


def _groups(law: Distribution, phases: list[int], moves: list[tuple[int, int]]) -> list[list[int]]:
    """Split the phases into connected groups, each in the order of flow where there is one."""
    neighbours: list[dict[int, Expr]] = [{} for _ in range(law.order)]
    for i, j in moves:
        neighbours[i][j] = neighbours[j][i] = S.One
    flow = {i: -place for place, i in enumerate(law._pair.acyclic_order or ())}
    groups = sorted({tuple(sorted(reachable(neighbours, [i]))) for i in phases})
    return [sorted(group, key=lambda i: flow.get(i, i)) for group in groups]


def _places(
    group: list[int], moves: list[tuple[int, int]]
) -> Iterator[tuple[complex, dict[str, complex]]]:
    """Yield each phase's centre, and the directions that are free for its spokes."""
    rank, count = {i: place for place, i in enumerate(group)}, len(group)
    if all(abs(rank[i] - rank[j]) == 1 for i, j in moves if i in rank):
        for k in range(count):
            entry, leave = -1 if k == 0 else _turn(125), 1 if k == count - 1 else -1j
            yield complex(_STEP * k), {"entry": entry, "loop": _turn(75), "exit": leave}
        return
    crowded = sum(i in rank for i, _ in moves) > 2 * count
    radius = (1.45 if crowded else 1.15) / math.sin(math.pi / count)
    for k in range(count):
        out = _turn(180 - 360 * k / count)
        yield radius * out, {"entry": out * _turn(58), "loop": out, "exit": out * _turn(-58)}


def _turn(degrees: float) -> complex:
    return cmath.rect(1, math.radians(degrees))
