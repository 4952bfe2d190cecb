"""The list of commands, and what becomes of their errors."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

import exactph
from exactph.cli.console import BAD_INPUT, STATUS_CODES, remark, warnings_as_remarks
from exactph.errors import ExactPHError, UndecidedError

# Each is the function of that name in the module of that name.
_COMMANDS = (
    *("match", "verify", "describe", "canonical", "bounds", "region"),
    *("fit", "queue", "sample", "plot", "traffic", "reproduce", "app"),
)
# A negative number must reach these as a value, not be refused as an option.
_WITH_NUMBERS = "match", "bounds", "region"
_HELP = {"help_option_names": ["-h", "--help"], "max_content_width": 100}


def application(names: Sequence[str] = _COMMANDS) -> typer.Typer:
    """Gather commands. typer takes long to build each, so a run asks only for its own."""
    app = typer.Typer(pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True, context_settings=_HELP)(overview)
    for name in names:
        command = getattr(import_module(f"exactph.cli.commands.{name}"), name)
        settings = {**_HELP, "ignore_unknown_options": name in _WITH_NUMBERS}
        app.command(context_settings=settings)(command)
    return app


def overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Phase-type distributions in exact arithmetic.

    \b
    Examples:
      exactph match 1 42/25 61614/15625
      exactph reproduce aph8

    Exit status: 0 done or feasible, 2 bad input, 3 infeasible, 4 undecided, 5 a check failed.
    """
    if version:
        print(f"exactph {exactph.__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status."""
    app = application([name for name in arguments[:1] if name in _COMMANDS] or _COMMANDS)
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
