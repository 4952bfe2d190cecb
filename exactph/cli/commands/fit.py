"""`exactph fit`."""

import re
from typing import Annotated

from typer import Argument, Option

import exactph as ep
from exactph.cli import options
from exactph.cli.console import remark, working_on
from exactph.errors import ArgumentError
from exactph.limits import DIGITS, Limit, whole_number

_EVENT = re.compile(r"event|status|fail(ed|ure)?|dea(d|th)|died|observed", re.I)


def fit(
    file: Annotated[
        str | None, Argument(metavar="FILE", help="The samples; - is standard input.")
    ] = None,
    method: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="hyper_erlang (the default), hyperexponential, ph3, ph, cf1 (the default with "
            "--censored or --upper), or adph (discrete).",
            autocompletion=options.offering(*options.ESTIMATORS),
        ),
    ] = None,
    order: Annotated[
        int | None, Option(metavar="N", help="The number of phases; without it, BIC chooses.")
    ] = None,
    max_order: Annotated[
        int | None, Option(metavar="N", help="The most phases that BIC may choose (10).")
    ] = None,
    seed: options.Seed = 0,
    weights: Annotated[
        str | None, Option(metavar="C", help="A column that says how many times each row counts.")
    ] = None,
    censored: Annotated[
        str | None,
        Option(metavar="C", help="A column: 1 or true = still running, 0 = ended."),
    ] = None,
    event: Annotated[
        str | None,
        Option(metavar="C", help="The opposite of --censored: 1 or true = ended, 0 = running."),
    ] = None,
    upper: Annotated[
        str | None,
        Option(metavar="C", help="A column of upper ends: each row lies in (value, upper]."),
    ] = None,
    moments: Annotated[
        int | None, Option(metavar="K", help="Keep the sample's first K moments exactly.")
    ] = None,
    column: options.Column = None,
    cumulative: options.Cumulative = False,
    origin: options.Origin = None,
    encoding: options.Encoding = None,
    decimal: options.DecimalMark = None,
    skip: options.Skip = 0,
    law: Annotated[
        str | None,
        Option(metavar="NAME", help="Fit a benchmark law, such as L1, W2 or U1; needs --order."),
    ] = None,
    measure: Annotated[
        str | None, Option(metavar="NAME", help="With --law: the distance to minimise.")
    ] = None,
    tail: Annotated[
        int | None, Option(metavar="N", help="With --law: the phases that follow the tail.")
    ] = None,
    step: Annotated[
        str | None,
        Option(metavar="H", help="With --law: discretise by this step, and fit an ADPH."),
    ] = None,
    cutoff: Annotated[
        str | None,
        Option(metavar="P", help="With --step: the mass of the tail that is left out (0.005)."),
    ] = None,
    digits: options.Digits = None,
    exact: options.Exact = False,
    save: options.Save = None,
    plot: Annotated[
        str | None,
        Option(metavar="FILE", help="Draw density, tail and Q-Q: .png, .pdf, .svg, .eps or .jpg."),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Fit a distribution to samples, or to a benchmark law.

    \b
    Examples:
      exactph fit times.txt --moments 3 --save model.json --plot fit.png
      exactph fit study.csv --column days --censored alive --method cf1 --order 4
      exactph fit bins.csv --column from --upper to --weights count
      exactph fit --law L1 --order 4
    """
    if (file is None) == (law is None):
        raise ArgumentError("give one thing to fit: a file of samples, or --law NAME")
    options.only_with("--law", law is not None, measure=measure, tail=tail, step=step)
    options.only_with(
        "a file of samples, not --law",
        file is not None,
        method=method,
        max_order=max_order,
        weights=weights,
        censored=censored,
        event=event,
        upper=upper,
        moments=moments,
        column=column,
        cumulative=cumulative,
        encoding=encoding,
        decimal=decimal,
        skip=skip or None,
    )
    options.only_with("--step", step is not None, cutoff=cutoff)
    options.only_with("--cumulative", cumulative, origin=origin)
    options.only_with("a choice by BIC, not --order", order is None, max_order=max_order)
    options.only_with("a density, not --step", step is None, measure=measure, tail=tail)
    options.only_with("values, not --censored or --upper", censored is upper is None, event=event)
    if censored is not None and _EVENT.fullmatch(censored):
        remark(f"1 in {censored!r} is read as still running; if it means ended, use --event")
    censored = censored if event is None else event
    options.only_with("values, not --cumulative", not cumulative, upper=upper)
    options.only_with("values, not --upper", upper is None, censored=censored)
    options.only_with("exact values", censored is None and upper is None, moments=moments)
    seed = whole_number(seed, "--seed", least=0)
    if origin is not None:
        options.one_of(origin, ("zero", "first"), "--origin")
    if digits is not None:
        DIGITS.check(digits, "--digits")
    chosen = [name for name in (column, weights, censored, upper) if name is not None]
    if len(set(chosen)) < len(chosen):
        raise ArgumentError(
            "--column, --weights, --censored and --upper must name different columns"
        )
    options.check_outputs([file], [save], plot)

    from exactph.cli.reports.fit import report_fit
    from exactph.files.columns import read_columns

    result: ep.Fit | ep.DensityFit | ep.DiscretizedFit
    if file is None:
        result = _fit_law(str(law), order, step, seed, measure=measure, tail=tail, cutoff=cutoff)
    else:
        method = _checked_method(method, order, censored, upper)
        most = 10 if max_order is None else whole_number(max_order, "--max-order")
        with working_on("Reading"):
            columns = read_columns(
                file,
                options.reader_options(column, encoding, decimal, skip),
                weights=weights,
                censored=censored,
                are_events=event is not None,
                upper=upper,
                exact=moments is not None,
                cumulative=cumulative,
                origin=origin,
                whole=method == "adph",
            )
        with working_on("Fitting") as progress:
            result = ep.fit(
                columns.values,
                method,
                order,
                seed,
                weights=columns.weights,
                censored=columns.censored,
                upper=columns.upper,
                moments=moments,
                max_order=most,
                progress=progress,
            )
    report_fit(result, digits, exact, as_json, save, plot)


def _checked_method(
    method: str | None, order: int | None, censored: str | None, upper: str | None
) -> str:
    """The default method takes no censored values, so they have a default of their own."""
    from exactph.fitting.likelihood.fit import METHODS

    if method is None:
        method = "hyper_erlang" if censored is None and upper is None else "cf1"
    options.one_of(method, tuple(METHODS), "--method")
    chosen = METHODS[method]
    able = " or ".join(name for name, other in METHODS.items() if other.censoring)
    options.only_with(f"--method {able}", chosen.censoring, censored=censored, upper=upper)
    if order is not None:
        Limit(chosen.max_order, f"phases for --method {method}").check(
            order, "--order", chosen.min_order
        )
    return method


def _fit_law(
    name: str, order: int | None, step: str | None, seed: int, **given: object
) -> "ep.DensityFit | ep.DiscretizedFit":
    target = ep.benchmark_law(name)
    if order is None:
        raise ArgumentError("--law needs --order, as BIC compares only fits to samples")
    chosen = options.those_given(**given)
    with working_on("Fitting") as progress:
        if step is not None:
            return ep.fit_discretized(target, step, order, seed=seed, progress=progress, **chosen)
        return ep.fit_density(target, order, seed=seed, progress=progress, **chosen)
