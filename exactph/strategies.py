"""Hypothesis strategies for distributions and moments, to test conjectures in exact arithmetic.

They go to the borders on purpose: repeated and nearly equal rates, zero entries, extreme scales.

>>> from hypothesis import given, settings
>>> @settings(max_examples=10, database=None, deadline=None)
... @given(phs(max_order=3))
... def erlang_is_least_variable(d):
...     assert d.scv() * d.order >= 1
>>> erlang_is_least_variable()
"""

from typing import Literal, overload

from sympy import ImmutableMatrix, Rational, S, diag, eye

from exactph.distributions.continuous import PH
from exactph.distributions.discrete import DPH
from exactph.errors import ArgumentError
from exactph.limits import DENSE_PHASES, MOMENTS, whole_number
from exactph.moments.sequence import Moments

try:
    from hypothesis import strategies as st
    from hypothesis.strategies import DrawFn, SearchStrategy
except ImportError as error:
    raise ImportError("exactph.strategies needs hypothesis: pip install hypothesis") from error

__all__ = ["cf1s", "dphs", "moments", "phs", "probability_vectors", "rates", "similarity_matrices"]

_TINY = Rational(1, 10**30)
_WEIGHTS = st.sampled_from([*map(S, (1, 0, 0, 0, 1, 2, 3, 5, 9)), _TINY])
_RATES = st.builds(
    lambda value, power: value * Rational(10) ** power,
    st.builds(Rational, st.integers(1, 24), st.integers(1, 8)),
    st.sampled_from([0, 0, 0, 0, 0, 0, 3, -3, 12, -12]),
)


def rates() -> SearchStrategy[Rational]:
    """Positive rationals: mostly short ones, and some from 1e-12 to 1e12.

    Returns
    -------
    SearchStrategy
        It draws a sympy `Rational`.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=3, database=None, deadline=None)
    ... @given(rates())
    ... def check(rate):
    ...     assert rate > 0
    >>> check()
    """
    return _RATES


@st.composite
def _rate_lists(draw: DrawFn, order: int) -> list[Rational]:
    found = [draw(rates())]
    while len(found) < order:
        earlier = draw(st.sampled_from(found))
        found.append(draw(rates() | st.sampled_from([earlier, earlier, earlier * (1 + _TINY)])))
    return found


@st.composite
def probability_vectors(draw: DrawFn, order: int, *, mass_at_zero: bool = False) -> list[Rational]:
    """Lists of probabilities that sum to 1, often with zeros and tiny entries.

    Parameters
    ----------
    order
        The length.
    mass_at_zero
        Whether the sum may be less than 1.

    Returns
    -------
    SearchStrategy
        It draws a list of sympy `Rational`.

    Raises
    ------
    ExactPHError
        When it is drawn from, if the order is not a positive whole number.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=3, database=None, deadline=None)
    ... @given(probability_vectors(3))
    ... def check(alpha):
    ...     assert sum(alpha) == 1
    >>> check()
    """
    weights = [draw(_WEIGHTS) for _ in range(whole_number(order, "order"))]
    if not any(weights):
        weights[draw(st.integers(0, order - 1))] = S.One
    total = sum(weights) + (draw(_WEIGHTS) if mass_at_zero else 0)
    return [weight / total for weight in weights]


def _orders(least: int, most: int) -> SearchStrategy[int]:
    least = whole_number(least, "min_order")
    return st.integers(least, DENSE_PHASES.check(most, "max_order", least))


@st.composite
def _chains(
    draw: DrawFn, order: int, acyclic: bool, mass_at_zero: bool
) -> tuple[list[Rational], ImmutableMatrix]:
    """An initial vector and the jump matrix of a chain that ends, its phases in any order."""
    rows = []
    for i in range(order):
        weights = [
            draw(_WEIGHTS) if j > i or (j < i and not acyclic) else S.Zero for j in range(order + 1)
        ]
        if not any(weights[i + 1 :]):  # the last weight is the exit's
            weights[draw(st.integers(i + 1, order))] = S.One
        rows.append([weight / sum(weights) for weight in weights[:order]])
    turn = draw(st.permutations(range(order)))
    alpha = draw(probability_vectors(order, mass_at_zero=mass_at_zero))
    return alpha, ImmutableMatrix(rows).extract(turn, turn)


@st.composite
def phs(
    draw: DrawFn,
    min_order: int = 1,
    max_order: int = 5,
    *,
    acyclic: bool = False,
    mass_at_zero: bool = False,
) -> PH:
    """Rational `PH` representations, which may have phases to spare.

    Parameters
    ----------
    min_order, max_order
        The range of the number of phases.
    acyclic
        Whether to draw only chains without a cycle.
    mass_at_zero
        Whether the initial probabilities may sum to less than 1.

    Returns
    -------
    SearchStrategy
        It draws a `PH`.

    Raises
    ------
    ExactPHError
        When it is drawn from, if the orders are not positive and ascending.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=3, database=None, deadline=None)
    ... @given(phs(max_order=2))
    ... def check(d):
    ...     assert d.scv() * d.order >= 1
    >>> check()
    """
    order = draw(_orders(min_order, max_order))
    alpha, jumps = draw(_chains(order, acyclic, mass_at_zero))
    return PH(alpha, diag(*draw(_rate_lists(order))) * (jumps - eye(order)))


