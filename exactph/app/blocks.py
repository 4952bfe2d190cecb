"""The parts of an answer, as plain data that passes from a job's process to the page."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias


@dataclass(frozen=True)
class Headline:
    """The answer in one sentence of Markdown, coloured as a verdict of this status is."""

    markdown: str
    status: str = "feasible"


@dataclass(frozen=True)
class Paragraph:
    markdown: str


@dataclass(frozen=True)
class Remark:
    """Text that may hold the user's words, and so is never read as Markdown."""

    text: str


@dataclass(frozen=True)
class Equation:
    latex: str


@dataclass(frozen=True)
class PageTable:
    """Each cell is Markdown."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Picture:
    png: bytes
    width: int


@dataclass(frozen=True)
class Offer:
    """Advice, with a button that gives inputs these values, here or on another page."""

    markdown: str
    label: str
    settings: Mapping[str, object]
    page: str | None = None


@dataclass(frozen=True)
class Exports:
    """The Python lines, downloads by label as (file name, content), and a pickled law to keep."""

    script: str
    files: Mapping[str, tuple[str, str | Callable[[], str]]] = field(default_factory=dict)
    law: bytes | None = None


@dataclass(frozen=True)
class Group:
    """Blocks side by side, or with a title folded away under it."""

    blocks: Sequence["Block"]
    title: str | None = None


Block: TypeAlias = (
    Headline | Paragraph | Remark | Equation | PageTable | Picture | Offer | Exports | Group
)
Answer: TypeAlias = Iterator[Block]
