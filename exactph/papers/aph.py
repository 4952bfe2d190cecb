"""The APH paper's tables 1 to 3, and its examples 1 to 3, whose results are figures."""

from collections.abc import Callable, Mapping
from functools import partial
from math import factorial

from mpmath import mpf
from sympy import Expr, Float, Integer, Interval, Rational, exp

import exactph as ep
from exactph.papers.comparison import CUT_OFF, Departure, PrintedValue
from exactph.papers.item import Computed, Item, found_by

PAPER = (
    'Horváth and Telek, "Matching more than three moments with acyclic phase type distributions"'
)

# The normalized moments that are matched at mean 1. The last two of D1 and D6 follow from these.
SETS_OF_TABLE_2 = {
    "D1": "2.5 10",
    "D2": "2.5 10 100 200",
    "D3": "2.5 10 50 200",
    "D4": "2.5 10 100 400",
    "D5": "2.5 10 50 400",
}
SETS_OF_TABLE_3 = {
    "D6": "2.5 10 50 200",
    "D7": "2.5 10 50 200 1000 2000",
    "D8": "2.5 10 50 200 600 2000",
    "D9": "2.5 10 50 200 1000 2800",
    "D10": "2.5 10 50 200 600 2800",
}
_LOAD = Rational(4, 5)


def rates(series: ep.PH) -> list[Expr]:
    return list(-series.matrix.diagonal())


def _moments(normalized: str) -> ep.Moments:
    return ep.Moments.from_normalized(normalized.split())


def _table_1() -> Computed:
    moments = ep.Moments(["1", "42/25", "61614/15625", "4654584/390625", "17249112/390625"])
    yield "n2 to n5", moments.normalized
    paths = list(ep.reduction_tree(moments).series_forms())
    for path in paths:
        (i, j), (first, second) = path.index, path.steps
        yield f"{i}: a, b, n2, n3", (first.a, first.b, *first.normalized)
        yield f"{i},{j}: a, b", (second.a, second.b)
        yield f"{i},{j}: p", path.p
        yield f"{i},{j}: rates", path.rates
    yield "proper forms", sum(bool(path.proper) for path in paths)


_TABLE_1 = {
    "n2 to n5": "42/25, 1467/625, 86196/28525, 26619/7183",
    "1: a, b, n2, n3": "7/12, 7/18, 100/49, 78/25",
    "1,1: a, b": "3/4, -1/8",
    "1,1: p": "-1/9, 7/9, 1/3",
    "1,1: rates": "25/9, 25/12, 25/18",
    "1,2: a, b": "4/3, 1/6",
    "1,2: p": "1/12, 7/12, 1/3",
    "1,2: rates": "25/12, 25/9, 25/18",
    "2: a, b, n2, n3": "39/28, 13/12, 350/169, 1029/325",
    "2,1: a, b": "1/2, -1/14",
    "2,1: p": "-1/9, 8/9, 2/9",
    "2,1: rates": "25/9, 25/18, 25/12",
    "2,2: a, b": "2, 6/7",
    "2,2: p": "1/3, 4/9, 2/9",
    "2,2: rates": "25/18, 25/9, 25/12",
    "3: a, b, n2, n3": "32/15, 16/9, 125/64, 231/80",
    "3,1: a, b": "2/3, 1/15",
    "3,1: p": "1/12, 3/4, 1/6",
    "3,1: rates": "25/12, 25/18, 25/9",
    "3,2: a, b": "3/2, 3/5",
    "3,2: p": "1/3, 1/2, 1/6",
    "3,2: rates": "25/18, 25/12, 25/9",
    "proper forms": "4",
}


def _descriptors(sets: Mapping[str, str], count: int) -> Computed:
    for name, normalized in sets.items():
        moments = _moments(normalized)
        found = found_by(ep.match(moments))
        for k in range(len(moments) + 1, count + 1):
            yield f"{name} n{k}", moments.extend(k).normalized[-1]
        yield f"{name} order", found.order
        yield f"{name} p", found.alpha
        yield f"{name} rates", rates(found)


_TABLE_2 = {
    "D1 n4": "34.16",
    "D1 n5": "52.23",
    "D1 p": "2.412e-3, 9.975e-1",
    "D1 rates": "9.352e-2, 1.026",
    "D2 p": "3.349e-5, 1.205e-1, 8.794e-1",
    "D2 rates": "2.436e-2, 5.380e-1, 1.291",
    "D3 p": "4.383e-7, 2.884e-3, 9.971e-1",
    "D3 rates": "1.228e-2, 1.024e-1, 1.029",
    "D4 p": "9.187e-7, 4.958e-3, 9.950e-1",
    "D4 rates": "1.041e-2, 1.335e-1, 1.038",
    "D5 p": "9.500e-9, 2.575e-3, 9.974e-1",
    "D5 rates": "4.828e-3, 9.654e-2, 1.027",
}
_ORDERS_2 = {"D1": "2", "D2": "3", "D3": "3", "D4": "3", "D5": "3"}
_ORDERS_3 = {"D6": "3", "D7": "4", "D8": "4", "D9": "4", "D10": "4"}
_N7_ROUNDED = Departure(
    "This one figure is rounded, where the paper's others are cut off.", {"560.28": "560.27"}
)


