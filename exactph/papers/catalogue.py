"""Every item that `exactph reproduce` knows."""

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

    Slow items are part of a group, or of all, only `with_slow`, or if the group has no others.
    """
    grouped = [item for item in ITEMS if with_slow or not item.slow]
    chosen: dict[str, Item] = {}
    for name in names:
        members = [item for item in ITEMS if item.name.startswith(f"{name}-")]
        named = [item for item in ITEMS if item.name == name]
        found = named or [item for item in members if item in grouped] or members
        if not found:
            close = get_close_matches(name[:40].lower(), [item.name for item in ITEMS], 1)
            hint = f"did you mean {close[0]}? " if close else ""
            raise ArgumentError(f"no item is named {name[:40]!r}; {hint}--list shows the names")
        chosen |= {item.name: item for item in found}
    return list(chosen.values()) if names else grouped
