"""A stream of rationals that can also be taken in blocks."""

from array import array
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from flint import fmpq

from exactph.arithmetic.text.doubles import nearest_quotient

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from exactph.arithmetic.text.decimals import Decimals


class RationalStream(Iterator[fmpq]):
    """Rationals, read once. With `keep`, each leaves its nearest double behind."""

    def __init__(self, parts: "Iterator[fmpq | Decimals]", keep: bool = False) -> None:
        self._kept = array("d")
        self._parts = map(self._keep, parts) if keep else parts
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

    def doubles(self) -> "NDArray[np.float64]":
        """What was kept, once the stream has ended."""
        import numpy as np

        return np.frombuffer(self._kept)

    def _keep(self, part: "fmpq | Decimals") -> "fmpq | Decimals":
        if isinstance(part, fmpq):
            self._kept.append(nearest_quotient(int(part.p), int(part.q)))
        else:
            self._kept.frombytes(part.doubles().tobytes())
        return part
