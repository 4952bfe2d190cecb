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
    family: Annotated[
        str,
        Option(
            metavar="NAME",
            help="aph, ph, adph, dph (discrete) or me.",
            autocompletion=options.offering(*options.FAMILIES),
        ),
    ] = "aph",
    order: Annotated[int, Option(metavar="N", help="The most phases allowed.")] = 3,
    mean: Annotated[str | None, Option(metavar="M", help="The mean; adph and dph need it.")] = None,
    width: Annotated[
        str, Option(metavar="W", help="The relative width of a bracket, where no bound is exact.")
    ] = "1e-6",
    budget: options.Budget = "1",
    seed: options.Seed = None,
    jobs: options.Jobs = None,
    digits: options.Digits = None,
    exact: options.Exact = False,
    as_json: options.AsJson = False,
) -> None:
    """Show the values that the next normalized moment can take.

    Where no exact bound is known, each end is given as a proved bracket.

    \b
    Examples:
      exactph bounds 1.49 1.99 --family ph --order 3 --digits 30
      exactph bounds 1.5 2.1 --order 4 --width 1e-8
    """
    options.refuse_options(values or [])
    if digits is not None:
        DIGITS.check(digits, "--digits")

    from exactph.cli.executors import executor_for
    from exactph.cli.reports.bounds import report_bounds, report_extremes
    from exactph.regions.bounds import has_exact_bounds
    from exactph.regions.given import checked_request

    values = values or []
    given, members, most, _ = checked_request(values, family, order, mean)
    if not has_exact_bounds(given, members, most):
        workers = executor_for(jobs, None, "run the command again")
        with working_on("Bounding") as progress, workers as executor:
            brackets = ep.extremes(
                values,
                family,
                order,
                width,
                digits or 15,
                mean,
                seed=seed or 0,
                budget=budget,
                progress=progress,
                executor=executor,
            )
        report_extremes(brackets, exact, as_json)
        raise typer.Exit(STATUS_CODES[brackets.status])
    with working_on("Bounding") as progress:
        found = ep.bounds(
            values, family, order, mean=mean, digits=digits, budget=budget, progress=progress
        )
    report_bounds(found, given, family, order, digits, exact, as_json)
    raise typer.Exit(STATUS_CODES["infeasible" if found.is_empty else "feasible"])