@st.composite
def _leaving_chances(draw: DrawFn, order: int) -> list[Rational]:
    """Probabilities above 0, among which 1, a deterministic phase, is common."""
    return [min(rate / 4, S.One) for rate in draw(_rate_lists(order))]


@st.composite
def dphs(
    draw: DrawFn,
    min_order: int = 1,
    max_order: int = 5,
    *,
    acyclic: bool = False,
    mass_at_zero: bool = False,
) -> DPH:
    """Rational `DPH` representations, deterministic and periodic ones among them.

    Parameters
    ----------
    min_order, max_order
        The range of the number of phases.
    acyclic
        Whether to draw only chains without a cycle.
    mass_at_zero
        Whether the initial probabilities may sum to less than 1.

    Returns
    -------
    SearchStrategy
        It draws a `DPH`.

    Raises
    ------
    ExactPHError
        When it is drawn from, if the orders are not positive and ascending.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=3, database=None, deadline=None)
    ... @given(dphs(max_order=2))
    ... def check(d):
    ...     assert d.mean() >= 1
    >>> check()
    """
    order = draw(_orders(min_order, max_order))
    alpha, jumps = draw(_chains(order, acyclic, mass_at_zero))
    return DPH(alpha, eye(order) + diag(*draw(_leaving_chances(order))) * (jumps - eye(order)))


@overload
def cf1s(
    min_order: int = ..., max_order: int = ..., *, discrete: Literal[False] = ...
) -> SearchStrategy[PH]: ...
@overload
def cf1s(
    min_order: int = ..., max_order: int = ..., *, discrete: Literal[True]
) -> SearchStrategy[DPH]: ...
@overload
def cf1s(
    min_order: int = ..., max_order: int = ..., *, discrete: bool
) -> SearchStrategy[PH | DPH]: ...
def cf1s(
    min_order: int = 1, max_order: int = 5, *, discrete: bool = False
) -> SearchStrategy[PH | DPH]:
    """First canonical forms that need all their phases, so that their moments determine them.

    Parameters
    ----------
    min_order, max_order
        The range of the number of phases.
    discrete
        Whether to draw in discrete time.

    Returns
    -------
    SearchStrategy
        It draws a `PH`, or a `DPH` if `discrete`.

    Raises
    ------
    ExactPHError
        When it is drawn from, if the orders are not positive and ascending.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=3, database=None, deadline=None)
    ... @given(cf1s(max_order=2))
    ... def check(d):
    ...     assert d.minimal().order == d.order
    >>> check()
    """
    return _cf1s(min_order, max_order, discrete)


@st.composite
def _cf1s(draw: DrawFn, min_order: int, max_order: int, discrete: bool) -> PH | DPH:
    order = draw(_orders(min_order, max_order))
    ascending = sorted(draw(_leaving_chances(order) if discrete else _rate_lists(order)))
    kind = DPH if discrete else PH
    forms = probability_vectors(order).map(
        lambda p: kind.cf1(p if p[0] else [S.Half, *(value / 2 for value in p[1:])], ascending)
    )
    return draw(forms.filter(lambda d: d.minimal().order == order))


@st.composite
def moments(draw: DrawFn, count: int = 5, *, kind: str = "any") -> Moments:
    """Sequences of raw moments.

    Parameters
    ----------
    count
        The number of moments.
    kind
        "ph" for those of a phase-type distribution, "finite" for those of a few values, which reach
        the boundary of the Stieltjes conditions, and "any" for either, often with one moment moved
        by a hair or by much, so that many are infeasible.

    Returns
    -------
    SearchStrategy
        It draws `Moments`.

    Raises
    ------
    ExactPHError
        When it is drawn from, if the kind is unknown or the count is out of range.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=3, database=None, deadline=None)
    ... @given(moments(3, kind="ph"))
    ... def check(m):
    ...     assert m.stieltjes() == "inside"
    >>> check()
    """
    MOMENTS.check(count, "count")
    if kind == "ph":
        return draw(phs(max_order=count // 2 + 1)).moments(count)
    if kind == "finite":
        return Moments.from_samples(draw(st.lists(rates(), min_size=1, max_size=count + 2)), count)
    if kind != "any":
        raise ArgumentError(f"kind must be ph, finite or any, not {kind!r}")
    raw = list(draw(moments(count, kind="ph") | moments(count, kind="finite")))
    steps = st.sampled_from([S.Zero, _TINY, -_TINY, S.One / 20, -S.One / 20, S(3)])
    raw[draw(st.integers(0, count - 1))] *= 1 + draw(steps)
    return Moments(raw)


@st.composite
def similarity_matrices(draw: DrawFn, order: int) -> ImmutableMatrix:
    """Regular matrices whose rows sum to 1, for `d.similar`.

    Parameters
    ----------
    order
        The number of rows and columns.

    Returns
    -------
    SearchStrategy
        It draws an `ImmutableMatrix` of whole numbers.

    Raises
    ------
    ExactPHError
        When it is drawn from, if the order is not a positive whole number.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=3, database=None, deadline=None)
    ... @given(similarity_matrices(2))
    ... def check(matrix):
    ...     assert matrix.det() != 0
    >>> check()
    """
    free = st.lists(
        st.integers(-4, 4), min_size=whole_number(order, "order") - 1, max_size=order - 1
    )
    rows = st.lists(
        free.map(lambda row: [*row, 1 - sum(row)]), min_size=order, max_size=order, unique_by=tuple
    )
    return draw(rows.map(ImmutableMatrix).filter(lambda matrix: matrix.det() != 0))
