"""The conditions under which a vector and a matrix describe a Markov chain that ends.

An entry with symbols is refused only where it is wrong for all their values.
"""

from collections.abc import Mapping, Sequence

from flint import fmpq_mat
from sympy import Expr, S

from exactph.aliases import NumberLike
from exactph.arithmetic.algebra.sparse import Elimination, reachable, transposed
from exactph.arithmetic.numbers.domains import vanishes
from exactph.arithmetic.numbers.signs import known_sign
from exactph.arithmetic.text.display import brief, counted
from exactph.distributions.representation.mending import Line, Mending, mended
from exactph.distributions.representation.pair import Representation, total
from exactph.errors import RepresentationError, UndecidedError


def check_probabilities(values: Sequence[Expr], name: str) -> None:
    """Refuse a negative entry, or a sum above 1. A sum below 1 is mass at zero."""
    for i, value in enumerate(values):
        if known_sign(value) == -1:
            raise RepresentationError(
                f"{name}[{i}] is {brief(value)}; a probability cannot be negative"
            )
    excess = total([*values, -S.One])
    if known_sign(excess) == 1:
        raise RepresentationError(f"{name} sums to more than 1, by {brief(excess)}")


def check_lengths(name: str, length: int, other: str, other_length: int) -> None:
    if length != other_length:
        raise RepresentationError(
            f"{name} has {counted(length, 'entry', 'entries')}, but {other} has {other_length}"
        )


def checked_probabilities(line: Line, name: str, tolerance: NumberLike | None) -> list[Expr]:
    """Mend a vector of probabilities that stands alone, and check it."""

    def build(mending: Mending) -> list[Expr]:
        values = mending.probabilities(line, name)
        check_probabilities(values, name)
        return values

    return mended(build, tolerance)


def check_probability(value: Expr, name: str) -> None:
    if known_sign(value) == -1 or known_sign(value - 1) == 1:
        raise RepresentationError(f"{name} is {brief(value)}; a probability lies between 0 and 1")


def check_success(value: Expr, name: str) -> None:
    check_probability(value, name)
    check_positive(value, name)


def check_transient(rows: Sequence[Mapping[int, Expr]], in_alpha: bool = True) -> None:
    """Refuse a generator that has been given together with its absorbing state."""
    ends = [i for i, row in enumerate(rows) if all(value is S.Zero for value in row.values())]
    if 0 < len(ends) < len(rows):
        drop = " and ".join(f"row {i} and column {i}" for i in ends[:3])
        more = f", and likewise for {len(ends) - 3} more such states" * (len(ends) > 3)
        vector = ", with the same place in alpha" * in_alpha
        raise RepresentationError(
            f"matrix includes an absorbing state, as phase {ends[0]} is never left: "
            f"drop {drop} (counted from 0){more}{vector}"
        )


def check_regular(pair: Representation, discrete: bool = False) -> None:
    """Refuse a pair without moments, which is all that is asked of one that is not Markovian."""
    try:
        if pair.is_rational and not pair.is_sparse:
            pair.dense().solve(fmpq_mat(pair.order, 1, [1] * pair.order))
        else:
            Elimination(pair.numbers()[1], vanishes)
    except ZeroDivisionError:
        raise RepresentationError(
            f"matrix has the eigenvalue {int(discrete)}, so the pair has no moments"
        ) from None


def is_chain(pair: Representation, discrete: bool) -> bool:
    """Tell whether a pair is proved to be an absorbing Markov chain."""
    try:
        check_chain(pair, discrete)
    except (RepresentationError, UndecidedError):
        return False
    return True


def check_positive(value: Expr, name: str) -> None:
    if known_sign(value) in (-1, 0):
        raise RepresentationError(f"{name} is {brief(value)}; it must be positive")


def check_chain(pair: Representation, discrete: bool = False) -> None:
    """Refuse a pair that is not an absorbing Markov chain, naming the entry at fault."""
    check_probabilities(pair.alpha, "alpha")
    for i, row in enumerate(pair.rows):
        for j, value in row.items():
            shown = value + 1 if discrete and i == j else value
            if (discrete or i != j) and known_sign(shown) == -1:
                kind = "a probability" if discrete else "a rate between two phases"
                raise RepresentationError(
                    f"matrix[{i}, {j}] is {brief(shown)}; {kind} cannot be negative"
                )
        if not discrete and known_sign(pair.rates[i]) in (-1, 0):
            raise RepresentationError(
                f"matrix[{i}, {i}] is {brief(-pair.rates[i])}; the diagonal must be negative, "
                "being minus the rate of leaving the phase"
            )
    exits = [known_sign(value) for value in pair.exits]
    if -1 in exits:
        i = exits.index(-1)
        raise RepresentationError(
            f"row {i} of matrix sums to more than {int(discrete)}, by {brief(-pair.exits[i])}"
        )
    moves = [{j: value for j, value in row.items() if known_sign(value) != 0} for row in pair.rows]
    ending = reachable(transposed(moves), (i for i, exit in enumerate(exits) if exit != 0))
    if len(ending) < pair.order:
        stuck = min(set(range(pair.order)) - ending)
        raise RepresentationError(
            f"the chain never ends from phase {stuck}: no row that it can reach "
            f"sums to less than {int(discrete)}"
        )
