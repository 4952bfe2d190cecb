"""One example or table of a paper: its printed values, and a computation that never sees them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sympy

from exactph.papers.comparison import Printed, Status

# Labels with their values. A value is an exact number, a formula, a word, a sympy `Interval` that
# encloses a number, or a list, tuple or matrix of these.
Computed = Iterator[tuple[str, Any]]


@dataclass(frozen=True)
class Row:
    label: str
    printed: Printed | None
    values: tuple[Any, ...]
    status: Status

    @property
    def reason(self) -> str | None:
        explained = self.status in (Status.ERRATUM, Status.EXPLAINED)
        departure = self.printed.departure if self.printed else None
        return departure.reason if explained and departure else None


@dataclass(frozen=True)
class Item:
    """A slow item runs only when it is asked for by its own name."""

    name: str
    paper: str
    place: str
    title: str
    compute: Callable[[], Computed]
    printed: Mapping[str, Printed]
    note: str = ""
    slow: bool = False

    def run(self) -> "Outcome":
        return self.judge(dict(self.compute()))

    def judge(self, computed: Mapping[str, Any]) -> "Outcome":
        """Hold values against the printed ones. A printed value with none beside it differs."""
        rows = []
        for label in {**computed, **self.printed}:
            printed, values = self.printed.get(label), _entries(computed.get(label, ()))
            status = printed.judge(values) if printed else Status.NOT_PRINTED
            rows.append(Row(label, printed, values, status))
        return Outcome(self, tuple(rows))


@dataclass(frozen=True)
class Outcome:
    item: Item
    rows: tuple[Row, ...]

    @property
    def status(self) -> Status:
        return gravest(row.status for row in self.rows)


def gravest(statuses: Iterable[Status]) -> Status:
    order = [Status.NOT_PRINTED, Status.AGREES, Status.ERRATUM, Status.EXPLAINED, Status.DIFFERS]
    return max(statuses, key=order.index, default=Status.NOT_PRINTED)


def _entries(value: Any) -> tuple[Any, ...]:
    entries = value if isinstance(value, list | tuple | sympy.MatrixBase) else [value]
    return tuple(x if isinstance(x, str) else sympy.sympify(x, strict=True) for x in entries)
