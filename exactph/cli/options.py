"""Options that mean the same in every command."""

import os
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, Any, Literal

from typer import Argument, Option

import exactph as ep
from exactph.atomic_files import check_writable, file_identity
from exactph.cli.console import remark
from exactph.errors import ArgumentError
from exactph.plots.figures import figure_format

# Listed here, so that help and completion do not wait for the library.
FAMILIES = "aph", "ph", "me", "adph", "dph"
FORMS = "cf1", "cf2", "cf3", "ph", "monocyclic", "ph3", "unicyclic", "ph4"
MATCHERS = (
    "two_moments",
    "hyperexponential",
    "telek_heindl",
    "erlang_coxian",
    "erlang_coxian_positive",
    "minimal",
)
ESTIMATORS = "hyper_erlang", "hyperexponential", "ph3", "ph", "cf1", "adph"


def offering(*values: str) -> Callable[[], list[str]]:
    """Return an option's completer. typer keeps the values that begin with what has been typed."""
    return lambda: list(values)


Model = Annotated[str, Argument(metavar="MODEL", help="A model file; - is standard input.")]
ModelTolerance = Annotated[
    str | None,
    Option(
        "--tolerance", metavar="T", help="Mend a model whose entries were rounded, by at most T."
    ),
]
AsJson = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Exact = Annotated[bool, Option("--exact", help="Print every value in full, however long.")]
Digits = Annotated[
    int | None, Option(metavar="D", help="Print decimals of D significant digits, all correct.")
]
Save = Annotated[
    str | None,
    Option(
        metavar="FILE", help="Save the model, with the proof if there is one; - is standard output."
    ),
]
Budget = Annotated[
    str, Option(metavar="B", help="Allow B times the usual work; 0 turns a search off.")
]
Jobs = Annotated[int | None, Option(metavar="N", help="Work in N processes.")]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="Work on the Dask scheduler at this address.")
]
Seed = Annotated[
    int | None, Option(metavar="S", help="The same seed gives the same result; from 0 up.")
]
Column = Annotated[
    str | None, Option(metavar="C", help="The column to read: its number from 1, or its name.")
]
Cumulative = Annotated[
    bool, Option("--cumulative", help="The values are time stamps: take their differences.")
]
Origin = Annotated[
    str | None,
    Option(
        metavar="zero|first",
        help="Where the time stamps count from, if that is unclear.",
        autocompletion=offering("zero", "first"),
    ),
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The file's encoding, where it cannot be told.")
]
DecimalMark = Annotated[
    str | None,
    Option(
        "--decimal",
        metavar="point|comma",
        help="The file's decimal mark, where it is unclear.",
        autocompletion=offering("point", "comma"),
    ),
]
Skip = Annotated[int, Option(metavar="N", help="Skip the first N lines of the file.")]


def reader_options(
    column: str | None, encoding: str | None, decimal: str | None, skip: int
) -> dict[str, Any]:
    return {
        "column": column,
        "encoding": encoding,
        "decimal": decimal,
        "skip": skip,
        "notify": remark,
    }


def order_option(order: str | None) -> int | Literal["any"] | None:
    if order is None:
        return None
    if order == "any":
        return "any"
    if not (order.isascii() and order.isdigit() and len(order) < 30):
        raise ArgumentError(f"--order must be a whole number or 'any', not {order[:40]!r}")
    return int(order)


def one_of(value: str, choices: tuple[str, ...], name: str) -> None:
    if value not in choices:
        raise ArgumentError(f"{name} must be one of {', '.join(choices)}, not {value[:40]!r}")


def distribution_in(path: str, tolerance: str | None = None) -> "ep.ME | ep.MG":
    if isinstance(model := ep.load(path, tolerance=tolerance), ep.ME | ep.MG):
        return model
    raise wrong_model(path, model, "a distribution")


def distribution_or_process_in(path: str, tolerance: str | None) -> "ep.ME | ep.MG | ep.MAP":
    if isinstance(model := ep.load(path, tolerance=tolerance), ep.ME | ep.MG | ep.MAP):
        return model
    raise wrong_model(path, model, "a distribution or a MAP")


def wrong_model(path: str, model: object, wanted: str) -> ArgumentError:
    return ArgumentError(f"{path} holds {type(model).__name__}, not {wanted}")


def refuse_options(values: list[str]) -> None:
    """Catch a mistyped option among values that may be negative numbers."""
    for value in values:
        if value.startswith("--"):
            raise ArgumentError(f"no such option: {value[:40]} (see --help)")


def only_with(needed: str, present: bool, **given: object) -> None:
    """Refuse options that would have no effect without another."""
    for name, value in given.items():
        if value is not None and value is not False and not present:
            raise ArgumentError(f"--{name.replace('_', '-')} goes with {needed}")


def those_given(**values: object) -> dict[str, Any]:
    """Leave out the options that were not given, so that the library's defaults hold."""
    return {name: value for name, value in values.items() if value is not None}


def check_outputs(
    inputs: Sequence[str | None], outputs: Sequence[str | None], picture: str | None = None
) -> None:
    """Refuse a wrong name now, and not after long work."""
    if picture is not None:
        figure_format(picture)
    taken: set[object] = {
        file_identity(sys.stdin) if path == "-" else file_identity(path) or os.path.realpath(path)
        for path in inputs
        if path is not None
    }
    for path in (name for name in (*outputs, picture) if name is not None):
        if path != "-":
            check_writable(path)
        target = path if path == "-" else file_identity(path) or os.path.realpath(path)
        if target in taken:
            role = "standard input" if target == file_identity(sys.stdin) else "given twice"
            raise ArgumentError(f"{path} is {role}, and would be overwritten; name another file")
        taken.add(target)
