"""Matching 5, 10 and 20 moments to within 0.5%, beside the order of the law that they came from.

The targets are the rows of `twenty_moments.csv` in the folder that EXACTPH_DATA names, with the
columns source, row, phases and m1 to m20. Without it they are random hyper-Erlang laws.
"""

import csv
import os
import random
import statistics
import time
from itertools import pairwise
from pathlib import Path

import sympy

import exactph as ep
from tests.benchmarks import measure

TOLERANCE = "0.005"
COUNTS = (5, 10, 20)


def hyper_erlang(chance, phases):
    """Return 20 moments of a mixture of two to four Erlang laws with so many phases in all."""
    cuts = sorted(chance.sample(range(1, phases), chance.randint(1, 3)))
    shapes = [b - a for a, b in pairwise([0, *cuts, phases])]
    blocks = [(chance.random() ** 2, n, chance.lognormvariate(0, 1) / n) for n in shapes]
    total = sum(weight for weight, _, _ in blocks)
    return [
        sum(weight / total * int(sympy.rf(n, k)) * mean**k for weight, n, mean in blocks)
        for k in range(1, 21)
    ]


def targets():
    if folder := os.environ.get("EXACTPH_DATA"):
        with (Path(folder) / "twenty_moments.csv").open(newline="") as file:
            for row in csv.DictReader(file):
                yield row["source"], int(row["phases"]), [row[f"m{k}"] for k in range(1, 21)]
        return
    chance = random.Random(1)
    for phases in range(10, 201, 10):
        yield "hyper-Erlang", phases, hyper_erlang(chance, phases)


def solved(moments, phases):
    """Return the order found, whether that meets the target, and the processor time."""
    start = time.process_time()
    verdict = ep.match(moments, order="any", tolerance=TOLERANCE)
    seconds = time.process_time() - start
    is_met = (verdict and verdict.order <= phases) or verdict.least_order > phases
    return verdict.order if verdict else float("inf"), is_met and verdict.verify(), seconds


def run():
    sources = {}
    for source, phases, moments in targets():
        sources.setdefault(source, []).append((phases, moments))
    for source, rows in sources.items():
        columns = []
        for count in COUNTS:
            results = [solved(moments[:count], phases) for phases, moments in rows]
            orders, met, seconds = zip(*results, strict=True)
            columns.append(orders)
            ours, theirs = statistics.median(orders), statistics.median(n for n, _ in rows)
            yield measure.row(
                f"{count} moments of {len(rows)} {source} laws",
                f"{sum(met)} met; median {ours:g} phases in "
                f"{measure.duration(statistics.median(seconds))}, "
                f"at most {measure.duration(max(seconds))}",
                f"Sources: median {theirs:g} phases",
                f"{theirs / ours:.1f}x fewer",
            )
        worse = sum(list(orders) != sorted(orders) for orders in zip(*columns, strict=True))
        name = f"More phases for fewer moments, {source} laws"
        yield measure.row(name, f"{worse} of {len(rows)}")
