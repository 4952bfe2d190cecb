"""`exactph describe`."""

from typing import Annotated

from typer import Option

import exactph as ep
from exactph.cli import options
from exactph.cli.console import working_on
from exactph.errors import ArgumentError
from exactph.limits import DIGITS, MOMENTS

_LANGUAGES = ("latex", "matlab", "r", "mathematica")


def describe(
    model: options.Model,
    count: Annotated[int, Option(metavar="K", help="Show the first K moments.")] = 5,
    at: Annotated[
        list[str] | None,
        Option(metavar="X", help="Give the density, cdf, sf and hazard at X. May be repeated."),
    ] = None,
    quantile: Annotated[
        list[str] | None, Option(metavar="Q", help="Give the Q-quantile. May be repeated.")
    ] = None,
    transform: Annotated[
        bool, Option("--transform", help="Give the Laplace transform, or in discrete time the pgf.")
    ] = False,
    export: Annotated[
        str | None,
        Option(
            metavar="|".join(_LANGUAGES),
            help="Print the representation in this language.",
            autocompletion=options.offering(*_LANGUAGES),
        ),
    ] = None,
    tolerance: options.ModelTolerance = None,
    budget: options.Budget = "1",
    digits: options.Digits = None,
    exact: options.Exact = False,
    as_json: options.AsJson = False,
) -> None:
    """Show a saved model with its moments; evaluate or export a distribution.

    \b
    Examples:
      exactph describe model.json --count 7 --digits 20
      exactph describe model.json --at 1/2 --at 10 --quantile 0.99
      exactph describe model.json --export matlab
    """
    MOMENTS.check(count, "--count")
    if digits is not None:
        DIGITS.check(digits, "--digits")
    evaluating = bool(at or quantile or transform)
    if export is not None:
        export = export.lower()
        options.one_of(export, _LANGUAGES, "--export")
        if evaluating and not as_json:
            raise ArgumentError("--export prints source text alone: evaluate apart, or add --json")

    from exactph.cli.reports.evaluations import Evaluations
    from exactph.cli.reports.model import report_model, source_text
    from exactph.effort import within

    loaded = ep.load(model, tolerance=tolerance)
    evaluations = Evaluations(digits, exact)
    if (evaluating or export) and not isinstance(loaded, ep.ME | ep.MG):
        raise options.wrong_model(model, loaded, "a distribution")
    if export is not None and isinstance(loaded, ep.ME | ep.MG):
        source = source_text(loaded, export, digits, exact)
        if not as_json:
            print(source)
            return
        evaluations.document["export"] = source
    with working_on("Evaluating") as progress, within(budget, progress):
        if isinstance(loaded, ep.ME | ep.MG):
            if at:
                evaluations.add_points(loaded, at)
            if quantile:
                evaluations.add_quantiles(loaded, quantile)
            if transform:
                evaluations.add_transform(loaded)
    report_model(loaded, count, digits, exact, as_json, evaluations)
