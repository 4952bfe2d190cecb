"""`read_samples` for users: a list of fractions, where the reader streams FLINT's."""

import warnings
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from flint import fmpq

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
    """Read the samples in a data file exactly.

    Parameters
    ----------
    path : str or path
        The file. "-" is standard input.
    column : int or str, optional
        Its number from 1, or its name. Needed where several columns hold numbers.
    cumulative : bool
        Whether the values are time stamps, whose gaps are the samples.
    origin : {"zero", "first"}, optional
        With `cumulative`: whether the clock starts at 0 or at the first stamp.
    encoding : str, optional
        The file's encoding, where it cannot be told.
    decimal : {"point", "comma"}, optional
        The decimal mark, where it is unclear.
    skip : int
        The number of lines to pass over at the top.
    notify : callable, optional
        Receives a line about whatever is passed over or inferred. Without it, each is a warning.

    Returns
    -------
    list of Fraction
        The samples, in the order of the file.

    Raises
    ------
    ExactPHError
        If the file cannot be read, a value is no sample, or the layout can be read in two ways.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "times.txt")).write_text("0.1\\n2.5\\n")
    ...     read_samples(path)
    [Fraction(1, 10), Fraction(5, 2)]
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
    samples: list[Fraction] = []
    for part in stream.parts():
        if isinstance(part, fmpq):
            samples.append(Fraction(int(part.p), int(part.q)))
        else:
            samples.extend(map(Fraction, *part.ratios()))
    return samples
