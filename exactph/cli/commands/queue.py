"""`exactph queue`."""

from typing import Annotated

from typer import Argument, Option

import exactph as ep
from exactph.cli import options
from exactph.cli.console import announce, remark, working_on
from exactph.errors import ArgumentError
from exactph.limits import DIGITS

_QUANTILES = ("0.5", "0.9", "0.99")
_MANY_PHASES = 80


def queue(
    service: Annotated[
        str,
        Argument(
            metavar="SERVICE", help="The model file of the service time; - is standard input."
        ),
    ],
    rate: Annotated[
        str | None, Option(metavar="R", help="Customers arrive as a Poisson stream of this rate.")
    ] = None,
    arrivals: Annotated[
        str | None, Option(metavar="MODEL", help="The model file of the gaps, or of a MAP.")
    ] = None,
    load: Annotated[
        str | None,
        Option(
            metavar="RHO", help="Set the rate so that the server is busy this share of the time."
        ),
    ] = None,
    quantile: Annotated[
        list[str] | None,
        Option(metavar="Q", help="Give the Q-quantile. May be repeated."),
    ] = None,
    plot: Annotated[
        str | None, Option(metavar="FILE", help="Draw the tails of the three laws into a picture.")
    ] = None,
    floats: Annotated[
        bool, Option("--floats", help="Find the quantiles in floats: quicker, and not proved.")
    ] = False,
    tolerance: options.ModelTolerance = None,
    digits: options.Digits = None,
    as_json: options.AsJson = False,
) -> None:
    """Solve a queue with one server: waiting time, sojourn time and queue length.

    Without --quantile, it gives the quantiles at 0.5, 0.9 and 0.99.

    \b
    Examples:
      exactph queue service.json --rate 2
      exactph queue service.json --load 0.8 --quantile 0.999
      exactph queue service.json --arrivals gaps.json --plot tails.png
    """
    if rate is None and arrivals is None and load is None:
        raise ArgumentError("say how customers arrive: give --rate, --load or --arrivals")
    if rate is not None and (arrivals is not None or load is not None):
        raise ArgumentError("--rate fixes the arrivals, so it goes without --arrivals and --load")
    if service == arrivals == "-":
        raise ArgumentError("only one of the two models can come from standard input")
    options.only_with("proved quantiles, not --floats", not floats, digits=digits)
    if digits is not None:
        DIGITS.check(digits, "--digits")
    options.check_outputs([service, arrivals], [], plot)

    from exactph.arithmetic.text.intake import exact
    from exactph.cli.reports.queue import queue_report

    levels = {text: exact(text, "--quantile") for text in quantile or _QUANTILES}
    for text, level in levels.items():
        if not 0 < level < 1:
            raise ArgumentError(f"--quantile must lie between 0 and 1, not {text[:40]}")
    given = None if rate is None else exact(rate, "--rate")
    source = given if arrivals is None else options.distribution_or_process_in(arrivals, tolerance)
    law = options.distribution_in(service, tolerance)
    share = None if load is None else exact(load, "--load")
    with working_on("Solving the queue"):
        solved: ep.Queue[ep.ME] = ep.Queue(source, law, load=share)  # type: ignore[arg-type]
        laws: dict[str, ep.ME | ep.MG] = {
            "waiting_time": solved.waiting_time(),
            "sojourn_time": solved.sojourn_time(),
            "queue_length": solved.queue_length(),
        }
        if not floats and (order := laws["waiting_time"].order) >= _MANY_PHASES:
            remark(f"proving quantiles of {order} phases may take minutes; --floats is quick")
        report = queue_report(solved, laws, levels, digits, as_json, floats)
    announce(report, plot)
    if plot is not None:
        from exactph.plots.queues import save_tails

        with working_on("Drawing"):
            save_tails(plot, laws)
