"""`exactph plot`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import exactph as ep
from exactph.cli import options
from exactph.cli.console import working_on
from exactph.errors import ArgumentError
from exactph.limits import whole_number
from exactph.plots.figures import literal_label, saved_axes


def plot(
    models: Annotated[
        list[str], Argument(metavar="MODEL", help="Model files; - is standard input.")
    ],
    output: Annotated[
        str,
        Option(metavar="FILE", help="The picture: .png, .pdf, .svg, .eps or .jpg; - prints a PNG."),
    ],
    kind: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="density (the default), cdf, tail or phases. For a MAP: variance_time (the "
            "default), idc, haar, tail, autocorrelation or queue.",
        ),
    ] = None,
    xlim: Annotated[
        tuple[str, str] | None, Option(metavar="LOW HIGH", help="The range to draw.")
    ] = None,
    label: Annotated[
        list[str] | None,
        Option(metavar="TEXT", help="Once for each model, in place of its file's name."),
    ] = None,
    tolerance: options.ModelTolerance = None,
    band: Annotated[
        int | None,
        Option(metavar="K", help="Shade every cdf or tail that the first model's K moments allow."),
    ] = None,
) -> None:
    """Draw saved distributions or arrival processes into a picture file.

    \b
    Example:
      exactph plot first.json second.json --kind tail --output tails.png
    """
    options.check_outputs(models, [], None if output == "-" else output)
    if output == "-" and sys.stdout.isatty():
        raise ArgumentError("a terminal cannot show a PNG; redirect it, or name a file")
    if label and not len(label) == len(set(label)) == len(models):
        raise ArgumentError("--label must be given once for each model, and no two the same")

    from exactph.arithmetic.text.display import counted
    from exactph.plots.facade import KINDS
    from exactph.plots.phase_layout import layout

    stems = [Path(model).stem for model in models]
    names = label or (stems if len(set(stems)) == len(models) else models)
    laws = [options.distribution_or_process_in(model, tolerance) for model in models]
    if kind is not None and any(isinstance(law, ep.MAP) for law in laws):
        from exactph.plots import traffic

        options.one_of(kind, tuple(traffic.KINDS), "--kind")
    elif kind is not None:
        options.one_of(kind, KINDS, "--kind")
    named: dict[str, ep.ME | ep.MG | ep.MAP | ep.Moments]
    named = {literal_label(name): law for name, law in zip(names, laws, strict=True)}
    first = laws[0]
    if band is not None:
        if isinstance(first, ep.MAP):
            raise options.wrong_model(models[0], first, "the distribution that --band needs")
        moments = first.moments(whole_number(band, "--band", least=1))
        named[f"any law with {counted(band, 'moment')} of {next(iter(named))}"] = moments
    size = layout(first).inches if kind == "phases" and not isinstance(first, ep.MAP) else None
    with working_on("Drawing"), saved_axes(output, size) as ax:
        ep.plot(named if label or len(named) > 1 else first, kind, ax, xlim=xlim)
