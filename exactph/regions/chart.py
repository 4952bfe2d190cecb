"""A grid with a label on every cell."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat
from typing import Self

from sympy import Rational

from exactph.regions.columns import Runs
from exactph.regions.grid import Grid


@dataclass(frozen=True, repr=False)
class Chart:
    """The cell in row j and column i is the point (x[i], y[j]), and has the label labels[j][i]."""

    _grid: Grid
    _columns: tuple[tuple[tuple[str, int], ...], ...]

    @classmethod
    def _of(cls, grid: Grid, columns: Mapping[int, Runs]) -> Self:
        return cls(grid, tuple(tuple(columns[index]) for index in range(grid.x.count)))

    @property
    def family(self) -> str:
        return self._grid.family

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
        return self._grid.x.values()

    @cached_property
    def y(self) -> tuple[Rational, ...]:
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

    def __getstate__(self) -> dict[str, object]:
        return {"_grid": self._grid, "_columns": self._columns}

    def __repr__(self) -> str:
        return (
            f"Region(family={self.family!r}, order={self.order}, axes={self.axes}, "
            f"size={self._grid.x.count, self._grid.y.count}, counts={self.counts})"
        )