def _orders(orders: Mapping[str, str]) -> dict[str, PrintedValue]:
    return {f"{name} order": PrintedValue(order) for name, order in orders.items()}


def _enclosed(function: Callable[..., mpf]) -> list[Interval]:
    """Enclose a positive function at 1, 10 and 100, by widening its certified digits."""
    values = (Rational(Float(function(x, digits=30), 30)) for x in (1, 10, 100))
    return [Interval(value - value / 10**25, value + value / 10**25) for value in values]


def _curves(name: str, service: ep.PH) -> Computed:
    length = ep.MPH1(service, load=_LOAD).queue_length()
    yield f"{name} pdf at 1, 10, 100", _enclosed(service.pdf)
    yield f"{name} P(queue = 1, 10, 100)", _enclosed(length.pmf)


def _figures(sets: Mapping[str, str]) -> Computed:
    for name, normalized in sets.items():
        yield from _curves(name, found_by(ep.match(_moments(normalized))))


_SHAPE, _KNEE, _END = Rational(7, 2), Integer(4), Integer(10_000)


def pareto_like_moments(count: int) -> ep.Moments:
    """Return moments of example 3's law: exponential up to 4, then Pareto, given at most 10^4."""

    def integral(k: int) -> Expr:
        below = 1 - exp(-_SHAPE) * sum(_SHAPE**j / factorial(j) for j in range(k + 1))
        tail = _KNEE**_SHAPE * (_END ** (k - _SHAPE) - _KNEE ** (k - _SHAPE)) / (k - _SHAPE)
        return factorial(k) * (_KNEE / _SHAPE) ** k * below + _SHAPE * exp(-_SHAPE) * tail

    return ep.Moments(integral(k) / integral(0) for k in range(1, count + 1))


def _example_3() -> Computed:
    yield "m1 to m7", tuple(pareto_like_moments(7))
    for count in (3, 5, 7):
        found, name = found_by(ep.match(pareto_like_moments(count))), f"{count} moments:"
        yield f"{name} order", found.order
        yield f"{name} p", found.alpha
        yield f"{name} rates", rates(found)
        yield from _curves(name, found)


_ONLY_FIGURES = (
    "The results are figures {}, so no value is printed. These are points of their curves; the "
    "queue is the number in an M/APH/1 system at load 0.8."
)

ITEMS = (
    Item(
        "aph-table-1",
        PAPER,
        "table 1",
        "The six series forms of an APH(3)",
        _table_1,
        {label: PrintedValue(text) for label, text in _TABLE_1.items()},
    ),
    Item(
        "aph-table-2",
        PAPER,
        "table 2",
        "D1 to D5, from up to five moments",
        partial(_descriptors, SETS_OF_TABLE_2, 5),
        {label: PrintedValue(text, CUT_OFF) for label, text in _TABLE_2.items()}
        | _orders(_ORDERS_2),
        "The table cuts its figures off. The orders are in the text of example 1.",
    ),
    Item(
        "aph-table-3",
        PAPER,
        "table 3",
        "D6 to D10, from up to seven moments",
        partial(_descriptors, SETS_OF_TABLE_3, 7),
        {
            "D6 n6": PrintedValue("429.46", CUT_OFF),
            "D6 n7": PrintedValue("560.28", CUT_OFF, _N7_ROUNDED),
        }
        | _orders(_ORDERS_3),
        "The table has moments only. The orders are in the text of example 2.",
    ),
    Item(
        "aph-example-1",
        PAPER,
        "example 1",
        "Densities and queues of D1 to D5",
        partial(_figures, SETS_OF_TABLE_2),
        {},
        _ONLY_FIGURES.format("4 and 5"),
    ),
    Item(
        "aph-example-2",
        PAPER,
        "example 2",
        "Densities and queues of D6 to D10",
        partial(_figures, SETS_OF_TABLE_3),
        {},
        _ONLY_FIGURES.format("6 and 7"),
    ),
    Item(
        "aph-example-3",
        PAPER,
        "example 3",
        "A law with a Pareto tail",
        _example_3,
        {"5 moments: order": PrintedValue("3"), "7 moments: order": PrintedValue("4")},
        "Apart from two orders, the results are figures 8 and 9, and no value is printed. The "
        "tail's factor exp(-alpha t) is read as exp(-alpha), without which the mass is not 1. "
        "The law is conditioned on t <= 10^4, and the load is taken as 0.8, as in example 1.",
    ),
)
