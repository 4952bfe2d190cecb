"""A stream of rationals that can also be taken in blocks."""

from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from flint import fmpq

if TYPE_CHECKING:
    from exactph.arithmetic.text.decimals import Decimals


class RationalStream(Iterator[fmpq]):
    """Rationals, read once."""

    def __init__(self, parts: "Iterator[fmpq | Decimals]") -> None:
        self._parts = parts
        self._begun: Iterator[fmpq] = iter(())

    def __next__(self) -> fmpq:
        while (value := next(self._begun, None)) is None:
            if isinstance(part := next(self._parts), fmpq):
                return part
            self._begun = iter(part)
        return value

    def parts(self) -> "Iterator[fmpq | Decimals]":
        """What is left of the stream, as single numbers and blocks of them."""
        return chain(self._begun, self._parts)
