"""`exactph canonical`."""

from typing import Annotated

import typer
from typer import Option

import exactph as ep
from exactph.cli import options
from exactph.cli.console import working_on


def canonical(
    model: options.Model,
    form: Annotated[
        str,
        Option(
            metavar="NAME",
            help=f"One of {', '.join(options.FORMS)}.",
            autocompletion=options.offering(*options.FORMS),
        ),
    ] = "cf1",
    tolerance: Annotated[
        str | None,
        Option(
            metavar="T",
            help="Mend rounded entries, and take a law within T if it has a shorter form.",
        ),
    ] = None,
    digits: options.Digits = None,
    exact: options.Exact = False,
    save: options.Save = None,
    as_json: options.AsJson = False,
) -> None:
    """Put a saved distribution in a canonical form, or prove that it has none.

    \b
    Example:
      exactph canonical model.json --form ph3 --save canonical.json
    """
    options.check_outputs([], [save])

    from exactph.cli.reports.verdict import report_verdict

    with working_on("Transforming"):
        given = options.distribution_in(model, tolerance)
        verdict = ep.canonical(given, form, tolerance=tolerance, digits=digits)
    raise typer.Exit(report_verdict(verdict, as_json, exact, save))
