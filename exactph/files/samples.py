"""`read_samples` for users: a list of fractions, where the reader streams FLINT's."""

import warnings
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from exactph.atomic_files import PathLike
from exactph.files import readers


def read_samples(
    path: PathLike,
    *,
    column: int | str | None = None,
    cumulative: bool = False,
    origin: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    skip: int = 0,
    notify: Callable[[str], object] | None = None,
) -> list[Fraction]:
    """Read the samples in a data file exactly. The options are those of the command line.

    A header or title that is passed over is reported to `notify`, or else as a warning.
    """
    stream = readers.read_samples(
        path,
        column=column,
        cumulative=cumulative,
        origin=origin,
        encoding=encoding,
        decimal=decimal,
        skip=skip,
        notify=notify or partial(warnings.warn, stacklevel=1),
    )
    return [Fraction(int(value.p), int(value.q)) for value in stream]
