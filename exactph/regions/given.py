"""The normalized moments that `bounds`, `extremes` and `region` are given."""

from collections.abc import Iterable

from sympy import Expr, S

from exactph.aliases import NumberLike, VectorLike
from exactph.arithmetic.numbers.signs import sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact, exact_all, limited
from exactph.errors import ArgumentError
from exactph.limits import MOMENTS, PHASES, Limit
from exactph.moments.sequence import Moments
from exactph.verdicts.family import Family

_NORMALIZED = Limit(MOMENTS.most - 1, "normalized moments")


def normalized_entries(normalized: Iterable[object]) -> list[object]:
    """List n2, n3, ..., as they were given. A `Moments` would yield m1, m2, ... in their place."""
    if isinstance(normalized, Moments):
        raise ArgumentError("n2, n3, ... are needed, not a Moments: pass its .normalized")
    return limited(normalized, "the list of moments", _NORMALIZED)


def checked_request(
    normalized: VectorLike, name: str, order: int, mean: NumberLike | None
) -> tuple[tuple[Expr, ...], Family, int, Expr]:
    """Return n2, n3, ..., the family, the order and the mean, which is 1 unless given."""
    values = normalized_entries(normalized)
    given = exact_all(values, lambda i: f"normalized moment n{i + 2}", symbols=True)
    family = Family.named(name)
    if family.discrete and mean is None:
        raise ArgumentError("in discrete time the bounds depend on the mean; give it")
    unit = S.One if mean is None else exact(mean, "the mean")
    if sign(unit) <= 0:
        raise ArgumentError(f"the mean is {brief(unit)}; it must be positive")
    return given, family, PHASES.check(order, "order"), unit
