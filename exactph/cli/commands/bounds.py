"""`exactph bounds`."""

from typing import Annotated

import typer
from typer import Argument, Option

import exactph as ep
from exactph.cli import options
from exactph.cli.console import STATUS_CODES, working_on
from exactph.limits import DIGITS


def bounds(
    values: Annotated[
        list[str] | None,
        Argument(metavar="NORMALIZED", help="n2 n3 ..., or none for n2 itself."),
    ] = None,
    family: Annotated[str, Option(metavar="NAME", help="aph, ph or adph (discrete).")] = "aph",
    order: Annotated[int, Option(metavar="N", help="The most phases allowed.")] = 3,
    mean: Annotated[str | None, Option(metavar="M", help="The mean; adph needs it.")] = None,
    budget: options.Budget = "1",
    digits: options.Digits = None,
    exact: options.Exact = False,
    as_json: options.AsJson = False,
) -> None:
    """Show the values that the next normalized moment can take.

    \b
    Example:
      exactph bounds 1.49 1.99 --family ph --order 3 --digits 30
    """
    options.refuse_options(values or [])
    if digits is not None:
        DIGITS.check(digits, "--digits")

    from exactph.cli.reports.bounds import report_bounds

    with working_on("Bounding") as progress:
        found = ep.bounds(
            values or [], family, order, mean=mean, digits=digits, budget=budget, progress=progress
        )
    report_bounds(found, len(values or []) + 2, family, order, digits, exact, as_json)
    raise typer.Exit(STATUS_CODES["infeasible" if found.is_empty else "feasible"])
