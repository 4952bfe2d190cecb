"""The closure properties, as operations on pairs.

They hold for any vector-matrix pairs, Markovian or not. On generators B - I, all but scaling and
order statistics are the same in discrete and continuous time.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from sympy import Add, Expr, S

from exactph.arithmetic.algebra.expansions import summing_to
from exactph.arithmetic.algebra.linear import solve_left
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.distributions.representation.pair import Representation
from exactph.limits import DENSE_PHASES, PHASES, check_entries

Vector = Mapping[int, Expr]


def assembled(alpha: Iterable[Expr], rows: Iterable[Vector]) -> Representation:
    """Make a pair of computed entries, cancelling in each distinct one once."""
    tidied = cache(to_sympy)
    return Representation.of(
        map(tidied, alpha), ({j: tidied(v) for j, v in row.items()} for row in rows)
    )


def _nonzero(vector: Sequence[Expr]) -> dict[int, Expr]:
    return {j: value for j, value in enumerate(vector) if value is not S.Zero}


def _moved(vector: Vector, offset: int) -> dict[int, Expr]:
    return {j + offset: value for j, value in vector.items()}


def _plus(row: Vector, factor: Expr, other: Vector) -> dict[int, Expr]:
    """Return row + factor * other."""
    added = (
        {} if factor is S.Zero else {j: row.get(j, S.Zero) + factor * v for j, v in other.items()}
    )
    return {**row, **added}


def _restarting(pair: Representation, restart: Vector, offset: int = 0) -> list[dict[int, Expr]]:
    """Return the rows of a pair, moved by `offset`, whose exits lead on into `restart`."""
    check_entries(len(_nonzero(pair.exits)) * len(restart))
    return [
        _plus(_moved(row, offset), exit, restart)
        for row, exit in zip(pair.rows, pair.exits, strict=True)
    ]


def convolution(pairs: Sequence[Representation]) -> Representation:
    """Run the chains one after another."""
    order = offset = PHASES.check(sum(pair.order for pair in pairs), "the order of the sum")
    rows: list[dict[int, Expr]] = []
    entry: dict[int, Expr] = {}
    for pair in reversed(pairs):
        offset -= pair.order
        rows[:0] = _restarting(pair, entry, offset)
        entry = _plus(_moved(_nonzero(pair.alpha), offset), pair.mass_at_zero, entry)
    return assembled((entry.get(j, S.Zero) for j in range(order)), rows)


def mixture(pairs: Sequence[Representation], *weights: Expr) -> Representation:
    PHASES.check(sum(pair.order for pair in pairs), "the order of the mixture")
    alpha: list[Expr] = []
    rows: list[Vector] = []
    for pair, weight in zip(pairs, weights, strict=True):
        rows += [_moved(row, len(alpha)) for row in pair.rows]
        alpha += [weight * value for value in pair.alpha]
    return assembled(alpha, rows)


def random_sum(pairs: Sequence[Representation]) -> Representation:
    """Add up copies of the first pair, as many as the second, a discrete one, counts.

    A copy that is zero lets the counter take a step in no time, which U = (I - mass B)^-1 sums up.
    """
    term, counter = pairs
    PHASES.check(term.order * counter.order, "the order of the sum")
    steps = [_plus(row, S.One, {i: S.One}) for i, row in enumerate(counter.rows)]
    starts = [_nonzero(counter.alpha), *steps]
    if term.mass_at_zero is not S.Zero:
        DENSE_PHASES.check(counter.order, "the order of the count")
        matrix = [_plus({i: S.One}, -term.mass_at_zero, row) for i, row in enumerate(steps)]
        sides = [[start.get(j, S.Zero) for j in range(counter.order)] for start in starts]
        starts = [_nonzero(solution) for solution in solve_left(matrix, sides)]
    fresh = _nonzero(term.alpha)
    check_entries(sum(map(len, starts)) * len(fresh) * len(_nonzero(term.exits)))
    first, *later = (
        {i * term.order + j: chance * a for i, chance in start.items() for j, a in fresh.items()}
        for start in starts
    )
    rows = [
        row for i, entry in enumerate(later) for row in _restarting(term, entry, i * term.order)
    ]
    return assembled((first.get(j, S.Zero) for j in range(len(rows))), rows)


def equilibrium(pairs: Sequence[Representation], mean: Expr) -> Representation:
    """Start in each phase in proportion to the time spent there."""
    (pair,) = pairs
    (times,) = solve_left(pair.rows, [[-value for value in pair.alpha]])
    return Representation.of(
        summing_to([to_sympy(time / mean) for time in times], S.One), pair.rows
    )


def backlog(
    pairs: Sequence[Representation], rate: Expr, load: Expr, own_service: Expr
) -> Representation:
    """Return the work that an arrival finds in an M/G/1 queue, and perhaps brings itself.

    Each time the chain ends, one more equilibrium residual time follows with probability `load`.
    """
    (pair,) = pairs
    (times,) = solve_left(pair.rows, [[-value for value in pair.alpha]])
    again = summing_to([to_sympy(rate * time) for time in times], load)
    if own_service:
        alpha = [
            first + pair.mass_at_zero * later
            for first, later in zip(pair.alpha, again, strict=True)
        ]
    return assembled(alpha if own_service else again, _restarting(pair, _nonzero(again)))


def poisson_count(pairs: Sequence[Representation], rate: Expr) -> Representation:
    """Count the arrivals of a Poisson stream during a continuous time: a discrete pair.

    B = rate (rate I - T)^-1 carries the phase from one arrival to the next.
    """
    (pair,) = pairs
    order = DENSE_PHASES.check(pair.order, "the order")
    matrix = [_plus({i: S.One}, -1 / rate, row) for i, row in enumerate(pair.rows)]
    units = [[S.One if i == j else S.Zero for j in range(order)] for i in range(order)]
    alpha, *steps = solve_left(matrix, [pair.alpha, *units])
    return Representation.of(
        alpha, (_plus(_nonzero(step), -S.One, {i: S.One}) for i, step in enumerate(steps))
    )


def similarity(pairs: Sequence[Representation], *entries: Expr) -> Representation:
    """Return alpha B and B^-1 T B, for B given row by row."""
    (pair,) = pairs
    order = pair.order
    change = [entries[i * order : (i + 1) * order] for i in range(order)]
    columns = [_nonzero(column) for column in zip(*change, strict=True)]

    def times_change(vector: Vector) -> list[Expr]:
        return [to_sympy(Add(*(v * change[i][j] for i, v in vector.items()))) for j in range(order)]

    turned = list(zip(*map(times_change, pair.rows), strict=True))
    rows = zip(*solve_left(columns, turned), strict=True)
    return Representation.of(times_change(_nonzero(pair.alpha)), map(_nonzero, rows))
