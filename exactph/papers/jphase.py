"""The three examples of the jPhase paper."""

import exactph as ep
from exactph.papers.comparison import ROUNDED, PrintedValue
from exactph.papers.item import Computed, Item

PAPER = 'Pérez and Riaño, "jPhase: an object-oriented tool for modeling phase-type distributions"'


def _maximum() -> Computed:
    yield "P(X <= 2)", ep.maximum(ep.PH.exponential(3), ep.PH.erlang(2, "1.5")).cdf(2, exact=True)


def _description(distribution: ep.PH) -> Computed:
    yield "phases", distribution.order
    yield "vector", distribution.alpha
    for i in range(distribution.order):
        yield f"row {i + 1}", distribution.matrix.row(i)


def _sum() -> Computed:
    return _description(ep.PH.erlang(3, "0.8") + ep.PH.erlang(2, "1.5"))


def _waiting_time() -> Computed:
    service = ep.PH(["0.1", "0.2", "0.2"], [[-4, 2, 1], [1, -3, 1], [2, 1, -5]])
    return _description(ep.MPH1(service, load="0.5").waiting_time())


def _printed(phases: str, vector: str, *rows: str) -> dict[str, PrintedValue]:
    matrix = {f"row {i}": PrintedValue(row, ROUNDED) for i, row in enumerate(rows, 1)}
    return {"phases": PrintedValue(phases), "vector": PrintedValue(vector, ROUNDED), **matrix}


ITEMS = (
    Item(
        "jphase-figure-1",
        PAPER,
        "figure 1",
        "The maximum of an exponential and an Erlang",
        _maximum,
        {},
        "The paper shows the program, and its result is not printed.",
    ),
    Item(
        "jphase-example-1",
        PAPER,
        "example 1, figures 5 and 6",
        "The sum of two Erlangs",
        _sum,
        _printed(
            "5",
            "1.0000, 0.0000, 0.0000, 0.0000, 0.0000",
            "-0.8000, 0.8000, 0.0000, 0.0000, 0.0000",
            "0.0000, -0.8000, 0.8000, 0.0000, 0.0000",
            "0.0000, 0.0000, -0.8000, 0.8000, 0.0000",
            "0.0000, 0.0000, 0.0000, -1.5000, 1.5000",
            "0.0000, 0.0000, 0.0000, 0.0000, -1.5000",
        ),
    ),
    Item(
        "jphase-example-2",
        PAPER,
        "example 2, figures 7 and 8",
        "The waiting time in an M/PH/1 queue",
        _waiting_time,
        _printed(
            "3",
            "0.1500, 0.2250, 0.1250",
            "-3.8500, 2.2250, 1.1250",
            "1.1500, -2.7750, 1.1250",
            "2.3000, 1.4500, -4.7500",
        ),
    ),
)
