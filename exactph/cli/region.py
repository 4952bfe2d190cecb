"""`exactph region`."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import exactph as ep
from exactph.cli import options
from exactph.cli.console import working_on
from exactph.errors import ArgumentError, FileError
from exactph.plots.figures import figure_format, saved_axes


def region(
    values: Annotated[
        list[str],
        Argument(metavar="NORMALIZED...", help="n2 n3 ..., two of them as ranges LOW:HIGH."),
    ],
    family: Annotated[
        str, Option(metavar="aph|ph", help="Label by least APH order, or by PH(3) form.")
    ] = "aph",
    order: Annotated[int | None, Option(metavar="N", help="The most phases allowed.")] = None,
    size: Annotated[
        str, Option(metavar="N|NxM", help="The points along both axes, or along each.")
    ] = "200",
    output: Annotated[
        str | None, Option(metavar="FILE", help="The picture: .png, .pdf, .svg, .eps or .jpg.")
    ] = None,
    csv: Annotated[str | None, Option(metavar="FILE", help="Write a line for each cell.")] = None,
    checkpoint: Annotated[
        str | None, Option(metavar="FILE", help="Keep finished columns here, and resume from it.")
    ] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Work in N processes.")] = None,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="Work on the Dask scheduler at this address.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Map two normalized moments, with a proof for every cell.

    \b
    Example:
      exactph region 1.49 1.99 2.495:2.527 3:3.1 --family ph --output map.png --csv map.csv
    """
    options.refuse_options(values)
    if output is not None:
        figure_format(output)
    _check_files({"--output": output, "--csv": csv, "--checkpoint": checkpoint})
    normalized = [value.split(":") if ":" in value else value for value in values]
    points = _size(size)

    from exactph.cli.executors import executor_for
    from exactph.regions.grid import grid_of

    grid_of(normalized, family, order, points)  # a bad request must not wait for workers
    with ExitStack() as stack:
        progress = stack.enter_context(working_on("Mapping"))
        found = ep.region(
            normalized,
            family,
            order,
            points,
            executor=stack.enter_context(executor_for(jobs, cluster)),
            checkpoint=checkpoint,
            progress=progress,
        )
    with working_on("Writing"):
        if csv is not None:
            found.to_csv(csv)
        if output is not None:
            with saved_axes(output, (7.5, 5)) as ax:
                ep.plot(found, ax=ax)
    print(_as_json(found) if as_json else _as_text(found))


def _size(text: str) -> Any:
    sides = text.lower().split("x")
    if len(sides) > 2 or not all(s.isascii() and s.isdigit() and len(s) < 30 for s in sides):
        raise ArgumentError(f"--size must be like 200 or 300x200, not {text[:40]!r}")
    return int(sides[0]), int(sides[-1])


def _check_files(files: dict[str, str | None]) -> None:
    """Catch before the sweep what would lose its result afterwards."""
    seen: dict[Path, str] = {}
    for option, name in files.items():
        if name is None:
            continue
        try:
            path = Path(name).resolve()
            if path.is_dir() or not path.parent.is_dir():
                cause = "it is a folder" if path.is_dir() else "its folder does not exist"
                raise FileError(f"cannot write {name}: {cause}")
        except (OSError, RuntimeError) as error:
            raise FileError(f"cannot write {name}: {error}") from None
        if seen.setdefault(path, option) != option:
            raise ArgumentError(f"{seen[path]} and {option} name the same file")


def _as_text(found: "ep.Region") -> str:
    subject = "PH(3) form" if found.family == "ph" else f"least APH order, up to {found.order}"
    across, up = found.axes
    lines = [f"{len(found.x)} x {len(found.y)} cells over {across} and {up}, by {subject}:"]
    return "\n".join(lines + [f"  {label:<11}{n:>11,}" for label, n in found.counts.items()])


def _as_json(found: "ep.Region") -> str:
    from exactph.arithmetic.rationals import fraction_text
    from exactph.files.checkpoint import request_document

    return json.dumps(
        {
            **request_document(found._grid),
            "axes": found.axes,
            "counts": found.counts,
            "x": [fraction_text(value) for value in found.x],
            "y": [fraction_text(value) for value in found.y],
            "labels": found.labels,
        }
    )
