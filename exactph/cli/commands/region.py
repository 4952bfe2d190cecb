"""`exactph region`."""

import sys
from contextlib import ExitStack
from typing import Annotated

from typer import Argument, Option

import exactph as ep
from exactph.cli import options
from exactph.cli.console import working_on
from exactph.errors import ArgumentError
from exactph.plots.figures import saved_axes

_RESUME = "with --checkpoint, the same command goes on from where this one stopped"


def region(
    values: Annotated[
        list[str],
        Argument(metavar="NORMALIZED", help="n2 n3 ..., two of them as ranges LOW:HIGH."),
    ],
    family: Annotated[
        str,
        Option(
            metavar="aph|ph",
            help="Label by least APH order, or by PH(3) form.",
            autocompletion=options.offering("aph", "ph"),
        ),
    ] = "aph",
    order: Annotated[int | None, Option(metavar="N", help="The most phases allowed.")] = None,
    size: Annotated[
        str, Option(metavar="N|NxM", help="The points along both axes, or along each.")
    ] = "200",
    plot: Annotated[
        str | None, Option(metavar="FILE", help="Draw the map: .png, .pdf, .svg, .eps or .jpg.")
    ] = None,
    csv: Annotated[
        str | None, Option(metavar="FILE", help="Write a line for each cell; - prints them.")
    ] = None,
    checkpoint: Annotated[
        str | None, Option(metavar="FILE", help="Keep finished columns here, and resume from it.")
    ] = None,
    budget: options.Budget = "1",
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.AsJson = False,
) -> None:
    """Map two normalized moments, with a proof for every cell.

    \b
    Example:
      exactph region 1.49 1.99 2.495:2.527 3:3.1 --family ph --plot map.png --csv map.csv
    """
    options.refuse_options(values)
    csv_file = None if csv == "-" else csv
    options.check_outputs([], [csv_file, checkpoint], plot)
    if csv == "-" and as_json:
        raise ArgumentError("--csv - and --json cannot both have standard output")
    if checkpoint == "-":
        raise ArgumentError("--checkpoint needs the name of a file")
    normalized = [value.split(":") if ":" in value else value for value in values]
    points = _size(size)

    from exactph.cli.executors import executor_for
    from exactph.cli.reports.region import region_json, region_text
    from exactph.effort import checked_budget
    from exactph.regions.grid import grid_of

    grid_of(normalized, family, order, points)  # a bad request must not wait for workers
    checked_budget(budget)
    with ExitStack() as stack:
        progress = stack.enter_context(working_on("Mapping"))
        found = ep.region(
            normalized,
            family,
            order,
            points,
            budget=budget,
            seed=seed or 0,
            executor=stack.enter_context(executor_for(jobs, cluster, _RESUME)),
            checkpoint=checkpoint,
            progress=progress,
        )
    with working_on("Writing"):
        if csv_file is not None:
            found.to_csv(csv_file)
        if plot is not None:
            with saved_axes(plot, (7.5, 5)) as ax:
                ep.plot(found, ax=ax)
    if csv == "-":
        sys.stdout.writelines(found._csv_lines())
    else:
        print(region_json(found) if as_json else region_text(found))


def _size(text: str) -> tuple[int, int]:
    sides = text.lower().split("x")
    if len(sides) > 2 or not all(s.isascii() and s.isdigit() and len(s) < 30 for s in sides):
        raise ArgumentError(f"--size must be like 200 or 300x200, not {text[:40]!r}")
    return int(sides[0]), int(sides[-1])
