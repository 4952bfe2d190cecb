"""Whether the entries of a chain are laid out as a named form says. No construction is asked."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise

from sympy import Expr, S

from exactph.arithmetic.numbers.signs import compare, is_zero
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.pair import Representation

ACYCLIC_FORMS = ("cf1", "cf2", "cf3")
# The entries above the diagonal that each shape of order 4 may have.
FEEDBACK = {
    "A": {"x13": (0, 2), "x14": (0, 3)},
    "A13": {"x13": (0, 2)},
    "A14": {"x14": (0, 3)},
    "A24": {"x24": (1, 3)},
}


def has_form(chain: Distribution, form: str) -> bool:
    """Tell whether a distribution is in a form. Only the acyclic ones exist in discrete time."""
    is_known = form in _FORMS and (form in ACYCLIC_FORMS or not chain.discrete)
    return is_known and chain.markovian and _FORMS[form](chain._pair)


def links(pair: Representation) -> list[tuple[int, int]]:
    """Return the moves between two phases."""
    return [
        (i, j)
        for i, row in enumerate(pair.rows)
        for j, value in row.items()
        if i != j and not is_zero(value)
    ]


def is_row(pair: Representation) -> bool:
    """Tell whether a phase leads to no other than the next."""
    return all(j == i + 1 for i, j in links(pair))


def is_erlang_coxian(pair: Representation) -> bool:
    """Tell an Erlang that is followed by a Coxian of up to two phases."""
    return is_row(pair) and _vanish(pair.alpha[1:]) and _is_erlang(pair, 0, pair.order - 2)


def is_erlang_mixture(pair: Representation) -> bool:
    """Tell Erlang laws of one shape, side by side."""
    linked = {i for i, _ in links(pair)}
    shape = next((i for i in range(pair.order) if i not in linked), 0) + 1
    return (
        is_row(pair)
        and linked == {i for i in range(pair.order) if (i + 1) % shape}
        and _vanish([p for i, p in enumerate(pair.alpha) if i % shape])
        and all(_is_erlang(pair, i, i + shape) for i in range(0, pair.order, shape))
    )


def _vanish(values: Sequence[Expr]) -> bool:
    return all(map(is_zero, values))


def _steps(rates: Sequence[Expr]) -> set[int]:
    """Return the signs of the changes from one rate to the next."""
    return {compare(after, before) for before, after in pairwise(rates) if after != before} - {0}


def _is_erlang(pair: Representation, start: int, stop: int) -> bool:
    phases = range(start, stop)
    return not _steps([pair.rates[i] for i in phases]) and _vanish(
        [pair.exits[i] for i in phases[:-1]]
    )


def _is_cf1(pair: Representation) -> bool:
    return is_row(pair) and _vanish(pair.exits[:-1]) and -1 not in _steps(pair.rates)


def _is_cf2(pair: Representation) -> bool:
    return (
        _vanish(pair.alpha[1:] + pair.exits[1:-1])
        and all(i in (0, j - 1) for i, j in links(pair))
        and -1 not in _steps(pair.rates[1:] + pair.rates[:1])
    )


def _is_cf3(pair: Representation) -> bool:
    return is_row(pair) and _vanish(pair.alpha[1:]) and 1 not in _steps(pair.rates)


def _runs_back(pair: Representation, feedback: Mapping[str, tuple[int, int]]) -> bool:
    """Each phase leads to the one before it or along the feedback, and the first alone ends."""
    allowed = feedback.values()
    return _vanish(pair.exits[1:]) and all(j == i - 1 or (i, j) in allowed for i, j in links(pair))


def _is_unicyclic(pair: Representation) -> bool:
    return pair.order == 3 and _runs_back(pair, FEEDBACK["A13"]) and 1 not in _steps(pair.rates)


def _has_cycle(pair: Representation) -> bool:
    return _is_unicyclic(pair) and not is_zero(pair.rows[0].get(2, S.Zero))


def _has_shape(shape: str, pair: Representation) -> bool:
    return pair.order == 4 and _runs_back(pair, FEEDBACK[shape])


def _is_monocyclic(pair: Representation) -> bool:
    """The phases are in series, and a feedback spans a block of one rate that no other meets."""
    blocks = [(j, i) for i, j in links(pair) if j != i + 1]
    return (
        _vanish(pair.exits[:-1])
        and all(before[1] < after[0] for before, after in pairwise(blocks))
        and all(first < last and _is_erlang(pair, first, last + 1) for first, last in blocks)
    )


_FORMS: dict[str, Callable[[Representation], bool]] = {
    "cf1": _is_cf1,
    "cf2": _is_cf2,
    "cf3": _is_cf3,
    "f1": lambda pair: pair.order <= 4 and _is_cf1(pair.reversed()),
    "f2": lambda pair: _has_cycle(pair) and not _steps(pair.rates[:2]),
    "f3": lambda pair: _has_cycle(pair) and is_zero(pair.alpha[1]),
    "unicyclic": _is_unicyclic,
    "monocyclic": _is_monocyclic,
    **{shape: partial(_has_shape, shape) for shape in FEEDBACK},
}
