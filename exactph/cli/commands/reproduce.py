"""`exactph reproduce`."""

from typing import Annotated

import typer
from typer import Argument, Option

from exactph.cli import options
from exactph.cli.console import NOT_CONFIRMED, working_on


def _names() -> list[str]:
    from exactph.papers.catalogue import known_names

    return known_names()


def reproduce(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="NAME",
            help="Items such as aph8, or groups such as aph or adph-table.",
            autocompletion=_names,
        ),
    ] = None,
    as_list: Annotated[bool, Option("--list", help="Name the items, and compute nothing.")] = False,
    as_json: options.AsJson = False,
) -> None:
    """Recompute the papers' examples and tables, and compare them with what is printed.

    Without a name it sums up every item that is not slow; with names it shows each value.
    The exit status is 5 if a value differs for no known reason.

    \b
    Examples:
      exactph reproduce aph8
      exactph reproduce aph-table-2
    """
    from exactph.cli.reports import reproduce as report
    from exactph.papers.catalogue import select
    from exactph.papers.comparison import Agreement

    items = select(names or [], with_slow=as_list)
    if as_list:
        print(report.listing(items, as_json))
        return
    outcomes = []
    for item in items:
        with working_on(f"Computing {item.name}"):
            outcomes.append(item.run())
    print(report.document(outcomes) if as_json else report.text(outcomes, in_full=bool(names)))
    raise typer.Exit(
        NOT_CONFIRMED if any(done.status is Agreement.DIFFERS for done in outcomes) else 0
    )
