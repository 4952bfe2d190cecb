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

    Notes
    -----
    **Columns.** R's row names, a first column without a heading, and whole numbers under a heading
    such as "id" are an index, and are passed over. So is a column that counts 1, 2, 3 beside times;
    beside other numbers you are asked to choose. Dates are chosen only with `cumulative`. A table
    row has at most about 2,000,000 characters. Bytes that are not UTF-8 are read as Windows-1252,
    unless `encoding` is given or a byte-order mark shows another.

    **Commas.** Lines such as `1,5` have decimal commas if a one-word header, a line without a comma
    or a value such as `0,05` shows it. Under a header of two names they are two columns. `1,234` is
    1.234 among decimal commas, and 1234 among values such as `1,234.5`. `1 234,5` is one number
    between other delimiters, or under one heading. Other cases need `decimal`.

    **Times.** Durations run from nanoseconds to weeks, and may be written as `1:23.5`, `0 days
    00:00:12.5`, `01:02:03:04` (with days) or `2.5 mins`. A unit in a heading changes nothing. A
    time stamp may be split into a column of dates and one named "time". `3/1/2024` is refused,
    unless all stamps are on that day or one of the first 200 shows whether the day comes first. A
    first stamp above 10 times the largest of the next 1,000 gaps starts the clock. Equal stamps
    give a gap of 0.

    **Other formats.** NumPy, MATLAB and Excel files are recognised by their content and read into
    memory. Nothing is unpickled. A float is read as its shortest decimal, a cell formatted as a
    date or time is read to the millisecond, and a formula gives its saved result. MATLAB's tables
    and dates, and Octave text files with several variables, are refused.

    **Speed.** Rows of ASCII decimals without a sign and of up to 19 digits are read thousands at a
    time. Rows near a comment, a blank line or another kind of value are read one by one.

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
