"""A map as text or JSON."""

import json

from exactph.arithmetic.numbers.rationals import fraction_text
from exactph.regions.grid import UNDECIDED
from exactph.regions.region_map import Region


def region_text(found: Region) -> str:
    subject = (
        "PH(3) form" if found._grid.family.has_cycles else f"least APH order, up to {found.order}"
    )
    across, up = found.axes
    lines = [f"{len(found.x)} x {len(found.y)} cells over {across} and {up}, by {subject}:"]
    lines += [f"  {label:<11}{n:>11,}" for label, n in found.counts.items()]
    if UNDECIDED in found.counts:
        lines.append("A larger --budget may decide more cells; --checkpoint keeps those decided.")
    return "\n".join(lines)


def region_json(found: Region) -> str:
    return json.dumps(
        {
            **found._grid.request,
            "axes": found.axes,
            "counts": found.counts,
            "x": [fraction_text(value) for value in found.x],
            "y": [fraction_text(value) for value in found.y],
            "labels": found.labels,
        }
    )
