"""The normalized moments that `bounds` and `region` are given."""

from collections.abc import Iterable

from exactph.arithmetic.text.intake import limited
from exactph.errors import ArgumentError
from exactph.limits import MOMENTS, Limit
from exactph.moments.sequence import Moments

_NORMALIZED = Limit(MOMENTS.most - 1, "normalized moments")


def normalized_entries(normalized: Iterable[object]) -> list[object]:
    """List n2, n3, ..., as they were given. A `Moments` would yield m1, m2, ... in their place."""
    if isinstance(normalized, Moments):
        raise ArgumentError("n2, n3, ... are needed, not a Moments: pass its .normalized")
    return limited(normalized, "the list of moments", _NORMALIZED)
