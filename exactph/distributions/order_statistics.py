"""The k-th smallest of independent times: all their chains run at once, until k have ended.

Equal operands need not be told apart, so a state lists their phases in sorted order. That keeps
the maximum of n copies polynomial in n.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from flint import fmpz_poly
from sympy import Expr, S

from exactph.arithmetic.numbers.domains import Number, to_domain_together
from exactph.distributions.operations import assembled
from exactph.distributions.representation.pair import Representation
from exactph.limits import PHASES, check_entries

# One chain's place: which operand it is, and its phase. A state lists the chains that still run.
Place = tuple[int, int]
State = tuple[Place, ...]
# Where one chain goes next, and how likely; None is its end.
Moves = Mapping[Place | None, Number]


def order_statistic(
    pairs: Sequence[Representation], discrete: Expr, k: Expr, *copies: Expr
) -> Representation:
    """Return the k-th smallest of copies[i] independent copies of each pairs[i]."""
    counts = [int(count) for count in copies]
    fewest = sum(counts) - int(k) + 1  # chains that must still run
    PHASES.check(_state_count(pairs, counts, fewest), "the order of the result")
    starts, moves = _single_chains(pairs, bool(discrete))
    initial = _together(
        (starts[i] for i, n in enumerate(counts) for _ in range(n)), fewest, sum(counts)
    )

    rows: dict[State, dict[State, Number]] = {}
    waiting, size = list(initial), 0
    while waiting:
        state = waiting.pop()
        if state not in rows:
            if discrete:
                row = _together((moves[place] for place in state), fewest, len(state))
                row[state] = row.get(state, 0) - 1
            else:
                row = _one_at_a_time(state, moves, fewest)
            rows[state] = row
            waiting += row
            check_entries(size := size + len(row))
    if not rows:  # the result is zero for certain
        return Representation((S.Zero,), ({0: -S.One},))
    index = {
        state: i
        for i, state in enumerate(sorted(rows, key=lambda s: (-len(s), [g for g, _ in s], s)))
    }
    return assembled(
        (initial.get(state, 0) for state in index),
        ({index[target]: value for target, value in rows[state].items()} for state in index),
    )


def _state_count(pairs: Sequence[Representation], counts: Sequence[int], fewest: int) -> int:
    """Count the states, as coefficients of a polynomial in the number of chains that have ended."""
    spare, ended = sum(counts) - fewest + 1, fmpz_poly([1])
    for pair, count in zip(pairs, counts, strict=True):
        running = range(count, max(count - spare, -1), -1)
        ways = [min(math.comb(pair.order + n - 1, n), PHASES.most**2) for n in running]
        ended = ended.mul_low(fmpz_poly(ways), spare)
    return int(ended(1))


def _single_chains(
    pairs: Sequence[Representation], discrete: bool
) -> tuple[list[Moves], dict[Place, Moves]]:
    """Return how each operand starts, and how it moves: by rates, or by one step's chances."""
    numbers = to_domain_together(
        *(pair.values + pair.exits + (pair.mass_at_zero,) for pair in pairs)
    )
    starts, moves = [], {}
    for operand, (pair, values) in enumerate(zip(pairs, numbers, strict=True)):
        alpha, rows = pair.reshape(values)
        *exits, mass = values[len(pair.values) :]
        starts.append(_moves(operand, enumerate(alpha), mass))
        for i, row in enumerate(rows):
            stay = {i: row.get(i, 0) + 1} if discrete else {}
            moves[operand, i] = _moves(operand, {**row, **stay}.items(), exits[i])
    return starts, moves


def _moves(operand: int, onward: Iterable[tuple[int, Number]], ending: Number) -> Moves:
    found: Moves = {None: ending, **{(operand, j): value for j, value in onward}}
    return {target: value for target, value in found.items() if value != 0}


def _with(state: State, place: Place | None) -> State:
    return state if place is None else tuple(sorted((*state, place)))


def _together(chains: Iterable[Moves], fewest: int, count: int) -> dict[State, Number]:
    """Let each of `count` chains make its move, and drop the outcomes in which too many end."""
    outcomes: dict[State, Number] = {(): 1}
    for done, moves in enumerate(chains, 1):
        before, outcomes = outcomes, defaultdict(int)
        for state, chance in before.items():
            for target, value in moves.items():
                if len(state) + (target is not None) + count - done >= fewest:
                    outcomes[_with(state, target)] += chance * value
    return dict(outcomes)


def _one_at_a_time(state: State, moves: Mapping[Place, Moves], fewest: int) -> dict[State, Number]:
    row: dict[State, Number] = defaultdict(int)
    for place, count in Counter(state).items():
        at = state.index(place)
        others = state[:at] + state[at + 1 :]
        for target, rate in moves[place].items():
            if len(others) + (target is not None) >= fewest:
                row[_with(others, target)] += count * rate
    return dict(row)
