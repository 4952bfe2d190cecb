"""`exactph match`."""

from typing import Annotated, Any

import typer
from typer import Argument, Option

import exactph as ep
from exactph.cli import options
from exactph.cli.console import working_on
from exactph.errors import ArgumentError
from exactph.limits import DIGITS, MOMENTS


def match(
    values: Annotated[
        list[str] | None,
        Argument(metavar="MOMENTS", help="m1 m2 ..., like 3, 0.14, 7/50 or 2.4e-3."),
    ] = None,
    file: Annotated[
        str | None, Option("--file", metavar="FILE", help="Read the moments from a file.")
    ] = None,
    samples: Annotated[
        str | None, Option(metavar="FILE", help="Take the moments of the samples in a file.")
    ] = None,
    count: Annotated[
        int | None, Option(metavar="K", help="Use the first K moments (5 for samples).")
    ] = None,
    normalized: Annotated[
        bool, Option("--normalized", help="The values are n2 n3 ..., not raw moments.")
    ] = False,
    mean: Annotated[
        str | None, Option(metavar="M", help="The mean that goes with --normalized (1).")
    ] = None,
    family: Annotated[str, Option(metavar="NAME", help="aph, ph, adph (discrete) or me.")] = "aph",
    order: Annotated[
        str | None,
        Option(metavar="N|any", help="The most phases allowed (N for 2N-1 moments)."),
    ] = None,
    tolerance: Annotated[
        str | None, Option(metavar="T", help="Accept moments within this relative distance.")
    ] = None,
    method: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="A published matcher: two_moments, telek_heindl, erlang_coxian, "
            "erlang_coxian_positive or minimal.",
        ),
    ] = None,
    adjust: Annotated[
        bool, Option("--adjust", help="Move two or three moments to the nearest feasible ones.")
    ] = False,
    seed: options.Seed = 0,
    budget: Annotated[
        str, Option(metavar="B", help="Search B times as hard; 0 turns the search off.")
    ] = "1",
    column: options.Column = None,
    cumulative: options.Cumulative = False,
    origin: options.Origin = None,
    encoding: options.Encoding = None,
    decimal: options.DecimalMark = None,
    skip: options.Skip = 0,
    digits: options.Digits = None,
    exact: options.Exact = False,
    save: options.Save = None,
    as_json: options.AsJson = False,
) -> None:
    """Match moments exactly, or prove that no match exists.

    \b
    Examples:
      exactph match 1 42/25 61614/15625
      exactph match --normalized 2.5 10 100 200 --digits 20
      exactph match --samples trace.csv --count 5 --order any --save model.json
    """
    options.refuse_options(values or [])
    if bool(values) + (file is not None) + (samples is not None) != 1:
        raise ArgumentError(
            "give the moments in one way: as values, with --file, or with --samples"
        )
    options.only_with("--normalized", normalized, mean=mean)
    options.only_with("--samples", samples is not None, cumulative=cumulative)
    options.only_with("--cumulative", cumulative, origin=origin)
    options.only_with("moments, not --samples", samples is None, normalized=normalized)
    options.only_with(
        "--file or --samples",
        not values,
        column=column,
        encoding=encoding,
        decimal=decimal,
        skip=skip or None,
    )
    most = options.order_option(order)
    if count is not None:
        MOMENTS.check(count, "--count")
    if digits is not None:
        DIGITS.check(digits, "--digits")
    options.check_outputs([file, samples], [save])

    from exactph.cli.reports import report_verdict
    from exactph.files import readers

    reading = options.reader_options(column, encoding, decimal, skip)
    with working_on("Matching") as progress:
        if samples is not None:
            stream = readers.read_samples(samples, cumulative=cumulative, origin=origin, **reading)
            moments = ep.Moments.from_samples(stream, count or 5)
        else:
            given: Any = values if file is None else readers.read_moments(file, **reading)
            moments = _first(_moments(given, normalized, mean), count)
        verdict = ep.match(
            moments,
            family,
            most,
            tolerance,
            digits,
            method=method,
            adjust=adjust,
            seed=seed or 0,
            budget=budget,
            progress=progress,
        )
    raise typer.Exit(report_verdict(verdict, as_json, exact, save))


def _moments(values: list[Any], normalized: bool, mean: str | None) -> "ep.Moments":
    if normalized:
        return ep.Moments.from_normalized(values, 1 if mean is None else mean)
    return ep.Moments(values)


def _first(moments: "ep.Moments", count: int | None) -> "ep.Moments":
    if count is not None and count > len(moments):
        raise ArgumentError(f"--count is {count}, but only {len(moments)} moments are given")
    return moments[:count]
