"""The list of commands, and what becomes of their errors."""

from collections.abc import Sequence
from typing import Annotated

import typer

import exactph
from exactph.cli.commands.app import app as workbench
from exactph.cli.commands.bounds import bounds
from exactph.cli.commands.canonical import canonical
from exactph.cli.commands.describe import describe
from exactph.cli.commands.fit import fit
from exactph.cli.commands.match import match
from exactph.cli.commands.plot import plot
from exactph.cli.commands.queue import queue
from exactph.cli.commands.region import region
from exactph.cli.commands.reproduce import reproduce
from exactph.cli.commands.sample import sample
from exactph.cli.commands.traffic import traffic
from exactph.cli.commands.verify import verify
from exactph.cli.console import BAD_INPUT, STATUS_CODES, remark, warnings_as_remarks
from exactph.errors import ExactPHError, UndecidedError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_HELP = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
# A negative number must reach the command as a value, not be refused as an option.
_NUMBERS = {**_HELP, "ignore_unknown_options": True}

app.command(context_settings=_NUMBERS)(match)
app.command(context_settings=_HELP)(verify)
app.command(context_settings=_HELP)(describe)
app.command(context_settings=_HELP)(canonical)
app.command(context_settings=_NUMBERS)(bounds)
app.command(context_settings=_NUMBERS)(region)
app.command(context_settings=_HELP)(fit)
app.command(context_settings=_HELP)(queue)
app.command(context_settings=_HELP)(sample)
app.command(context_settings=_HELP)(plot)
app.command(context_settings=_HELP)(traffic)
app.command(context_settings=_HELP)(reproduce)
app.command("app", context_settings=_HELP)(workbench)


@app.callback(invoke_without_command=True, context_settings=_HELP)
def overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Phase-type distributions in exact arithmetic.

    \b
    Example:
      exactph match 1 42/25 61614/15625

    Exit status: 0 done or feasible, 2 bad input, 3 infeasible, 4 undecided, 5 a check failed.
    """
    if version:
        print(f"exactph {exactph.__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status."""
    try:
        with warnings_as_remarks():
            return app(list(arguments), prog_name="exactph", standalone_mode=False) or 0
    except UndecidedError as error:
        remark(f"undecided: {error}")
        return STATUS_CODES["undecided"]
    except RecursionError:
        remark("error: a formula is nested past Python's limit")
    except ExactPHError as error:
        remark(f"error: {error}")
    except MemoryError:
        remark("error: out of memory; ask for less, or use a larger machine")
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer does not export its usage errors' base
            raise
        remark(f"error: {' '.join(error.format_message().split())}")
    return BAD_INPUT
