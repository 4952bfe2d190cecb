"""Both ends of a moment above order 3, beside one exact bound of n4 for a PH(3)."""

import exactph as ep
from tests.benchmarks import measure

QUESTIONS = [
    (4, "1e-6", [["1.3", "1.62"], ["1.5", "2.1"], ["1.379", "1.7988"]]),
    (4, "1e-6", [["1.3", "1.62", "1.96"], ["1.5", "2.1", "2.8"]]),
    (5, "1e-3", [["1.23", "1.46"], ["1.5", "2.1"], ["1.528", "1.8954"]]),
    (5, "1e-3", [["1.3", "1.62", "1.96"], ["1.5", "2.1", "2.8"]]),
    (6, "1e-3", [["1.19", "1.38"], ["1.3", "1.62"], ["1.5", "2.1"]]),
    (6, "1e-3", [["1.3", "1.62", "1.96"], ["1.5", "2.1", "2.8"]]),
    (10, "1e-2", [["1.108", "1.217"], ["1.5", "2.1"]]),
    (10, "1e-2", [["1.3", "1.62", "1.96"], ["1.5", "2.1", "2.8"]]),
]


def bracket(given, order, width):
    found = ep.extremes(given, order=order, width=width)
    assert {found.lower.outcome, found.upper.outcome} <= {"bracketed", "unbounded"}, found


def run():
    points = [[f"1.49{k}", f"1.99{k}"] for k in range(1, 5)]
    exact = measure.seconds(lambda given: ep.bounds(given, "ph"), points)
    for order, width, questions in QUESTIONS:
        ours = max(measure.once(bracket, given, order, width) for given in questions)
        moment, count = len(questions[0]) + 2, len(questions)
        title = f"n{moment} of APH({order}) to {width}, the slowest of {count}"
        yield measure.within(title, ours, "n4 of PH(3)", exact)
