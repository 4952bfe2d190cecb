"""A map of two moments: a grid with a label on every cell, and its CSV file."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat

from sympy import Rational

from exactph.arithmetic.numbers.rationals import fraction_text
from exactph.arithmetic.numbers.signs import rounded
from exactph.atomic_files import PathLike, replacing
from exactph.regions.grid import Axis, Grid


@dataclass(frozen=True, repr=False)
class Region:
    """A map from `region`. `labels[j][i]` is the label of the point (x[i], y[j]).

    `ep.plot` draws it.

    Examples
    --------
    >>> from exactph import region
    >>> found = region([("1.5", 2), (2, 3)], order=4, size=(2, 3))
    >>> found.x[0], found.y[0], found.labels[0][0]
    (3/2, 2, '2')
    """

    _grid: Grid
    _columns: tuple[tuple[tuple[str, int], ...], ...]

    @property
    def family(self) -> str:
        """The family of distributions, "aph" or "ph"."""
        return self._grid.family.value

    @property
    def order(self) -> int:
        """The most phases allowed."""
        return self._grid.order

    @property
    def axes(self) -> tuple[str, str]:
        """The names of the moments along x and y."""
        return self._grid.x.name, self._grid.y.name

    @property
    def fixed(self) -> dict[str, Rational]:
        """The other normalized moments, by name."""
        return {f"n{k}": value for k, value in self._grid.fixed}

    @cached_property
    def x(self) -> tuple[Rational, ...]:
        """The values of the earlier moment that varies, from the lowest up."""
        return self._grid.x.values()

    @cached_property
    def y(self) -> tuple[Rational, ...]:
        """The values of the later moment that varies, from the lowest up."""
        return self._grid.y.values()

    @cached_property
    def labels(self) -> tuple[tuple[str, ...], ...]:
        """A row of labels for each value of y, from the lowest up."""
        columns = (chain.from_iterable(repeat(*run) for run in runs) for runs in self._columns)
        return tuple(zip(*columns, strict=True))

    @property
    def counts(self) -> dict[str, int]:
        """The number of cells with each label that occurs."""
        found: Counter[str] = Counter()
        for label, length in chain.from_iterable(self._columns):
            found[label] += length
        return {label: found[label] for label in self._grid.labels if found[label]}

    def to_csv(self, path: PathLike) -> None:
        """Write a line for each cell: its point in decimals, its label, and its point exactly.

        Parameters
        ----------
        path : str or path
            A file that is there is replaced.

        Raises
        ------
        ExactPHError
            If the file cannot be written.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> from exactph import region
        >>> found = region([("1.5", 2), (2, 3)], order=4, size=(2, 3))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     found.to_csv(path := pathlib.Path(folder, "map.csv"))
        ...     path.read_text().splitlines()[0]
        'n2,n3,label,n2_exact,n3_exact'
        """
        with replacing(path) as stream:
            stream.writelines(self._csv_lines())

    def _csv_lines(self) -> Iterator[str]:
        across, up = _texts(self._grid.x), _texts(self._grid.y)
        yield "{0},{1},label,{0}_exact,{1}_exact\n".format(*self.axes)
        for (y, exact_y), row in zip(up, self.labels, strict=True):
            for (x, exact_x), label in zip(across, row, strict=True):
                yield f"{x},{y},{label},{exact_x},{exact_y}\n"

    def __getstate__(self) -> dict[str, object]:
        return {"_grid": self._grid, "_columns": self._columns}

    def __repr__(self) -> str:
        return (
            f"Region(family={self.family!r}, order={self.order}, axes={self.axes}, "
            f"size={self._grid.x.count, self._grid.y.count}, counts={self.counts})"
        )


def _texts(axis: Axis) -> list[tuple[str, str]]:
    """Write each value as a decimal that tells it from its neighbours, and as a fraction."""
    digits = axis.digits
    return [(str(rounded(value, digits)), fraction_text(value)) for value in axis.values()]
