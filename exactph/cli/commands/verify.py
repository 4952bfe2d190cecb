"""`exactph verify`."""

from typing import Annotated

import typer
from typer import Argument

from exactph.cli import options
from exactph.cli.console import NOT_CONFIRMED, working_on


def verify(
    file: Annotated[
        str, Argument(metavar="FILE", help="A verdict that --save wrote; - is standard input.")
    ],
    as_json: options.AsJson = False,
) -> None:
    """Recheck every claim of a saved verdict, without a search.

    The exit status is 0 if all hold, whatever the verdict is, and 5 if one does not.

    \b
    Example:
      exactph match 1 2 7 --save proof.json
      exactph verify proof.json
    """
    from exactph.cli.reports.checks import report_checks
    from exactph.files.model import open_verdict

    with working_on("Checking"):
        saved = open_verdict(file)
        checks = [*saved.file_checks, *saved.verdict._checks()]
    report_checks(saved.verdict, checks, as_json)
    raise typer.Exit(0 if all(held for _, held in checks) else NOT_CONFIRMED)
