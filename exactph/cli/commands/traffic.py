"""`exactph traffic`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import exactph as ep
from exactph.cli import options
from exactph.cli.console import working_on
from exactph.errors import ArgumentError

_MODELS = ("superposition", "cube")


def traffic(
    file: Annotated[
        str, Argument(metavar="FILE", help="The times between arrivals; - is standard input.")
    ],
    fit: Annotated[
        list[str] | None,
        Option(
            metavar="|".join(_MODELS),
            help="Fit this kind of MAP. May be repeated.",
            autocompletion=options.offering(*_MODELS),
        ),
    ] = None,
    save: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="Write the result to a model file; once for each --fit."),
    ] = None,
    compare: Annotated[
        list[str] | None,
        Option(metavar="MODEL", help="Set a saved MAP beside the trace. May be repeated."),
    ] = None,
    plot: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="Draw the estimates or, given models, the trace against them: "
            ".png, .pdf, .svg, .eps or .jpg.",
        ),
    ] = None,
    load: Annotated[
        str, Option(metavar="RHO", help="The load of the queue with a fixed service time.")
    ] = "0.8",
    order: Annotated[
        int | None, Option(metavar="N", help="Superposition: the phases of its renewal process.")
    ] = None,
    hurst: Annotated[
        str | None, Option(metavar="H", help="Superposition: aim at H, not at the trace's value.")
    ] = None,
    idc_times: Annotated[
        tuple[str, str] | None,
        Option(metavar="T1 T2", help="Superposition: match the dispersion here, in mean gaps."),
    ] = None,
    dimension: Annotated[
        int | None, Option(metavar="N", help="Cube: it has 2^N phases (5).")
    ] = None,
    scales: Annotated[
        tuple[int, int] | None,
        Option(metavar="LOW HIGH", help="The time scales that the fits span, in mean gaps."),
    ] = None,
    column: options.Column = None,
    cumulative: options.Cumulative = False,
    origin: options.Origin = None,
    encoding: options.Encoding = None,
    decimal: options.DecimalMark = None,
    skip: options.Skip = 0,
    as_json: options.AsJson = False,
) -> None:
    """Analyse a trace of arrivals, and fit Markovian arrival processes to it.

    \b
    Examples:
      exactph traffic gaps.txt --plot estimates.png
      exactph traffic packets.txt --column 1 --cumulative --fit cube --save cube.json
      exactph traffic gaps.txt --fit superposition --fit cube --plot models.png
    """
    kinds, paths, others = fit or [], save or [], compare or []
    for kind in kinds:
        options.one_of(kind, _MODELS, "--fit")
    if len(set(kinds)) < len(kinds):
        raise ArgumentError("--fit names one model twice")
    if paths and len(paths) != len(kinds):
        raise ArgumentError("--save must be given once for each --fit, in the same order")
    mixed = {"order": order, "hurst": hurst, "idc_times": idc_times}
    options.only_with("--fit superposition", "superposition" in kinds, **mixed)
    options.only_with("--fit cube", "cube" in kinds, dimension=dimension)
    options.only_with("--fit", bool(kinds), scales=scales)
    options.only_with("--cumulative", cumulative, origin=origin)
    options.check_outputs([file, *others], paths, plot)

    from exactph.cli.reports.traffic import report_traffic
    from exactph.files.columns import read_columns

    saved = {path: _process_in(path) for path in others}
    reading = options.reader_options(column, encoding, decimal, skip)
    with working_on("Reading"):
        gaps = read_columns(file, reading, cumulative=cumulative, origin=origin).values
    trace = ep.traffic.Trace(gaps)
    queue = ep.traffic.queue_length(trace, load=load)
    fits = []
    with working_on("Fitting") as progress:
        for kind in kinds:
            if kind == "superposition":
                chosen = options.those_given(scales=scales, **mixed)
                fits.append(ep.traffic.fit_superposition(trace, **chosen))
            else:
                chosen = options.those_given(scales=scales, dimension=dimension)
                fits.append(ep.traffic.fit_cube(trace, progress=progress, **chosen))
    with working_on("Analysing"):
        analysis = ep.traffic.analyze(trace)
    stems = [Path(path).stem for path in saved]
    if len({"trace", *kinds, *stems}) == 1 + len(kinds) + len(stems):
        saved = dict(zip(stems, saved.values(), strict=True))
    report_traffic(analysis, queue, fits, saved, as_json, paths, plot)


def _process_in(path: str) -> "ep.MAP":
    """A PH stands for its renewal process."""
    if not isinstance(model := ep.load(path), ep.MAP | ep.PH):
        raise options.wrong_model(path, model, "a MAP or a PH")
    return model if isinstance(model, ep.MAP) else ep.MAP.renewal(model)
