"""Every item that `exactph reproduce` knows."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from exactph.errors import ArgumentError
from exactph.papers import (
    adph,
    adph_fitting,
    adph_tables,
    aph,
    aph_precision,
    aph_rational,
    jphase,
    ph3,
    ph3_fitting,
    thesis_fitting,
)
from exactph.papers.item import Item

ITEMS = (
    *aph.ITEMS,
    *aph_rational.ITEMS,
    *aph_precision.ITEMS,
    *ph3.ITEMS,
    *ph3_fitting.ITEMS,
    *adph.ITEMS,
    *adph_tables.ITEMS,
    *adph_fitting.ITEMS,
    *jphase.ITEMS,
    *thesis_fitting.ITEMS,
)


def select(names: Sequence[str], with_slow: bool = False) -> list[Item]:
    """Return the items of these names, or all. A name up to a hyphen stands for a group.

    Case and punctuation do not count, so "APH(8)" is "aph8". Slow items are part of a group, or of
    all, only `with_slow`, or if the group has no others.
    """
    grouped = [item for item in ITEMS if with_slow or not item.slow]
    chosen: dict[str, Item] = {}
    for name in names:
        members = [item for item in ITEMS if _key(name) in map(_key, _names_of(item))]
        if not members:
            raise ArgumentError(
                f"no item is named {name[:40]!r}; {_hint(name)}--list shows the names"
            )
        chosen |= {item.name: item for item in [m for m in members if m in grouped] or members}
    return list(chosen.values()) if names else grouped


def known_names() -> list[str]:
    """Return the names of all items and groups."""
    return sorted({name for item in ITEMS for name in _names_of(item)})


def _names_of(item: Item) -> list[str]:
    words = item.name.split("-")
    return [*("-".join(words[:n]) for n in range(1, len(words) + 1)), *filter(None, [item.alias])]


def _key(name: str) -> str:
    return re.sub(r"[-_ ()]", "", name.lower())


def _hint(name: str) -> str:
    names = {_key(known): known for item in ITEMS for known in (item.name, item.alias) if known}
    close = get_close_matches(_key(name[:40]), names, 1, cutoff=0.5)
    return f"did you mean {names[close[0]]}? " if close else ""
