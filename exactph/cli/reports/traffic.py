"""The analysis of a trace and its models, as text or JSON, as model files, and as a picture."""

from collections.abc import Mapping, Sequence

from exactph.cli.console import announce, remark, working_on
from exactph.distributions.representation.outline import table
from exactph.errors import LimitError, UndecidedError
from exactph.files.documents import to_document
from exactph.files.model import json_text, save
from exactph.plots.figures import literal_label, saved_figure
from exactph.queues.fixed_service import QueueLength, queue_length
from exactph.traffic.estimators.analysis import Analysis
from exactph.traffic.fitting.targets import TrafficFit
from exactph.traffic.map.process import MAP

_LENGTHS = 1, 10, 100, 1000


def report_traffic(
    analysis: Analysis,
    queue: QueueLength,
    fits: Sequence[TrafficFit],
    saved: Mapping[str, MAP],
    as_json: bool,
    paths: Sequence[str],
    picture: str | None,
) -> None:
    """Print first, so that a file that cannot be written does not cost the fits."""
    models = {fit.method: fit.process for fit in fits} | dict(saved)
    with working_on("Solving the queues"):
        queues = {"trace": queue} | _queues(models, queue.load)
        rows = {name: [each.mean(), *each.sf(_LENGTHS).tolist()] for name, each in queues.items()}
    report = "\n\n".join([str(analysis), *map(str, fits), _queue_text(rows, queue.load)])
    if as_json:
        report = json_text(_document(analysis, fits, rows, queue.load) | {"message": report})
    announce(report, *paths)
    for fit, path in zip(fits, paths, strict=False):
        save(fit.process, path)
    if picture is not None:
        with working_on("Drawing"):
            _draw(analysis, models, queue.load, picture)


def _queues(models: Mapping[str, MAP], load: float) -> dict[str, QueueLength]:
    solved = {}
    for name, process in models.items():
        try:
            solved[name] = queue_length(process, load=load)
        except (LimitError, UndecidedError) as error:
            remark(f"no queue for {name}: {error}")
    return solved


def _queue_text(rows: Mapping[str, list[float]], load: float) -> str:
    header = ["fed by", "mean", *(f"P(> {length})" for length in _LENGTHS)]
    cells = [[name, *(f"{value:.3g}" for value in row)] for name, row in rows.items()]
    title = f"The number in a queue with a fixed service time, at load {load:g}:"
    return "\n".join([title, *table(header, cells)])


def _document(
    analysis: Analysis, fits: Sequence[TrafficFit], rows: Mapping[str, list[float]], load: float
) -> dict[str, object]:
    return analysis._summary_json() | {
        "fits": [_fit_document(fit) for fit in fits],
        "load": load,
        "queues": {
            name: {"mean": mean, "sf": dict(zip(map(str, _LENGTHS), tail, strict=True))}
            for name, (mean, *tail) in rows.items()
        },
    }


def _fit_document(fit: TrafficFit) -> dict[str, object]:
    return {
        "method": fit.method,
        "order": fit.process.order,
        "targets": [target._asdict() | {"met": target.met} for target in fit.targets],
        "process": to_document(fit.process),
    }


def _draw(analysis: Analysis, models: Mapping[str, MAP], load: float, picture: str) -> None:
    from exactph.plots.estimates import draw_analysis
    from exactph.plots.traffic import draw_comparison

    with saved_figure(picture, (15, 9) if models else (15, 11)) as figure:
        if models:
            named = {literal_label(name): process for name, process in models.items()}
            draw_comparison({"trace": analysis.trace, **named}, load, figure)
        else:
            draw_analysis(analysis, figure)
