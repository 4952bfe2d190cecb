"""One example or table of a paper: its printed values, and a computation that never sees them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

import sympy

import exactph as ep
from exactph.papers.comparison import Agreement, ComputedValue, PrintedValue

# Labels with their values. A value is an exact number, a formula, a word, a sympy `Interval` that
# encloses a number, or a list, tuple or matrix of these.
Computed = Iterator[tuple[str, object]]


@dataclass(frozen=True)
class ComparedValue:
    label: str
    printed: PrintedValue | None
    values: tuple[ComputedValue, ...]
    status: Agreement

    @property
    def reason(self) -> str | None:
        explained = self.status in (Agreement.ERRATUM, Agreement.EXPLAINED)
        departure = self.printed.departure if self.printed else None
        return departure.reason if explained and departure else None


@dataclass(frozen=True)
class Item:
    """A slow item runs only when it is asked for by its own name.

    `claim` is the sentence that may be said if every printed value agrees.
    """

    name: str
    paper: str
    place: str
    title: str
    compute: Callable[[], Computed]
    printed: Mapping[str, PrintedValue]
    note: str = ""
    slow: bool = False
    alias: str = ""
    claim: str = ""

    def run(self) -> "ItemOutcome":
        return self.judge(dict(self.compute()))

    def judge(self, computed: Mapping[str, object]) -> "ItemOutcome":
        """Hold values against the printed ones. A printed value with none beside it differs."""
        rows = []
        for label in {**computed, **self.printed}:
            printed, values = self.printed.get(label), _entries(computed.get(label, ()))
            status = printed.judge(values) if printed else Agreement.NOT_PRINTED
            rows.append(ComparedValue(label, printed, values, status))
        return ItemOutcome(self, tuple(rows))


@dataclass(frozen=True)
class ItemOutcome:
    item: Item
    rows: tuple[ComparedValue, ...]

    @property
    def status(self) -> Agreement:
        return gravest(row.status for row in self.rows)


def found_by(verdict: "ep.Verdict[ep.PH]") -> ep.PH:
    """Return the distribution of a verdict that the paper shows to be feasible."""
    assert verdict.distribution is not None, verdict
    return verdict.distribution


def gravest(statuses: Iterable[Agreement]) -> Agreement:
    order = [
        Agreement.NOT_PRINTED,
        Agreement.AGREES,
        Agreement.ERRATUM,
        Agreement.EXPLAINED,
        Agreement.DIFFERS,
    ]
    return max(statuses, key=order.index, default=Agreement.NOT_PRINTED)


def _entries(value: object) -> tuple[ComputedValue, ...]:
    entries = value if isinstance(value, list | tuple | sympy.MatrixBase) else [value]
    return tuple(x if isinstance(x, str) else sympy.sympify(x, strict=True) for x in entries)
