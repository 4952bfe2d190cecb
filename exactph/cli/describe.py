"""`exactph describe`."""

from typing import Annotated

from typer import Option

import exactph as ep
from exactph.cli import options
from exactph.limits import DIGITS, MOMENTS


def describe(
    model: options.Model,
    count: Annotated[int, Option(metavar="K", help="Show the first K moments.")] = 5,
    digits: options.Digits = None,
    exact: options.Exact = False,
    as_json: options.AsJson = False,
) -> None:
    """Show a saved distribution with its moments.

    \b
    Example:
      exactph describe model.json --count 7 --digits 20
    """
    MOMENTS.check(count, "--count")
    if digits is not None:
        DIGITS.check(digits, "--digits")

    from exactph.cli.model_report import report_model

    report_model(ep.load(model), count, digits, exact, as_json)
