"""`exactph match`."""

from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from typing import Annotated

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
        str | None,
        Option(metavar="M", help="The mean, for --scv and its like, or for --normalized (1)."),
    ] = None,
    scv: Annotated[
        str | None, Option(metavar="C2", help="The squared coefficient of variation.")
    ] = None,
    cv: Annotated[str | None, Option(metavar="C", help="The coefficient of variation.")] = None,
    var: Annotated[str | None, Option(metavar="V", help="The variance.")] = None,
    std: Annotated[str | None, Option(metavar="S", help="The standard deviation.")] = None,
    skewness: Annotated[str | None, Option(metavar="G", help="The skewness.")] = None,
    kurtosis: Annotated[str | None, Option(metavar="K", help="The excess kurtosis.")] = None,
    family: Annotated[
        str,
        Option(
            metavar="NAME",
            help="aph, ph, me, or the discrete adph and dph.",
            autocompletion=options.offering(*options.FAMILIES),
        ),
    ] = "aph",
    order: Annotated[
        str | None,
        Option(metavar="N|any", help="The most phases (N for 2N-1 moments; any with --scv)."),
    ] = None,
    tolerance: Annotated[
        str | None,
        Option(
            metavar="T|printed",
            help="Accept moments within this relative distance, or within their printed digits.",
        ),
    ] = None,
    method: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help=f"A published matcher: {', '.join(options.MATCHERS)}.",
            autocompletion=options.offering(*options.MATCHERS),
        ),
    ] = None,
    adjust: Annotated[
        bool, Option("--adjust", help="Move two or three moments to the nearest feasible ones.")
    ] = False,
    steps: Annotated[
        bool, Option("--steps", help="Also show Horváth and Telek's recursion, phase by phase.")
    ] = False,
    seed: options.Seed = 0,
    budget: options.Budget = "1",
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    column: options.Column = None,
    cumulative: options.Cumulative = False,
    origin: options.Origin = None,
    encoding: options.Encoding = None,
    decimal: options.DecimalMark = None,
    skip: options.Skip = 0,
    digits: options.Digits = None,
    exact: options.Exact = False,
    save: options.Save = None,
    plot: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="Draw the match over the samples, or in the band that the moments allow.",
        ),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Match moments exactly, or prove that no match exists.

    \b
    Examples:
      exactph match 1 42/25 61614/15625
      exactph match 1 42/25 61614/15625 4654584/390625 17249112/390625 --steps
      exactph match --mean 2 --scv 0.4
      exactph match --normalized 2.5 10 100 200 --digits 20
      exactph match --samples trace.csv --count 5 --order any --save model.json
    """
    options.refuse_options(values or [])
    shape = options.those_given(
        scv=scv, cv=cv, var=var, std=std, skewness=skewness, kurtosis=kurtosis
    )
    sources = bool(values) + (file is not None) + (samples is not None)
    from_mean = bool(shape) or (mean is not None and not sources)
    if sources + from_mean != 1:
        raise ArgumentError(
            "give the moments in one way: as values, with --mean and --scv, with --file, "
            "or with --samples"
        )
    if mean is None and (var is not None or std is not None):
        raise ArgumentError("--var and --std need --mean")
    options.only_with("--normalized or --scv", normalized or from_mean or bool(file), mean=mean)
    options.only_with("values or --file", not from_mean, normalized=normalized)
    options.only_with("--samples", samples is not None, cumulative=cumulative)
    options.only_with("--cumulative", cumulative, origin=origin)
    options.only_with("moments, not --samples", samples is None, normalized=normalized)
    options.only_with(
        "--file or --samples",
        file is not None or samples is not None,
        column=column,
        encoding=encoding,
        decimal=decimal,
        skip=skip or None,
    )
    options.only_with("a continuous family", family.lower() not in ("adph", "dph"), steps=steps)
    any_order = from_mean and order is None and method is None and not adjust
    most = options.order_option("any" if any_order else order)
    if count is not None:
        MOMENTS.check(count, "--count")
    if digits is not None:
        DIGITS.check(digits, "--digits")
    options.check_outputs([file, samples], [save], plot)

    from exactph.cli.reports.verdict import report_verdict

    reading = options.reader_options(column, encoding, decimal, skip)
    workers: AbstractContextManager[Executor | None] = nullcontext()
    if jobs is not None or cluster is not None:
        from exactph.cli.executors import executor_for

        workers = executor_for(jobs, cluster, "run the command again")
    with working_on("Matching") as progress, workers as executor:
        if samples is not None:
            from exactph.files.readers import read_samples

            stream = read_samples(samples, cumulative=cumulative, origin=origin, **reading)
            moments = ep.Moments.from_samples(stream, count or 5)
        elif file is not None:
            from exactph.files.moment_file import read_moments

            moments = read_moments(file, normalized=normalized, mean=mean, **reading)
        elif from_mean:
            moments = ep.Moments.from_mean(1 if mean is None else mean, **shape)
        elif normalized:
            moments = ep.Moments.from_normalized(values or [], 1 if mean is None else mean)
        else:
            moments = ep.Moments(values or [])
        moments = _first(moments, count)
        if steps:
            ep.reduction_tree(moments)  # refuses before the match what it would after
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
            executor=executor,
        )
    status = report_verdict(verdict, as_json, exact, save, steps)
    if plot is not None:
        from exactph.cli.reports.pictures import draw_model

        draw_model(verdict, plot)
    raise typer.Exit(status)


def _first(moments: "ep.Moments", count: int | None) -> "ep.Moments":
    if count is not None and count > len(moments):
        raise ArgumentError(f"--count is {count}, but only {len(moments)} moments are given")
    return moments[:count]
